//! One XML element, with its original bytes.

use super::elements::{Elements, Event};
use super::footprint::memory_for_json;
use super::json;
use super::prolog::Prolog;
use crate::error::{Error, Result};
use crate::format::index::charset::Charset;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

/// A well-formed element. It shares a buffer of a few hundred KB with its neighbours, so copy what you keep for long.
#[derive(Clone)]
pub struct Record {
    pub(super) buffer: Arc<Vec<u8>>,
    pub(super) range: Range<usize>,
    pub(super) offset: u64,
    pub(super) prolog: Arc<Prolog>,
    /// The same with its DTD applied, if resolving simple entities is not enough.
    pub(super) expanded: Option<Arc<String>>,
    /// Whether an element around it has `xml:space="preserve"`.
    pub(super) space: InheritedSpace,
}

/// A flag that is a whole word wide. Enums around a record keep their tag in it, and with a `bool` they copy the record
/// in misaligned pieces, which is slow.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(usize)]
pub enum InheritedSpace {
    Default,
    Preserve,
}

impl Record {
    pub(super) fn inherits_space(&self) -> bool {
        self.space == InheritedSpace::Preserve
    }

    /// Where it starts in the original, or in its member. For a record in an entity, that is where the reference is.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The name of the member of an archive that it is in.
    pub fn member(&self) -> Option<&str> {
        self.prolog.member.as_deref()
    }

    /// Its exact bytes, except that UTF-16, UTF-32 and the East Asian encodings are converted to UTF-8.
    pub fn as_bytes(&self) -> &[u8] {
        &self.buffer[self.range.clone()]
    }

    /// Its markup and text, decoded from the document's encoding.
    pub fn text(&self) -> Cow<'_, str> {
        self.prolog.charset().decode(self.as_bytes())
    }

    /// The markup that its values come from.
    pub(super) fn source(&self) -> (&[u8], Charset) {
        match &self.expanded {
            Some(expanded) => (expanded.as_bytes(), Charset::UTF_8),
            None => (self.as_bytes(), self.prolog.charset()),
        }
    }

    /// Calls `visit` with the events of its content as one object, in the shape of Python's xmltodict.
    ///
    /// An attribute is named `@name`. A child with nothing but text is a string, an empty one is null, and
    /// any other is an object with its text as `#text`. Children of the same name make a list. An element with
    /// both text and children also has `#content`, all the text inside it in order.
    pub fn walk(&self, visit: impl FnMut(Event)) {
        let (source, charset) = self.source();
        Elements::new(&charset.decode(source), self.inherits_space()).walk(&self.prolog, visit);
    }

    /// Appends that object as JSON, on one line and without a line end.
    pub fn write_json(&self, out: &mut Vec<u8>) {
        let mut writer = json::Writer::new(out);
        self.walk(|event| writer.write(event));
    }

    /// About how many bytes of memory [`walk`](Self::walk) or [`write_json`](Self::write_json) takes.
    ///
    /// Fails with [`Error::BadRecord`] if that does not fit the query's [limit](crate::DecodeOptions::memory_limit).
    pub fn memory_to_walk(&self) -> Result<u64> {
        let (source, charset) = self.source();
        let held = self.range.len() + self.expanded.as_ref().map_or(0, |expanded| expanded.len());
        let needed = memory_for_json(source, charset, &self.prolog, self.inherits_space()) + held as u64;
        match self.prolog.memory.filter(|memory| needed > memory.left) {
            Some(memory) => Err(self.error(memory.shortage(needed))),
            None => Ok(needed),
        }
    }

    /// `cause` is the rest of a sentence about it.
    pub(super) fn error(&self, cause: String) -> Error {
        Error::BadRecord { offset: self.offset, cause, member: self.prolog.member.clone() }
    }
}

impl std::fmt::Debug for Record {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Record").field("offset", &self.offset).field("text", &self.text()).finish()
    }
}
