//! The case mapping of the format (docs/format.md, "Case").
//!
//! It is spelled out because the standard library's mapping grows with each Unicode version.

use super::chars::{chars, first_char, push_char};

/// Ranges of small letters: the first, the last, the step between them, and the distance down to each one's capital.
const SMALL_LETTERS: [(u32, u32, u32, u32); 13] = [
    (0x61, 0x7a, 1, 0x20),
    (0xe0, 0xf6, 1, 0x20),
    (0xf8, 0xfe, 1, 0x20),
    (0x101, 0x12f, 2, 1),
    (0x133, 0x137, 2, 1),
    (0x13a, 0x148, 2, 1),
    (0x14b, 0x177, 2, 1),
    (0x17a, 0x17e, 2, 1),
    (0x3b1, 0x3c1, 1, 0x20),
    (0x3c3, 0x3cb, 1, 0x20),
    (0x430, 0x44f, 1, 0x20),
    (0x450, 0x45f, 1, 0x50),
    (0x48b, 0x4bf, 2, 1),
];

fn is_among(code: u32, first: u32, last: u32, step: u32) -> bool {
    (first..=last).contains(&code) && (code - first).is_multiple_of(step)
}

pub fn to_capital(letter: char) -> char {
    let code = letter as u32;
    SMALL_LETTERS
        .iter()
        .find(|&&(first, last, step, _)| is_among(code, first, last, step))
        .and_then(|range| char::from_u32(code - range.3))
        .unwrap_or(letter)
}

pub fn to_small(letter: char) -> char {
    let code = letter as u32;
    SMALL_LETTERS
        .iter()
        .find(|&&(first, last, step, shift)| is_among(code + shift, first, last, step))
        .and_then(|range| char::from_u32(code + range.3))
        .unwrap_or(letter)
}

/// Makes the first letter of `text` a capital.
#[inline]
pub fn capitalize(text: &mut [u8]) {
    if let (Some(letter), length) = first_char(text) {
        to_capital(letter).encode_utf8(&mut text[..length]);
    }
}

/// Appends `text` with `map` applied to its first `count` characters. Lengths do not change.
pub fn push_mapped(out: &mut Vec<u8>, text: &[u8], count: usize, map: impl Fn(char) -> char) {
    let mut done = 0;
    for (character, spelling) in chars(text).take(count) {
        match character {
            Some(character) => push_char(out, map(character)),
            None => out.extend_from_slice(spelling),
        }
        done += spelling.len();
    }
    out.extend_from_slice(&text[done..]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_unicode_and_reverses() {
        let mut mapped = 0;
        for letter in '\0'..'\u{800}' {
            let capital = to_capital(letter);
            if capital != letter {
                assert!(letter.to_uppercase().eq([capital]), "{letter}");
                assert_eq!(to_small(capital), letter);
                assert_eq!(capital.len_utf8(), letter.len_utf8());
                mapped += 1;
            }
        }
        assert!(mapped > 200);
    }
}
