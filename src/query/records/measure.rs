//! Finding where a record ends, and whether it is well-formed.

use super::dtd::Meaning;
use super::prolog::Prolog;
use crate::format::index::charset::Charset;
use crate::format::index::lexer::{Attribute, Lexer, TokenKind};
use crate::format::index::values::{Reference, reference};
use std::ops::Range;

/// Only this many unknown entities are named, so that the notes on them stay few.
const MAX_UNKNOWN: usize = 20;
const MAX_DEPTH: usize = 1 << 20;
/// Simple entities may add this many times a record's length, plus `FREE_EXPANSION` bytes. That stops expansion bombs.
const MAX_EXPANSION: usize = 16;
const FREE_EXPANSION: usize = 1 << 20;
/// A tag with more attributes is checked for duplicates with a hash set, since comparing pairs is quadratic.
const MAX_COMPARED_ATTRIBUTES: usize = 32;

/// What is wrong with a record, as the end of a sentence about it.
pub type Cause = &'static str;

pub const BAD_ENCODING: Cause = "is not valid in its encoding";
pub const BAD_REFERENCE: Cause = "has an `&` that starts no valid reference";
pub const STRAY: Cause = "has a `<` that starts no valid tag";
pub const TOO_EXPANSIVE: Cause = "has entities that expand too far";

pub enum Extent {
    /// Its tags match. It may still have a fault.
    Whole { length: usize, fault: Option<Cause> },
    /// An error after `length` bytes means that its end cannot be found.
    Broken { length: usize, cause: Cause },
    /// It continues past the end of the text.
    Unfinished,
}

#[derive(Default)]
pub struct Measurer {
    lexer: Lexer,
    /// The names of the elements that were open where the last call stopped.
    pub open: Vec<Range<usize>>,
    /// How much of the record has been tokenized.
    pub at: usize,
    /// References are checked in bulk, from here to the next CDATA section or remark, where `&` means nothing.
    checked: usize,
    fault: Option<Cause>,
    pub references: References,
}

fn has_duplicate(attributes: &[Attribute], text: &[u8]) -> bool {
    let name = |attribute: &Attribute| &text[attribute.name.clone()];
    if attributes.len() > MAX_COMPARED_ATTRIBUTES {
        return ahash::AHashSet::from_iter(attributes.iter().map(name)).len() < attributes.len();
    }
    // A 64-bit Bloom filter on a name's length and its first and last byte. Most names then need no comparison.
    let mut filter = 0u64;
    attributes.iter().enumerate().any(|(number, attribute)| {
        let own = name(attribute);
        let bit = 1 << ((own.len() * 7 + usize::from(own[0]) + 3 * usize::from(own[own.len() - 1])) % 64);
        let may_repeat = filter & bit != 0;
        filter |= bit;
        may_repeat && attributes[..number].iter().any(|earlier| name(earlier) == own)
    })
}

/// What the references of a record have shown.
#[derive(Default)]
pub struct References {
    /// The bytes that simple entities add.
    pub expansion: usize,
    pub has_parsed_entity: bool,
    /// The entities that the DTD does not give, from all records so far.
    pub unknown: Vec<String>,
}

impl References {
    pub fn check(&mut self, text: &[u8], prolog: &Prolog) -> Option<Cause> {
        memchr::memchr_iter(b'&', text).find_map(|at| match reference(&text[at..]) {
            Some((Reference::Character(_), _)) => None,
            Some((Reference::Entity(name), _)) => self.check_entity(name, prolog),
            None => Some(BAD_REFERENCE),
        })
    }

    #[inline]
    fn check_entity(&mut self, name: &[u8], prolog: &Prolog) -> Option<Cause> {
        let decoded = || prolog.charset().decode(name);
        match if name.is_ascii() { prolog.entity(name) } else { prolog.entity(decoded().as_bytes()) } {
            Meaning::Simple(text) => self.expansion += text.len(),
            Meaning::Parsed(_) => self.has_parsed_entity = true,
            Meaning::Unknown if prolog.dtd.is_none() => return Some("refers to an entity that is not declared"),
            Meaning::Unknown => {
                if self.unknown.len() < MAX_UNKNOWN && !self.unknown.iter().any(|known| *known == decoded()) {
                    self.unknown.push(decoded().into_owned());
                }
            }
        }
        None
    }
}

fn character_fault(record: &[u8], charset: Charset) -> Option<Cause> {
    // Without an early exit this loop is vectorised.
    let (mut has_control, mut all_bits) = (false, 0);
    for &byte in record {
        has_control |= (byte < b' ') & (byte != b'\t') & (byte != b'\n') & (byte != b'\r');
        all_bits |= byte;
    }
    if !all_bits.is_ascii() && charset.is_utf8() && simdutf8::basic::from_utf8(record).is_err() {
        return Some(BAD_ENCODING);
    }
    has_control.then_some("has a control character")
}

impl Measurer {
    /// Gets ready for another record.
    pub fn reset(&mut self) {
        self.lexer.reset();
        self.open.clear();
        (self.at, self.checked, self.fault) = (0, 0, None);
        (self.references.expansion, self.references.has_parsed_entity) = (0, false);
    }

    /// The extent of the element that `text` starts with. If that is unfinished, the next call goes on in a longer `text`.
    pub fn measure(&mut self, text: &[u8], prolog: &Prolog) -> Extent {
        let Self { mut at, mut checked, mut fault, .. } = *self;
        while let Some(token) = self.lexer.next(text, at) {
            match token.kind {
                TokenKind::Text => {}
                TokenKind::Start | TokenKind::Empty => {
                    if has_duplicate(&self.lexer.attributes, text) {
                        fault = fault.or(Some("has an attribute twice"));
                    }
                    self.open.extend((token.kind == TokenKind::Start).then_some(token.inner));
                    if self.open.len() > MAX_DEPTH {
                        return Extent::Broken { length: at, cause: "is nested too deeply" };
                    }
                }
                TokenKind::End => {
                    if self.open.pop_if(|name| text[name.clone()] == text[token.inner]).is_none() {
                        let cause = fault.unwrap_or("has an end tag that does not match");
                        return Extent::Broken { length: at, cause };
                    }
                }
                TokenKind::CharacterData | TokenKind::Remark => {
                    fault = fault.or_else(|| self.references.check(&text[checked..at], prolog));
                    checked = token.end;
                }
                TokenKind::Stray if at == 0 => {
                    return Extent::Broken { length: 0, cause: "has an ill-formed start tag" };
                }
                TokenKind::Stray | TokenKind::Declaration => fault = fault.or(Some(STRAY)),
            }
            at = token.end;
            if self.open.is_empty() {
                let fault = fault
                    .or_else(|| self.references.check(&text[checked..at], prolog))
                    .or_else(|| character_fault(&text[..at], prolog.charset()))
                    .or((self.references.expansion > MAX_EXPANSION * at + FREE_EXPANSION).then_some(TOO_EXPANSIVE));
                return Extent::Whole { length: at, fault };
            }
        }
        (self.at, self.checked, self.fault) = (at, checked, fault);
        Extent::Unfinished
    }
}
