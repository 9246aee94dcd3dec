//! Estimating the memory that a record takes as JSON, without taking it.

use super::elements::MAX_CONTENT_DEPTH;
use super::measure::References;
use super::prolog::Prolog;
use crate::format::index::charset::Charset;
use crate::format::index::lexer::{Lexer, TokenKind};
use crate::text::xml::ancestors::space_mode_of;

/// What parsing and walking take for each element and each attribute, as measured.
const ELEMENT_BYTES: u64 = 160;
const ATTRIBUTE_BYTES: u64 = 40;
/// Text is joined, resolved, and written with escapes.
const TEXT_COPIES: u64 = 4;

/// An open element that may get a `#content`.
#[derive(Default)]
struct Open {
    /// The bytes of text before it.
    text_before: u64,
    preserves_space: bool,
    has_text: bool,
    has_children: bool,
}

/// The bytes that the JSON of the well-formed `record` takes to make.
pub fn memory_for_json(record: &[u8], charset: Charset, prolog: &Prolog, inherits_space: bool) -> u64 {
    let (mut lexer, mut at, mut references) = (Lexer::default(), 0, References::default());
    let (mut open, mut depth, mut text, mut other) = (Vec::<Open>::new(), 0, 0, 0);
    // A byte of a code page may take three in UTF-8.
    let decoded_length = |bytes: &[u8]| {
        let widened = if charset.is_utf8() { 0 } else { bytes.iter().filter(|byte| !byte.is_ascii()).count() };
        (bytes.len() + 2 * widened) as u64
    };
    while let Some(token) = lexer.next(record, at) {
        let typed = &record[at..token.end];
        references.check(typed, prolog);
        let length = decoded_length(typed) + std::mem::take(&mut references.expansion) as u64;
        let innermost = open.last_mut().filter(|_| depth <= MAX_CONTENT_DEPTH);
        match token.kind {
            TokenKind::Start | TokenKind::Empty => {
                other += ELEMENT_BYTES + ATTRIBUTE_BYTES * lexer.attributes.len() as u64 + 2 * length;
                let inherited = innermost.map_or(inherits_space, |parent| {
                    parent.has_children = true;
                    parent.preserves_space
                });
                let preserves_space = space_mode_of(&lexer.attributes, record).unwrap_or(inherited);
                depth += usize::from(token.kind == TokenKind::Start);
                let element = || Open { text_before: text, preserves_space, ..Open::default() };
                open.resize_with(depth.min(MAX_CONTENT_DEPTH), element);
            }
            TokenKind::End => {
                // Mixed content repeats all the text inside it.
                let mixed = innermost.filter(|element| element.has_text && element.has_children);
                other += mixed.map_or(0, |element| 2 * (text - element.text_before));
                depth -= 1;
                open.truncate(depth);
            }
            TokenKind::Text | TokenKind::CharacterData => {
                text += length;
                if let Some(element) = innermost {
                    element.has_text |= element.preserves_space || !typed.trim_ascii().is_empty();
                }
            }
            _ => {}
        }
        at = token.end;
    }
    other + TEXT_COPIES * text
}
