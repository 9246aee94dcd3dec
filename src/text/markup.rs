//! Telling XML and HTML from plain text.

use crate::format::choice::Encoding;
use crate::text::sample;
use crate::text::xml::scanner::{Scanner, TokenKind};
use memchr::memmem;
use std::ops::Range;

/// A document and the plain text beside it are separated only if each has this many bytes.
const MIN_PART: usize = 2048;
/// How much of a text's start is searched for its first token.
const MAX_HEAD: usize = 1 << 16;
/// Text is dense with tags if it has one in this many bytes.
const BYTES_PER_TAG: usize = 200;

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
    // A URL in angle brackets may end in `/>` too.
    let is_empty_element = last_tag.ends_with(b"/>") && !last_tag.windows(3).any(|part| part == b"://");
    last_tag.starts_with(b"</") || is_empty_element
}

/// Whether `text` starts with a start tag and then more markup, like a document that is cut before its first end tag.
fn starts_nested(text: &[u8]) -> bool {
    let is_blank = |span| text.get(span).is_some_and(|part: &[u8]| part.trim_ascii().is_empty());
    let mut kinds = Scanner::new(text).filter(|token| !is_blank(token.span.clone())).map(|token| token.kind);
    kinds.next() == Some(TokenKind::Start) && kinds.next().is_some_and(|kind| kind != TokenKind::Text)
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
        tags += Scanner::new(window).filter(|token| matches!(token.kind, TokenKind::End | TokenKind::Empty)).count();
        sampled += window.len();
    }
    match Scanner::new(head).next().map(|token| token.kind) {
        Some(TokenKind::Text) | None => tags >= 8 && tags * BYTES_PER_TAG >= sampled,
        Some(_) => tags > 0 || starts_nested(head),
    }
}

/// Whether a sample of `text` is dense with `<`.
fn is_dense(text: &[u8]) -> bool {
    let count = |window| memchr::memchr_iter(b'<', window).count();
    let (tags, sampled) =
        sample(text, 16, 1024).fold((0, 0), |sum, window| (sum.0 + count(window), sum.1 + window.len()));
    tags * BYTES_PER_TAG >= sampled
}

/// Where the markup in `text` lies, if it has any: in all of it, or in a long document with plain text before or after.
pub fn markup_span(text: &[u8], encoding: Encoding) -> Option<Range<usize>> {
    let whole = is_markup(text, encoding).then_some(0..text.len());
    let min_part = MIN_PART.max(text.len() / 20);
    if encoding == Encoding::Binary || text.len() < 2 * min_part {
        return whole;
    }
    let is_plain =
        |part: &[u8]| part.len() >= min_part && !part.trim_ascii_start().starts_with(b"<") && !is_dense(part);
    let is_declared = |&at: &usize| text[at..].starts_with(b"<?xml") || text[at..].starts_with(b"<!DOCTYPE");
    let declared = || memmem::find_iter(text, b"\n<").map(|at| at + 1).find(is_declared);
    let starts_plain = !text.trim_ascii_start().starts_with(b"<");
    let start = starts_plain.then(declared).flatten().filter(|&start| is_plain(&text[..start]));
    let start = start.or(whole.as_ref().map(|_| 0))?;

    // The document ends with the line of its last end tag, if plain text follows that.
    let last_tag = start + memmem::rfind(&text[start..], b"</").unwrap_or(0);
    let end = memchr::memchr(b'\n', &text[last_tag..]).map_or(text.len(), |length| last_tag + length + 1);
    let span = start..if is_plain(&text[end..]) { end } else { text.len() };
    if span.len() >= min_part && is_dense(&text[span.clone()]) { Some(span) } else { whole }
}

#[test]
fn a_document_is_found_within_plain_text() {
    let (plain, document) = ("Jen text.\n".repeat(300), format!("<?xml?>\n<a>{}</a>\n", "<b>1</b>".repeat(300)));
    let span = |parts: &[&str]| markup_span(parts.concat().as_bytes(), Encoding::Utf8);
    assert_eq!(span(&[&plain, &document, &plain]), Some(3000..3000 + document.len()));
    assert_eq!(span(&[&document, &plain]), Some(0..document.len()));
    assert_eq!(span(&[&document, "Konec."]), Some(0..document.len() + 6));
    assert_eq!(span(&[&plain, "<?xml?>\n<a></a>\n", &plain]), None);
}
