//! Cutting markup into what a markup lexicon spells at once. Only an encoder does, so it may change.
//!
//! *Structure* is spelled in gaps, and the *values* within it as words.

/// Structure is cut at the next tag or line from this length on, so that the same pieces come again.
const LONG_STRUCTURE: usize = 96;
const MAX_PIECE: usize = 256;
/// From so many digits on, a value may be a random number in hexadecimal.
const MIN_HEXADECIMAL: usize = 6;

/// The gap that only a markup lexicon has.
pub const MARK_OF_MARKUP: &[u8] = b"<?xml";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece {
    Structure,
    Value,
}

/// Whether a value may have it. A markup lexicon has each such byte at any place in a word.
pub fn is_in_values(byte: u8) -> bool {
    matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'<')
}

/// The length of the value that starts at `at`: an attribute's, or a number that is no part of a name.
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

/// Numbers are cut at fixed places, so that like ones have like tokens.
fn cut_value<'a>(value: &'a [u8], take: &mut impl FnMut(&'a [u8], Piece)) {
    let letters = value.iter().take_while(|byte| byte.is_ascii_uppercase()).count();
    let (word, digits) = if value.len() >= MIN_HEXADECIMAL && value.iter().all(u8::is_ascii_hexdigit) {
        value.split_at(0)
    } else if value[letters..].iter().all(u8::is_ascii_digit) {
        value.split_at(letters)
    } else {
        value.split_at(value.len())
    };
    Some(word)
        .filter(|word| !word.is_empty())
        .into_iter()
        .chain(digits.chunks(2))
        .for_each(|part| take(part, Piece::Value));
}

/// Gives `take` all of `text`, piece by piece.
pub fn cut<'a>(text: &'a [u8], mut take: impl FnMut(&'a [u8], Piece)) {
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
