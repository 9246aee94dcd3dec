//! Finding where a record ends, and whether it is well-formed.

use crate::format::index::charset::Charset;
use crate::format::index::lexer::{Kind, Lexer};
use crate::format::index::prolog::Prolog;
use crate::format::index::values::{Reference, reference};
use crate::text::xml::scanner::Attribute;
use std::ops::Range;

const MAX_DEPTH: usize = 1 << 20;
/// Entities may make a record longer by so many times its length, and by a MiB besides.
const MAX_EXPANSION: usize = 16;

/// What is wrong with a record, as the end of a sentence about it.
pub type Cause = &'static str;

pub enum Extent {
    /// Its tags match. It may still have a fault.
    Whole { length: usize, fault: Option<Cause> },
    /// Its tags show within `length` bytes that it has no end.
    Broken { length: usize, cause: Cause },
    /// It goes on behind the text.
    Unfinished,
}

#[derive(Default)]
pub struct Measurer {
    lexer: Lexer,
    /// The names of the elements that were open where the last call stopped.
    pub open: Vec<Range<usize>>,
}

fn has_duplicate(attributes: &[Attribute], text: &[u8]) -> bool {
    let name = |attribute: &Attribute| &text[attribute.name.clone()];
    if attributes.len() > 32 {
        return ahash::AHashSet::from_iter(attributes.iter().map(name)).len() < attributes.len();
    }
    // Most names already differ in this summary, and need no comparison.
    let mut summaries = 0u64;
    attributes.iter().enumerate().any(|(number, attribute)| {
        let own = name(attribute);
        let summary = 1 << ((own.len() * 7 + usize::from(own[0]) + 3 * usize::from(own[own.len() - 1])) % 64);
        let may_repeat = summaries & summary != 0;
        summaries |= summary;
        may_repeat && attributes[..number].iter().any(|earlier| name(earlier) == own)
    })
}

/// Checks the references in `text`, and adds what they stand for to `expansion`.
fn reference_fault(text: &[u8], prolog: &Prolog, expansion: &mut usize) -> Option<Cause> {
    memchr::memchr_iter(b'&', text).find_map(|at| match reference(&text[at..]) {
        Some((Reference::Character(_), _)) => None,
        Some((Reference::Entity(name), _)) => {
            let known = prolog.entity(name).or_else(|| prolog.entity(prolog.charset.decode(name).as_bytes()));
            *expansion += known.map_or(0, str::len);
            (known.is_none() && !prolog.has_document_type).then_some("refers to an entity that is not declared")
        }
        None => Some("has an `&` that starts no valid reference"),
    })
}

fn character_fault(record: &[u8], charset: Charset) -> Option<Cause> {
    // Without an early exit this loop is vectorised.
    let (mut has_control, mut all_bits) = (false, 0);
    for &byte in record {
        has_control |= (byte < b' ') & (byte != b'\t') & (byte != b'\n') & (byte != b'\r');
        all_bits |= byte;
    }
    if !all_bits.is_ascii() && charset.lexed() == Charset::UTF_8 && simdutf8::basic::from_utf8(record).is_err() {
        return Some("is not valid in its encoding");
    }
    has_control.then_some("has a control character")
}

impl Measurer {
    /// The extent of the element that `text` starts with.
    pub fn measure(&mut self, text: &[u8], prolog: &Prolog) -> Extent {
        self.lexer.reset();
        self.open.clear();
        // References are checked in long stretches, up to where there are none.
        let (mut at, mut checked, mut expansion, mut fault) = (0, 0, 0, None);
        while let Some(token) = self.lexer.next(text, at) {
            match token.kind {
                Kind::Text => {}
                Kind::Start | Kind::Empty => {
                    if has_duplicate(&self.lexer.attributes, text) {
                        fault = fault.or(Some("has an attribute twice"));
                    }
                    self.open.extend((token.kind == Kind::Start).then_some(token.inner));
                    if self.open.len() > MAX_DEPTH {
                        return Extent::Broken { length: at, cause: "is nested too deeply" };
                    }
                }
                Kind::End => {
                    if self.open.pop_if(|name| text[name.clone()] == text[token.inner]).is_none() {
                        let cause = fault.unwrap_or("has an end tag that does not match");
                        return Extent::Broken { length: at, cause };
                    }
                }
                Kind::CharacterData | Kind::Remark => {
                    fault = fault.or_else(|| reference_fault(&text[checked..at], prolog, &mut expansion));
                    checked = token.end;
                }
                Kind::Stray if at == 0 => return Extent::Broken { length: 0, cause: "has an ill-formed start tag" },
                Kind::Stray | Kind::Declaration => fault = fault.or(Some("has a `<` that starts no valid tag")),
            }
            at = token.end;
            if self.open.is_empty() {
                let fault = fault
                    .or_else(|| reference_fault(&text[checked..at], prolog, &mut expansion))
                    .or_else(|| character_fault(&text[..at], prolog.charset))
                    .or((expansion > MAX_EXPANSION * at + (1 << 20)).then_some("has entities that expand too far"));
                return Extent::Whole { length: at, fault };
            }
        }
        Extent::Unfinished
    }
}
