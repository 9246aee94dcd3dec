//! Rewriting a record so that it no longer needs the hard parts of its DTD.
//!
//! Entities that have to be parsed are replaced by their content, and attributes get their defaults and types. What
//! comes out is XML again, so all else reads it like any other record. Nothing here recurses.

use super::dtd::{Attributes, Dtd, Meaning, with_line_feeds};
use super::measure::{BAD_REFERENCE, Cause, STRAY, TOO_EXPANSIVE};
use super::prolog::Prolog;
use crate::format::index::lexer::{Lexer, TokenKind};
use crate::format::index::values::{Reference, reference};
use ahash::AHashSet;

/// All the expansions in a text may take this many times the bytes read so far, plus `FREE_BYTES`, as in expat.
const MAX_AMPLIFICATION: u64 = 100;
const FREE_BYTES: u64 = 8 << 20;

const UNBALANCED: Cause = "has an entity whose markup does not end within it";

/// A text that is being read: the record, or the replacement text of an entity.
struct Frame<'a> {
    rest: &'a str,
    /// How much of `rest` is known to be text. This saves searching for its end after each reference.
    text_length: usize,
    /// How many of its own elements are open.
    depth: usize,
}

impl<'a> Frame<'a> {
    fn new(rest: &'a str) -> Self {
        Self { rest, text_length: 0, depth: 0 }
    }
}

/// Keeps the account of one text's expansions.
#[derive(Default)]
pub struct Expander {
    spent: u64,
}

impl Expander {
    /// Expands `content`, which ends at the offset `read`, to at most `max_length` bytes.
    pub fn expand(&mut self, content: &str, prolog: &Prolog, read: u64, max_length: usize) -> Result<String, Cause> {
        let Some(dtd) = &prolog.dtd else { return Ok(content.to_owned()) };
        let allowed = read.saturating_mul(MAX_AMPLIFICATION).saturating_add(FREE_BYTES).saturating_sub(self.spent);
        let mut expansion = Expansion { prolog, dtd, out: String::new(), spent: 0, allowed, max_length };
        // From here on, any CR comes from a reference, and is to be kept.
        let outcome = expansion.content(&with_line_feeds(content));
        self.spent += expansion.spent;
        outcome.map(|()| expansion.out)
    }
}

struct Expansion<'a> {
    prolog: &'a Prolog,
    dtd: &'a Dtd,
    out: String,
    /// The bytes of entities and defaults that have been read. Unlike the output, it grows even with empty entities.
    spent: u64,
    allowed: u64,
    max_length: usize,
}

impl<'a> Expansion<'a> {
    fn spend(&mut self, bytes: usize) -> Result<(), Cause> {
        self.spent += bytes as u64;
        if self.spent > self.allowed || self.out.len() > self.max_length { Err(TOO_EXPANSIVE) } else { Ok(()) }
    }

    /// Takes the reference that `text` starts with, when `open` texts are being read.
    ///
    /// Returns its length, and the text to read next if there is one. Otherwise the reference is copied.
    fn reference(&mut self, text: &str, open: usize) -> Result<(usize, Option<&'a str>), Cause> {
        let (found, length) = reference(text.as_bytes()).ok_or(BAD_REFERENCE)?;
        let meaning = if let Reference::Entity(name) = found { self.prolog.entity(name) } else { Meaning::Unknown };
        match (found, meaning) {
            // More entities are open than exist, so one of them is open twice.
            (_, Meaning::Parsed(_)) if open > self.dtd.entity_count() => {
                return Err("has an entity that refers to itself");
            }
            (_, Meaning::Parsed(inner)) => return self.spend(inner.len()).map(|()| (length, Some(inner))),
            (_, Meaning::Simple(inner)) => {
                self.escape(inner, ['&', '<', '"', '\t', '\n']);
                self.spend(inner.len())?;
            }
            // Spaces may be collapsed later, however they are spelled.
            (Reference::Character(' '), _) => self.out.push(' '),
            _ => self.out.push_str(&text[..length]),
        }
        Ok((length, None))
    }

    /// Appends `text`, with references in place of the `special` characters.
    fn escape<const N: usize>(&mut self, mut text: &str, special: [char; N]) {
        while let Some(at) = text.find(special) {
            self.out.push_str(&text[..at]);
            self.out.push_str(match text.as_bytes()[at] {
                b'&' => "&amp;",
                b'<' => "&lt;",
                b'"' => "&quot;",
                b'\t' => "&#9;",
                b'\n' => "&#10;",
                _ => "&#13;",
            });
            text = &text[at + 1..];
        }
        self.out.push_str(text);
    }

    fn content(&mut self, content: &str) -> Result<(), Cause> {
        let (mut frames, mut lexer) = (vec![Frame::new(content)], Lexer::default());
        while let open @ 1.. = frames.len() {
            let frame = &mut frames[open - 1];
            let rest = frame.rest;
            if frame.text_length > 0 {
                let text = &rest[..frame.text_length];
                let (length, entity) = match text.find('&').unwrap_or(text.len()) {
                    0 => self.reference(text, open)?,
                    literal => {
                        self.escape(&text[..literal], ['\r']);
                        (literal, None)
                    }
                };
                (frame.rest, frame.text_length) = (&rest[length..], text.len() - length);
                frames.extend(entity.map(Frame::new));
                continue;
            }
            let Some(token) = lexer.next(rest.as_bytes(), 0) else {
                if !rest.is_empty() || frame.depth > 0 || !lexer.is_in_content() {
                    return Err(UNBALANCED);
                }
                frames.pop();
                continue;
            };
            match token.kind {
                TokenKind::Text => {
                    frame.text_length = token.end;
                    continue;
                }
                TokenKind::Start | TokenKind::Empty => {
                    frame.depth += usize::from(token.kind == TokenKind::Start);
                    let given = lexer.attributes.iter().map(|own| (&rest[own.name.clone()], &rest[own.value.clone()]));
                    self.start_tag(&rest[token.inner], given)?;
                    self.out.push_str(if token.kind == TokenKind::Start { ">" } else { "/>" });
                }
                TokenKind::End => {
                    frame.depth = frame.depth.checked_sub(1).ok_or(UNBALANCED)?;
                    self.out.push_str(&rest[..token.end]);
                }
                TokenKind::CharacterData => self.escape(&rest[token.inner], ['&', '<', '\r']),
                TokenKind::Remark => {}
                TokenKind::Declaration | TokenKind::Stray => return Err(STRAY),
            }
            frame.rest = &rest[token.end..];
        }
        self.spend(0)
    }

    /// Writes a tag up to its `>` or `/>`.
    fn start_tag<'t>(
        &mut self,
        element: &str,
        given: impl Iterator<Item = (&'t str, &'t str)> + Clone,
    ) -> Result<(), Cause> {
        self.out.extend(["<", element]);
        let declared = self.dtd.attributes_of(element);
        given.clone().try_for_each(|(name, typed)| self.attribute(name, typed, declared))?;
        if let Some(Attributes { defaults, .. }) = declared.filter(|declared| !declared.defaults.is_empty()) {
            let given = AHashSet::from_iter(given.map(|(name, _)| name));
            for (name, typed) in defaults.iter().filter(|(name, _)| !given.contains(name.as_str())) {
                self.spend(name.len() + typed.len())?;
                self.attribute(name, typed, declared)?;
            }
        }
        Ok(())
    }

    fn attribute(&mut self, name: &str, typed: &str, declared: Option<&Attributes>) -> Result<(), Cause> {
        self.out.extend([" ", name, "=\""]);
        let start = self.out.len();
        let (mut rest, mut suspended) = (typed, Vec::new());
        loop {
            let Some(at) = rest.find(['&', '<', '"', '\t', '\n', '\r']) else {
                self.out.push_str(rest);
                let Some(outer) = suspended.pop() else { break };
                rest = outer;
                continue;
            };
            self.out.push_str(&rest[..at]);
            let (mut length, mut entity) = (1, None);
            match rest.as_bytes()[at] {
                b'&' => (length, entity) = self.reference(&rest[at..], suspended.len() + 1)?,
                b'<' => return Err("has an entity with a `<` in an attribute"),
                b'"' => self.out.push_str("&quot;"),
                _ => self.out.push(' '),
            }
            rest = &rest[at + length..];
            suspended.extend(entity.map(|inner| std::mem::replace(&mut rest, inner)));
        }
        if declared.is_some_and(|declared| declared.tokenized.contains(name)) {
            let spaced = self.out.split_off(start);
            self.out += &Vec::from_iter(spaced.split(' ').filter(|token| !token.is_empty())).join(" ");
        }
        self.out.push('"');
        Ok(())
    }
}
