//! Characters in bytes that need not be valid UTF-8.

use std::sync::LazyLock;
use unicode_normalization::char::is_combining_mark;

/// A longer run of one class is several symbols. Combining marks do not count.
pub const MAX_SYMBOL_CHARS: usize = 64;
/// The limit with the marks.
pub const MAX_SYMBOL_BYTES: usize = 255;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    /// Lower-case, or without case.
    Lower,
    Upper,
    Digit,
    Mark,
    Other,
}

/// The character that `bytes` start with, and its length. An invalid byte is `None`, of length 1.
#[inline]
pub fn first_char(bytes: &[u8]) -> (Option<char>, usize) {
    match *bytes {
        [byte @ 0..0x80, ..] => (Some(byte as char), 1),
        [lead @ 0xc2..0xe0, trail @ 0x80..0xc0, ..] => {
            (char::from_u32(u32::from(lead & 0x1f) << 6 | u32::from(trail & 0x3f)), 2)
        }
        [lead @ 0xe0..=0xff, ..] => {
            let length = if lead < 0xf0 { 3 } else { 4 };
            match bytes.get(..length).map(str::from_utf8) {
                Some(Ok(text)) => (text.chars().next(), length),
                _ => (None, 1),
            }
        }
        _ => (None, 1),
    }
}

/// Each character of `bytes`, or `None` for an invalid byte, with its spelling.
pub fn chars(mut bytes: &[u8]) -> impl Iterator<Item = (Option<char>, &[u8])> {
    std::iter::from_fn(move || {
        let (character, length) = first_char(bytes);
        Some((character, bytes.split_off(..length)?))
    })
}

#[inline]
pub fn push_char(out: &mut Vec<u8>, character: char) {
    if character.is_ascii() {
        out.push(character as u8);
    } else {
        out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
    }
}

#[inline]
pub fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

fn classify(character: char) -> Kind {
    // Fractions, superscripts and circled numbers are numeric to Unicode, but are no digits.
    let is_number_sign = matches!(character, '\u{80}'..='\u{ff}' | '\u{2000}'..='\u{33ff}');
    if is_combining_mark(character) {
        Kind::Mark
    } else if character.is_uppercase() {
        Kind::Upper
    } else if character.is_alphabetic() {
        Kind::Lower
    } else if character.is_numeric() && !is_number_sign {
        Kind::Digit
    } else {
        Kind::Other
    }
}

/// The kinds of characters, with those of up to two bytes looked up in advance.
pub struct Kinds([Kind; 0x800]);

pub static KINDS: LazyLock<Kinds> =
    LazyLock::new(|| Kinds(std::array::from_fn(|code| char::from_u32(code as u32).map_or(Kind::Other, classify))));

impl Kinds {
    #[inline]
    pub fn of(&self, character: char) -> Kind {
        self.0.get(character as usize).copied().unwrap_or_else(|| classify(character))
    }

    /// The kind and length of the first character of `bytes`, which are not empty.
    #[inline(always)]
    pub fn first(&self, bytes: &[u8]) -> (Kind, usize) {
        // Accented letters come at random among plain ones, so the two are not told apart by a branch.
        let (lead, trail) = (usize::from(bytes[0]), bytes.get(1).copied().unwrap_or(0));
        let is_pair = (0xc2..0xe0).contains(&lead) & is_continuation(trail);
        let code = std::hint::select_unpredictable(is_pair, (lead & 0x1f) << 6 | usize::from(trail & 0x3f), lead);
        if lead - 0x80 * usize::from(is_pair) < 0x80 {
            (self.0[code & 0x7ff], 1 + usize::from(is_pair))
        } else {
            self.first_of_long(bytes)
        }
    }

    #[inline(never)]
    fn first_of_long(&self, bytes: &[u8]) -> (Kind, usize) {
        let (character, length) = first_char(bytes);
        (character.map_or(Kind::Other, |c| self.of(c)), length)
    }
}

/// The length of the first character of `bytes`, with the marks on it if it is a letter.
pub fn marked_char_length(bytes: &[u8]) -> usize {
    let (kind, mut length) = KINDS.first(bytes);
    if matches!(kind, Kind::Lower | Kind::Upper) {
        while length < bytes.len() && length + 4 <= MAX_SYMBOL_BYTES {
            match KINDS.first(&bytes[length..]) {
                (Kind::Mark, mark) => length += mark,
                _ => break,
            }
        }
    }
    length
}

/// A letter without its accents.
pub fn base_letter(letter: char) -> char {
    let mut base = None;
    unicode_normalization::char::decompose_canonical(letter, |part| {
        base.get_or_insert(part);
    });
    base.unwrap_or(letter)
}
