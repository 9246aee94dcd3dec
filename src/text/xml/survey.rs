//! Finding the places in a frame where a reader that starts there would misread records.

use super::ancestors::{Ancestors, space_mode_of};
use super::encoding::{DocumentEncoding, starts_with_declaration};
use crate::format::index::caveats::Caveats;
use crate::format::index::charset::Charset;
use crate::format::index::lexer::TokenKind;
use crate::format::index::outliner::Seen;

pub const DOCTYPE: &[u8] = b"<!DOCTYPE";

pub struct Survey {
    ancestors: Ancestors,
    /// Whether the first document is in UTF-8 and has no DOCTYPE, like any that declares nothing.
    is_default: bool,
    has_tag: bool,
    has_other_document: bool,
    /// For each span so far, whether it ends inside an element that preserves white space.
    ends_preserving: Vec<bool>,
    /// Only if such an element has children can a record inherit from it. MediaWiki's `text` has none.
    has_heir: bool,
}

impl Survey {
    /// For a text whose first document is in `charset`.
    pub fn new(charset: Charset) -> Self {
        Self {
            ancestors: Ancestors::default(),
            is_default: charset.is_utf8(),
            has_tag: false,
            has_other_document: false,
            ends_preserving: Vec::new(),
            has_heir: false,
        }
    }

    /// For a part of a text that is not its start, so that no DOCTYPE in it is the first document's.
    pub fn resumed() -> Self {
        Self { has_tag: true, ..Self::new(Charset::UTF_8) }
    }

    #[inline]
    pub fn see(&mut self, seen: &Seen) {
        match seen.token.kind {
            TokenKind::Start | TokenKind::Empty => {
                self.has_other_document |= self.has_tag && self.ancestors.is_empty() && !self.is_default;
                self.has_heir |= self.ancestors.has_space_mode();
                self.has_tag = true;
                if seen.token.kind == TokenKind::Start {
                    self.ancestors.open(seen.inner(), space_mode_of(seen.attributes, seen.text));
                }
            }
            TokenKind::End => self.ancestors.close(seen.inner()),
            // A zero belongs to UTF-16, UTF-32 or an archive.
            TokenKind::Text if self.ancestors.is_empty() => self.has_other_document |= seen.inner().contains(&0),
            TokenKind::Declaration if seen.inner().starts_with(DOCTYPE) => {
                self.has_other_document |= self.has_tag;
                self.is_default = false;
            }
            TokenKind::Declaration => self.see_markup(seen.inner()),
            // The lexer takes an XML declaration for an instruction unless a space follows its name.
            TokenKind::Remark if seen.inner().is_empty() => {
                self.see_markup(&seen.text[seen.token.inner.start.saturating_sub("<?".len())..])
            }
            _ => {}
        }
    }

    #[cold]
    fn see_markup(&mut self, text: &[u8]) {
        if starts_with_declaration(text) {
            let is_whole = memchr::memchr(b'>', text).is_some();
            let is_utf8 =
                is_whole && DocumentEncoding::detect(text).is_ok_and(|found| found == DocumentEncoding::UTF_8);
            // Before the first tag, a declaration that is not the first thing has escaped the choice of a charset.
            self.has_other_document |= if self.is_default { !is_utf8 } else { self.has_tag };
        }
    }

    pub fn end_span(&mut self) {
        self.ends_preserving.push(self.ancestors.has_space_mode());
    }

    pub fn caveats(&self) -> Caveats {
        // The heirs of an element that is still open may be in the next frame.
        let still_open = self.ends_preserving.iter().rev().take_while(|&&preserves| preserves).count();
        let first = if self.has_heir { 0 } else { self.ends_preserving.len() - still_open };
        let spans = (first..self.ends_preserving.len()).filter(|&span| self.ends_preserving[span]);
        Caveats { has_other_document: self.has_other_document, preserving: spans.map(|span| span as u64).collect() }
    }
}
