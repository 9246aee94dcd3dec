//! Telling XML and HTML from plain text.

use crate::choice::Encoding;
use crate::text::sample;
use crate::text::xml::scanner::{Kind, Scanner};

/// How much of a text's start is searched for its first token.
const MAX_HEAD: usize = 1 << 16;

/// Whether `text` starts with a tag that has a quoted value, however ill-formed or long the rest of it is.
fn starts_with_attribute(text: &[u8]) -> bool {
    let [b'<', first, rest @ ..] = text else { return false };
    let tag = rest.split(|byte| b"<>".contains(byte)).next().unwrap_or_default();
    first.is_ascii_alphabetic() && tag.windows(2).any(|pair| matches!(pair, [b'=', b'"' | b'\'']))
}

/// Whether `text` starts with `<` and ends as an element does.
fn is_enclosed(text: &[u8]) -> bool {
    let [b'<', .., b'>'] = text else { return false };
    let last_tag = &text[memchr::memrchr(b'<', text).unwrap_or(0)..];
    // Not so an address in angle brackets.
    let is_empty_element = last_tag.ends_with(b"/>") && !last_tag.windows(3).any(|part| part == b"://");
    last_tag.starts_with(b"</") || is_empty_element
}

/// Whether `text` starts with a start tag and more markup, as a document does that is cut before any end tag.
fn starts_nested(text: &[u8]) -> bool {
    let is_blank = |span| text.get(span).is_some_and(|part: &[u8]| part.trim_ascii().is_empty());
    let mut kinds = Scanner::new(text).filter(|token| !is_blank(token.span.clone())).map(|token| token.kind);
    kinds.next() == Some(Kind::Start) && kinds.next().is_some_and(|kind| kind != Kind::Text)
}

/// Whether `text`, which was in `encoding`, starts as markup does or is dense with tags.
pub fn is_markup(text: &[u8], encoding: Encoding) -> bool {
    let trimmed = text.trim_ascii();
    let head = &trimmed[..trimmed.len().min(MAX_HEAD)];
    let is_declared = head.starts_with(b"<?xml") || head.starts_with(b"<!DOCTYPE");
    if is_declared || starts_with_attribute(head) || is_enclosed(trimmed) {
        // This holds for binary input too, such as Shift_JIS, in which markup is still ASCII.
        return true;
    }
    if encoding == Encoding::Binary {
        return false;
    }
    let (mut tags, mut sampled) = (0, 0);
    for window in sample(text, 16, 4096) {
        tags += Scanner::new(window).filter(|token| matches!(token.kind, Kind::End | Kind::Empty)).count();
        sampled += window.len();
    }
    match Scanner::new(head).next().map(|token| token.kind) {
        Some(Kind::Text) | None => tags >= 8 && tags * 200 >= sampled,
        Some(_) => tags > 0 || starts_nested(head),
    }
}
