//! Making text plain: removing a byte-order mark, CR in line ends, decomposed accents and soft hyphens.
//!
//! Readers only want the plain text. The encoder also keeps each [`Adherence`], to restore the original from.

use super::transcode::to_utf8;
use crate::format::choice::Encoding;
use crate::format::text::chars::{first_char, push_char};
use crate::format::text::charset::{BYTE_ORDER_MARK, Exceptions, SOFT_HYPHEN, decomposition};
use memchr::memmem;
use std::borrow::Cow;
use unicode_normalization::char::compose;

/// The first byte, in UTF-8, of every combining accent that is composed.
pub const ACCENT_LEAD: u8 = 0xcc;

/// How well a text follows a convention, over the places where it could apply.
#[derive(Default)]
pub struct Adherence {
    pub exceptions: Exceptions,
    /// The number of places that follow it.
    pub kept: usize,
    kept_since_exception: u32,
}

impl Adherence {
    fn note(&mut self, keeps_convention: bool) {
        if keeps_convention {
            self.kept_since_exception += 1;
            self.kept += 1;
        } else {
            self.exceptions.gaps.push(std::mem::take(&mut self.kept_since_exception));
        }
    }
}

/// Removes a leading byte-order mark, and returns whether there was one.
pub fn strip_mark(text: &mut Cow<[u8]>) -> bool {
    let has_mark = text.starts_with(BYTE_ORDER_MARK);
    match text {
        _ if !has_mark => {}
        Cow::Borrowed(text) => *text = &text[BYTE_ORDER_MARK.len()..],
        Cow::Owned(text) => drop(text.drain(..BYTE_ORDER_MARK.len())),
    }
    has_mark
}

/// Turns CRLF into LF. A bare LF is an exception.
pub fn remove_returns(text: &[u8]) -> (Vec<u8>, Adherence) {
    let (mut out, mut adherence, mut start) = (Vec::with_capacity(text.len()), Adherence::default(), 0);
    for end in memchr::memchr_iter(b'\n', text) {
        let line = text[start..end].strip_suffix(b"\r");
        adherence.note(line.is_some());
        out.extend_from_slice(line.unwrap_or(&text[start..end]));
        out.push(b'\n');
        start = end + 1;
    }
    out.extend_from_slice(&text[start..]);
    (out, adherence)
}

/// Turns CR into LF. An LF is an exception.
pub fn remove_lone_returns(text: &[u8]) -> (Vec<u8>, Adherence) {
    let (mut out, mut adherence) = (text.to_vec(), Adherence::default());
    for end in memchr::memchr2_iter(b'\r', b'\n', text) {
        adherence.note(text[end] == b'\r');
        out[end] = b'\n';
    }
    (out, adherence)
}

/// If `text` starts with a letter and a combining accent, their composed form and their length.
fn composed_letter(text: &[u8]) -> Option<(char, usize)> {
    let (base, length) = first_char(text);
    if text.get(length) != Some(&ACCENT_LEAD) {
        return None;
    }
    let (accent, accent_length) = first_char(&text[length..]);
    let (base, accent) = (base?, accent?);
    // Unicode composes more letters than a decoder takes apart again.
    let composed = compose(base, accent).filter(|&composed| decomposition(composed) == Some((base, accent)))?;
    Some((composed, length + accent_length))
}

/// Joins letters and their combining accents. A letter that was composed already is an exception.
pub fn compose_accents(mut text: &[u8]) -> (Vec<u8>, Adherence) {
    let (mut out, mut adherence) = (Vec::with_capacity(text.len()), Adherence::default());
    while !text.is_empty() {
        // Of consecutive ASCII characters, only the last can have an accent.
        let plain = text.iter().position(|byte| !byte.is_ascii()).unwrap_or(text.len()).saturating_sub(1);
        out.extend_from_slice(&text[..plain]);
        text = &text[plain..];
        if let Some((composed, length)) = composed_letter(text) {
            adherence.note(true);
            push_char(&mut out, composed);
            text = &text[length..];
            continue;
        }
        let (letter, length) = first_char(text);
        if letter.and_then(decomposition).is_some() {
            adherence.note(false);
        }
        out.extend_from_slice(&text[..length]);
        text = &text[length..];
    }
    (out, adherence)
}

/// The same text as [`compose_accents`] gives, but faster: without exceptions to count, it only visits the accents.
fn with_accents_composed(text: &[u8]) -> Vec<u8> {
    let (mut out, mut done) = (Vec::with_capacity(text.len()), 0);
    for accent in memchr::memchr_iter(ACCENT_LEAD, text).filter(|&accent| accent > 0) {
        // A base letter is ASCII, or Cyrillic in two bytes.
        let start = accent.saturating_sub(if text[accent - 1].is_ascii() { 1 } else { 2 });
        if start >= done
            && let Some((composed, length)) = composed_letter(&text[start..])
        {
            out.extend_from_slice(&text[done..start]);
            push_char(&mut out, composed);
            done = start + length;
        }
    }
    out.extend_from_slice(&text[done..]);
    out
}

/// `text` without the soft hyphens at `offsets`, which are in ascending order.
pub fn without_hyphens(text: &[u8], offsets: impl Iterator<Item = usize>) -> Vec<u8> {
    let (mut out, mut start) = (Vec::with_capacity(text.len()), 0);
    for at in offsets {
        out.extend_from_slice(&text[start..at]);
        start = at + SOFT_HYPHEN.len();
    }
    out.extend_from_slice(&text[start..]);
    out
}

/// `bytes` as plain text, for reading only: the original cannot be restored from it.
///
/// `is_start` says that they begin a text, and so may have a byte-order mark.
pub fn to_plain(bytes: &[u8], encoding: Encoding, is_start: bool) -> Cow<'_, [u8]> {
    let mut text = to_utf8(bytes, encoding);
    if encoding == Encoding::Binary {
        return text;
    }
    if is_start {
        strip_mark(&mut text);
    }
    for remove in [remove_returns, remove_lone_returns] {
        if memchr::memchr(b'\r', &text).is_none() {
            break;
        }
        text = remove(&text).0.into();
    }
    if memmem::find(&text, SOFT_HYPHEN).is_some() {
        text = without_hyphens(&text, memmem::find_iter(&text, SOFT_HYPHEN)).into();
    }
    if memchr::memchr(ACCENT_LEAD, &text).is_some() {
        text = with_accents_composed(&text).into();
    }
    text
}

#[test]
fn both_ways_of_composing_agree() {
    let pieces: [&[u8]; 8] = [b"a", b"e ", b"\xcc\x81", b"\xcc\x86", b"\xcc", "и".as_bytes(), "á".as_bytes(), b"\xe2"];
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..5000 {
        let text = Vec::from_iter((0..8).flat_map(|_| pieces[random.usize(..pieces.len())]).copied());
        assert_eq!(with_accents_composed(&text), compose_accents(&text).0);
    }
}
