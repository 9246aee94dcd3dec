//! Cutting markup into the pieces that a markup lexicon spells one at a time.
//!
//! *Structure* (tags and attribute names) is spelled with gap tokens, and the *values* within it with word tokens.

use crate::text::spelling::MARK_OF_MARKUP;

/// Structure of this length is cut at the next tag or line, so that the same pieces recur.
const LONG_STRUCTURE: usize = 96;
const MAX_PIECE: usize = 256;
/// A value with at least this many hexadecimal digits, and nothing else, is taken for a random identifier.
const MIN_HEXADECIMAL: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece {
    Structure,
    Value,
}

/// Whether a value may contain `byte`. A markup lexicon has both a head and a tail token for each such byte.
pub fn is_in_values(byte: u8) -> bool {
    matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'<')
}

/// The length of the value that starts at `at`, or 0. A value is an attribute's, or a number outside a name.
fn value_length(text: &[u8], at: usize) -> usize {
    let (before, rest) = (&text[..at], text[at..].iter().take(MAX_PIECE));
    if before.ends_with(b"=\"") {
        rest.take_while(|&&byte| is_in_values(byte)).count()
    } else if text[at].is_ascii_digit() && before.last().is_none_or(|byte| !byte.is_ascii_alphanumeric()) {
        rest.take_while(|&&byte| byte.is_ascii_hexdigit() || byte == b'.').count()
    } else {
        0
    }
}

/// Cuts numbers into pairs of digits, so that similar numbers share tokens. A prefix of capitals, as in the cell
/// reference `AB123`, stays whole, and so does a value that is no number.
fn cut_value<'a>(value: &'a [u8], take: &mut impl FnMut(&'a [u8], Piece)) {
    let letters = value.iter().take_while(|byte| byte.is_ascii_uppercase()).count();
    let (word, digits) = if value.len() >= MIN_HEXADECIMAL && value.iter().all(u8::is_ascii_hexdigit) {
        value.split_at(0)
    } else if value[letters..].iter().all(u8::is_ascii_digit) {
        value.split_at(letters)
    } else {
        value.split_at(value.len())
    };
    if !word.is_empty() {
        take(word, Piece::Value);
    }
    digits.chunks(2).for_each(|pair| take(pair, Piece::Value));
}

/// Calls `take` with each piece of `text` in turn. Together they are the whole text.
pub fn cut<'a>(text: &'a [u8], mut take: impl FnMut(&'a [u8], Piece)) {
    // The structure that has not been passed on yet is `start..at`.
    let (mut start, mut at) = (0, 0);
    while at < text.len() {
        let (value, length) = (value_length(text, at), at - start);
        let is_long = length >= MAX_PIECE || length >= LONG_STRUCTURE && matches!(text[at], b'<' | b'\n');
        if length > 0 && (value > 0 || is_long || text[at..].starts_with(MARK_OF_MARKUP)) {
            take(&text[start..at], Piece::Structure);
            start = at;
        }
        if value > 0 {
            cut_value(&text[at..at + value], &mut take);
            start = at + value;
        }
        at += value.max(1);
    }
    if start < text.len() {
        take(&text[start..], Piece::Structure);
    }
}

#[test]
fn values_are_cut_out_of_the_structure() {
    let mut pieces = Vec::new();
    cut(br#"<c r="AB123" w14:id="00A1F2" s="" t="Calibri"><v>3.5</v>"#, |bytes, _| pieces.push(bytes));
    let expected = r#"<c r="|AB|12|3|" w14:id="|00|A1|F2|" s="" t="|Calibri|"><v>|3.5|</v>"#;
    assert_eq!(pieces.join(&b'|'), expected.as_bytes());
}
