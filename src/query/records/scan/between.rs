//! Passing what lies between records: prologs, other elements, and entities that may hold records.

use super::{Aside, Bound, Scan};
use crate::error::Result;
use crate::format::index::lexer::{Token, TokenKind};
use crate::format::index::values::{Reference, reference};
use crate::format::text::xml::names::is_name_byte;
use crate::query::records::document::{Document, Phase};
use crate::query::records::dtd::Meaning;
use crate::query::records::found::Found;
use crate::query::records::prolog::Prolog;
use crate::query::records::window::Window;
use crate::text::xml::encoding::{DocumentEncoding, shows_encoding};
use std::io::BufRead;
use std::sync::Arc;

/// No longer name of an entity is waited for.
const MAX_REFERENCE: usize = 1 << 10;

impl<S: BufRead> Scan<S> {
    /// Reads up to the first tag, so that the prolog is complete. Returns the tag's name, if there is one.
    pub fn pass_prolog(&mut self) -> Result<Option<Vec<u8>>> {
        loop {
            if self.document.phase == Phase::Between && matches!(self.step_aside()?, Aside::Passed(_)) {
                continue;
            }
            match self.lexer.next(&self.window.bytes, self.at) {
                Some(Token { kind: TokenKind::Start | TokenKind::Empty, inner, .. }) => {
                    self.document.end_prolog();
                    return Ok(Some(self.window.bytes[inner].to_vec()));
                }
                Some(token) => _ = self.pass(token)?,
                None if self.rest().len() <= self.max_length && self.advance(0)? => {}
                None => return Ok(None),
            }
        }
    }

    /// Deals with what the lexer knows nothing of: the start of a document, and references to entities with markup.
    pub(super) fn step_aside(&mut self) -> Result<Aside> {
        let has_markup = self.document.prolog.dtd.as_ref().is_some_and(|dtd| dtd.has_markup);
        match self.document.phase {
            Phase::Between => {
                let space = self.rest().len() - self.rest().trim_ascii_start().len();
                self.at += space;
                if space > 0 || self.rest().is_empty() && self.advance(0)? {
                    return Ok(Aside::Passed(None));
                }
                self.begin_document()?;
                Ok(Aside::Nothing)
            }
            Phase::Content if has_markup && self.lexer.is_in_content() => match self.rest() {
                [] | [b'<', ..] => Ok(Aside::Nothing),
                [b'&', ..] => self.pass_reference().map(Aside::Passed),
                text => {
                    self.at += memchr::memchr2(b'&', b'<', text).unwrap_or(text.len());
                    Ok(Aside::Passed(None))
                }
            },
            _ => Ok(Aside::Nothing),
        }
    }

    fn begin_document(&mut self) -> Result<()> {
        while !shows_encoding(self.window.saved_from(self.at)) && self.advance(0)? {}
        let before = self.document.prolog.encoding;
        self.document.begin(self.window.saved_from(self.at))?;
        self.follow_encoding(before);
        Ok(())
    }

    /// Reads on in the document's encoding, which has just been set in place of the one `before`.
    pub(super) fn follow_encoding(&mut self, before: DocumentEncoding) {
        let encoding = self.document.prolog.encoding;
        if encoding != before {
            self.targets.spell(encoding.lexed());
            self.targets.forget_positions();
            if !(encoding.is_direct() && before.is_direct()) {
                self.window.restart(std::mem::take(&mut self.at), encoding);
            }
        }
    }

    /// Steps over a token that starts no record. An end tag without a start tag is returned as a bad record.
    #[inline]
    pub(super) fn pass(&mut self, token: Token) -> Result<Option<Found>> {
        let (text, mut found) = (&self.window.bytes[..], None);
        let inner = &text[token.inner.clone()];
        match token.kind {
            TokenKind::Start | TokenKind::Empty => {
                found = self.document.end_prolog().map(Found::note);
                if let Some(names) = &mut self.names {
                    names.add_element(inner, self.document.ancestors.depth(), self.document.prolog.charset());
                }
                match token.kind {
                    TokenKind::Start => self.document.open(inner, &self.lexer.attributes, text),
                    _ => self.document.end_element(),
                }
            }
            TokenKind::End => {
                self.document.ancestors.close(inner);
                self.document.end_element();
                if !self.targets.close(inner, self.at) {
                    found = Some(Found::Bad(self.record(0), "has only its end tag".into()));
                } else if self.oversized.as_ref().is_some_and(|&(_, depth)| self.document.ancestors.depth() <= depth) {
                    found = self.end_oversized(token.end);
                }
            }
            TokenKind::Text if self.document.phase == Phase::Content => {}
            _ => return self.pass_other(token).map(|()| None),
        }
        self.at = token.end;
        Ok(found)
    }

    fn pass_other(&mut self, token: Token) -> Result<()> {
        let text = &self.window.bytes[self.at..];
        let is_opener = token.kind == TokenKind::Declaration || token.inner.start > self.at;
        if is_opener && self.document.is_interrupted_by(text) {
            self.lexer.reset();
            return self.begin_document();
        }
        let (length, is_first) = (token.end - self.at, self.document.phase == Phase::Start);
        self.at = token.end;
        if self.document.phase != Phase::Content
            && self.document.see_in_prolog(text, length, token.kind == TokenKind::Text, self.max_length)
        {
            self.names.iter_mut().for_each(|names| names.add_other_data());
            self.is_not_xml = is_first && !self.document.has_had_root && self.document.prolog.member.is_some();
            self.is_done = self.is_not_xml;
        }
        Ok(())
    }

    /// Steps over the reference that starts here, and returns the first record in its entity.
    fn pass_reference(&mut self) -> Result<Option<Found>> {
        let prolog = Arc::clone(&self.document.prolog);
        let Some((Reference::Entity(name), length)) = reference(self.rest()) else {
            let is_unfinished =
                self.rest().len() < MAX_REFERENCE && self.rest()[1..].iter().all(|&byte| is_name_byte(byte));
            if !(is_unfinished && self.advance(0)?) {
                self.at += 1;
            }
            return Ok(None);
        };
        let name = prolog.charset().decode(name).into_owned();
        let place = self.record(0);
        if !matches!(prolog.entity(name.as_bytes()), Meaning::Parsed(_)) {
            self.at += length;
            return Ok(None);
        }
        self.claim()?;
        let targets = self.targets.for_entity(self.at);
        self.at += length;
        let text = match self.expander.expand(&format!("&{name};"), &prolog, place.offset, self.max_length) {
            Ok(text) => text,
            Err(cause) => return Ok(Some(Found::Refused(place, cause.into()))),
        };
        let prolog = Arc::new(Prolog { encoding: DocumentEncoding::UTF_8, ..Prolog::clone(&prolog) });
        let mut document = Document::within(Arc::clone(&prolog), 1, None);
        document.ancestors.open(b"", Some(place.inherits_space()));
        let mut scan = Scan::new(Window::of_text(text), document, targets);
        // With a bound, the elements around it are not taken for a cut.
        scan.bound = Some(Bound { end: u64::MAX, assumed: prolog, may_take_over: false });
        scan.names = self.names.take();
        self.entity = Some((Box::new(scan), place.offset));
        Ok(self.next_in_entity())
    }

    pub(super) fn next_in_entity(&mut self) -> Option<Found> {
        let (scan, offset) = self.entity.as_mut()?;
        // Its text is in memory and within the limit, so it cannot fail.
        let Some(Ok(mut found)) = scan.next() else {
            self.names = self.entity.take()?.0.names;
            return None;
        };
        if let Found::Good(record) | Found::Bad(record, _) | Found::Refused(record, _) = &mut found {
            record.offset = *offset;
        }
        Some(found)
    }
}
