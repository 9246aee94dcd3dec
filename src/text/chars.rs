//! Classifying characters by Unicode's tables. Those change between versions, so no decoder may use this.

use crate::format::text::chars::{first_char, is_continuation};
use std::sync::LazyLock;
use unicode_normalization::char::is_combining_mark;

/// The most characters in one symbol; a longer word is several symbols. Combining marks do not count.
pub const MAX_SYMBOL_CHARS: usize = 64;
/// The most bytes in one symbol, marks included.
pub const MAX_SYMBOL_BYTES: usize = 255;

/// What a character is to the rules that cut words.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum CharKind {
    /// Lower-case, or without case.
    Lower,
    Upper,
    Digit,
    /// A combining mark.
    Mark,
    Other,
}

fn classify(character: char) -> CharKind {
    // Fractions, superscripts and circled numbers are numeric to Unicode, but are no digits.
    let is_number_sign = matches!(character, '\u{80}'..='\u{ff}' | '\u{2000}'..='\u{33ff}');
    if is_combining_mark(character) {
        CharKind::Mark
    } else if character.is_uppercase() {
        CharKind::Upper
    } else if character.is_alphabetic() {
        CharKind::Lower
    } else if character.is_numeric() && !is_number_sign {
        CharKind::Digit
    } else {
        CharKind::Other
    }
}

/// A table of the kinds of characters up to U+07FF. Higher ones are classified on demand.
pub struct CharKinds([CharKind; 0x800]);

pub static CHAR_KINDS: LazyLock<CharKinds> = LazyLock::new(|| {
    CharKinds(std::array::from_fn(|code| char::from_u32(code as u32).map_or(CharKind::Other, classify)))
});

impl CharKinds {
    #[inline]
    pub fn of(&self, character: char) -> CharKind {
        self.0.get(character as usize).copied().unwrap_or_else(|| classify(character))
    }

    /// The kind and length of the first character of `bytes`, which are not empty.
    #[inline(always)]
    pub fn first(&self, bytes: &[u8]) -> (CharKind, usize) {
        // Accented letters are unpredictable, so characters of one and of two bytes take the same path, with no branch.
        let (lead, trail) = (usize::from(bytes[0]), bytes.get(1).copied().unwrap_or(0));
        let is_pair = (0xc2..0xe0).contains(&lead) & is_continuation(trail);
        let code = std::hint::select_unpredictable(is_pair, (lead & 0x1f) << 6 | usize::from(trail & 0x3f), lead);
        // ASCII, or a valid pair of bytes.
        if lead - 0x80 * usize::from(is_pair) < 0x80 {
            (self.0[code & 0x7ff], 1 + usize::from(is_pair))
        } else {
            self.first_of_long(bytes)
        }
    }

    #[inline(never)]
    fn first_of_long(&self, bytes: &[u8]) -> (CharKind, usize) {
        let (character, length) = first_char(bytes);
        (character.map_or(CharKind::Other, |c| self.of(c)), length)
    }
}

/// The length of the first character of `bytes`, including its combining marks if it is a letter.
pub fn marked_char_length(bytes: &[u8]) -> usize {
    let (kind, mut length) = CHAR_KINDS.first(bytes);
    if matches!(kind, CharKind::Lower | CharKind::Upper) {
        while length < bytes.len() && length + 4 <= MAX_SYMBOL_BYTES {
            match CHAR_KINDS.first(&bytes[length..]) {
                (CharKind::Mark, mark) => length += mark,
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
