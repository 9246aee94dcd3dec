//! What a reader of records knows from the start of a document: its encoding and its entities.
//!
//! This wraps the frozen prolog of an index, and may add to it. An entity that is added here changes JSON and the
//! well-formedness check. It never changes the value of a key, so stored key tables stay valid.

use crate::error::{Error, Result};
use crate::format::index::charset::Charset;
use crate::format::index::prolog::Prolog as IndexProlog;
use crate::format::index::values::{Place, resolve};
use crate::format::wire::{Reader, put_section};
use crate::text::xml::encoding::DocumentEncoding;
use std::borrow::Cow;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Prolog {
    /// How the document is saved.
    pub encoding: DocumentEncoding,
    /// What the values of keys are read with, whether or not the file has an index.
    pub for_keys: IndexProlog,
}

impl Prolog {
    pub fn new(encoding: DocumentEncoding) -> Self {
        Self { encoding, for_keys: IndexProlog::new(encoding.lexed()) }
    }

    /// The prolog that an outline stores.
    pub fn from_index(stored: IndexProlog) -> Self {
        Self { encoding: DocumentEncoding::Direct(stored.charset), for_keys: stored }
    }

    /// The charset of the bytes that are tokenized, and so of records.
    pub fn charset(&self) -> Charset {
        self.for_keys.charset
    }

    /// Takes in a declaration that comes before the first tag.
    pub fn learn(&mut self, declaration: &[u8]) {
        self.for_keys.learn(declaration);
    }

    /// Whether an unknown entity may be declared externally, so that a reference to it is not an error.
    pub fn allows_unknown_entities(&self) -> bool {
        self.for_keys.has_document_type
    }

    /// The text of an entity, whose `name` is in UTF-8.
    pub fn entity(&self, name: &[u8]) -> Option<&str> {
        self.for_keys.entity(name)
    }

    /// Resolves the references and line ends in `typed`.
    pub fn value<'a>(&self, typed: &'a str, place: Place) -> Cow<'a, str> {
        resolve(typed, place, |name| self.entity(name))
    }

    /// Writes it as a part of a split.
    pub fn write(&self, out: &mut Vec<u8>) {
        put_section(out, self.encoding.name().as_bytes());
        self.for_keys.write(out);
    }

    pub fn read(reader: &mut Reader) -> Result<Self> {
        let encoding = DocumentEncoding::for_label(reader.section()?);
        let for_keys = IndexProlog::read(reader)?;
        let encoding = encoding.filter(|encoding| encoding.lexed() == for_keys.charset);
        Ok(Self { encoding: encoding.ok_or(Error::Damaged("a split names an unknown encoding"))?, for_keys })
    }
}
