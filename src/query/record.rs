//! One XML element, as it was typed.

use super::json;
use super::tree::{Event, Tree};
use crate::format::index::prolog::Prolog;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

/// A well-formed element. It shares a buffer of some hundred KB with its neighbours, so copy out what is kept for long.
#[derive(Clone)]
pub struct Record {
    pub(super) buffer: Arc<Vec<u8>>,
    pub(super) range: Range<usize>,
    pub(super) offset: u64,
    pub(super) prolog: Arc<Prolog>,
}

impl Record {
    /// Where it starts in the original.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Its very bytes; but in UTF-8 if its document is in UTF-16, UTF-32 or an encoding of East Asia.
    pub fn as_bytes(&self) -> &[u8] {
        &self.buffer[self.range.clone()]
    }

    /// Its markup and text, whatever their encoding.
    pub fn text(&self) -> Cow<'_, str> {
        self.prolog.charset.decode(self.as_bytes())
    }

    /// Gives `visit` its content as one object, in the shape of Python's xmltodict.
    ///
    /// An attribute is named `@name`. A child with nothing but text is a string, an empty one is null, and
    /// any other is an object with its text as `#text`. Children of the same name make a list.
    pub fn walk(&self, visit: impl FnMut(Event)) {
        Tree::new(&self.text()).walk(&self.prolog, visit);
    }

    /// Appends that object as JSON, on one line and without a line end.
    pub fn write_json(&self, out: &mut Vec<u8>) {
        let mut writer = json::Writer::new(out);
        self.walk(|event| writer.write(event));
    }
}

impl std::fmt::Debug for Record {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Record").field("offset", &self.offset).field("text", &self.text()).finish()
    }
}
