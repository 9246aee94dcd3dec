//! Splitting a text into the symbols of one unit: bytes, characters, syllables or words (docs/syllables.md).

use super::chars::{MAX_SYMBOL_BYTES, marked_char_length};
use super::syllables::{Offsets, syllable_ends};
use super::words::{first_word, is_letters};
use super::xml::scanner::{Scanner, TokenKind};
use crate::format::choice::{Cut, Language, Unit};

/// An iterator over the symbols of a text in a known language.
#[derive(Clone, Debug)]
pub struct Splitter<'a> {
    pub rest: &'a [u8],
    pub unit: Unit,
    pub language: Language,
    pub cut: Cut,
    /// Where the remaining syllables of the current word end, as offsets in that word.
    ends: Offsets,
    /// How many bytes of the current word have been returned.
    done: usize,
}

impl<'a> Splitter<'a> {
    pub fn new(text: &'a [u8], unit: Unit, language: Language, cut: Cut) -> Self {
        Self { rest: text, unit, language, cut, ends: Offsets::default(), done: 0 }
    }

    fn syllable_length(&mut self) -> usize {
        let end = self.ends.next().unwrap_or_else(|| {
            self.done = 0;
            let (length, class) = first_word(self.rest);
            if is_letters(class) {
                self.ends = syllable_ends(&self.rest[..length], self.language, self.cut);
            }
            self.ends.next().unwrap_or(length)
        });
        end - std::mem::replace(&mut self.done, end)
    }
}

impl<'a> Iterator for Splitter<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let length = match self.unit {
            _ if self.rest.is_empty() => return None,
            Unit::Byte => 1,
            Unit::Char => marked_char_length(self.rest),
            Unit::Syllable => self.syllable_length(),
            Unit::Word => first_word(self.rest).0,
        };
        self.rest.split_off(..length)
    }
}

/// Cuts `document` into text, and into the names and end tags that are one symbol each.
///
/// `piece` gets each in order, with `true` for a name or an end tag.
pub fn split_markup<'a>(document: &'a [u8], mut piece: impl FnMut(&'a [u8], bool)) {
    let (mut scanner, mut done) = (Scanner::new(document), 0);
    let mut whole = |range: std::ops::Range<usize>| {
        if range.len() <= MAX_SYMBOL_BYTES {
            piece(&document[done..range.start], false);
            piece(&document[range.clone()], true);
            done = range.end;
        }
    };
    while let Some(token) = scanner.next() {
        match token.kind {
            TokenKind::End => whole(token.span),
            TokenKind::Start | TokenKind::Empty => {
                whole(token.inner);
                scanner.attributes.iter().for_each(|attribute| whole(attribute.name.clone()));
            }
            _ => {}
        }
    }
    piece(&document[done..], false);
}
