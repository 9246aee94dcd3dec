//! What a reader of records knows from the start of a document: its encoding and its DTD, and where it is read from.

use super::dtd::{Dtd, Meaning};
use crate::error::{Error, Result};
use crate::format::index::charset::Charset;
use crate::format::index::values::{Place, resolve};
use crate::format::wire::{Reader, put_section};
use crate::options::DecodeOptions;
use crate::text::xml::encoding::DocumentEncoding;
use std::borrow::Cow;
use std::sync::Arc;

/// A limit on memory, and how much of it the decoders leave for records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Memory {
    pub limit: u64,
    pub left: u64,
}

impl Memory {
    /// For a reader that does not count its decoder.
    pub fn of(options: &DecodeOptions) -> Option<Self> {
        options.memory_limit.map(|limit| Self { limit, left: limit })
    }

    /// What is wrong with a record that takes this many `bytes`.
    pub fn shortage(self, bytes: u64) -> String {
        Error::MemoryLimit { needed: bytes + self.limit.saturating_sub(self.left), limit: self.limit }.to_string()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Prolog {
    /// How the document is saved.
    pub encoding: DocumentEncoding,
    pub dtd: Option<Arc<Dtd>>,
    /// The member of an archive that holds the document.
    pub member: Option<String>,
    pub memory: Option<Memory>,
}

impl Prolog {
    pub fn new(encoding: DocumentEncoding) -> Self {
        Self { encoding, dtd: None, member: None, memory: None }
    }

    /// The charset of the bytes that are tokenized, and so of records.
    pub fn charset(&self) -> Charset {
        self.encoding.lexed()
    }

    /// Whether it is that of a document that declares nothing.
    pub fn is_default(&self) -> bool {
        self.encoding == DocumentEncoding::UTF_8 && self.dtd.is_none()
    }

    /// The meaning of an entity, whose `name` is in UTF-8.
    #[inline]
    pub fn entity(&self, name: &[u8]) -> Meaning<'_> {
        Meaning::Simple(match name {
            b"lt" => "<",
            b"gt" => ">",
            b"amp" => "&",
            b"quot" => "\"",
            b"apos" => "'",
            _ => return self.dtd.as_ref().map_or(Meaning::Unknown, |dtd| dtd.entity(name)),
        })
    }

    /// Resolves the line ends in `typed`, and its references to characters and to simple entities.
    pub fn value<'a>(&self, typed: &'a str, place: Place) -> Cow<'a, str> {
        resolve(typed, place, |name| if let Meaning::Simple(text) = self.entity(name) { Some(text) } else { None })
    }

    /// Writes it as a part of a split.
    pub fn write(&self, out: &mut Vec<u8>) {
        put_section(out, self.encoding.name().as_bytes());
        put_section(out, self.dtd.as_ref().map_or(b"", |dtd| dtd.source.as_bytes()));
        out.push(self.dtd.as_ref().is_some_and(|dtd| dtd.is_standalone).into());
    }

    pub fn read(reader: &mut Reader) -> Result<Self> {
        let encoding = DocumentEncoding::for_label(reader.section()?);
        let encoding = encoding.ok_or(Error::Damaged("a split names an unknown encoding"))?;
        let (source, is_standalone) = (reader.text(usize::MAX)?.to_owned(), reader.byte()? != 0);
        let dtd = (!source.is_empty()).then(|| Arc::new(Dtd::new(source, is_standalone)));
        Ok(Self { dtd, ..Self::new(encoding) })
    }
}
