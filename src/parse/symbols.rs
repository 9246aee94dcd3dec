//! A text as the symbols of one unit, by the rules of docs/syllables.md.

use super::chars::marked_char_length;
use super::syllables::{Offsets, syllable_ends};
use super::words::{first_word, is_letters};
use super::xml::scanner::{Kind, Scanner};
use super::{MAX_SYMBOL_BYTES, language};
use crate::choice::{Cut, Language, Unit};

/// An iterator over the symbols of a text, which joined give it back.
///
/// ```
/// use slabik::{Language, Symbols, Unit};
///
/// let syllables: Vec<&[u8]> = Symbols::new("Praha, zmrzlina", Unit::Syllable).language(Language::Czech).collect();
/// assert_eq!(syllables.join(&b'|'), b"Pra|ha|, |zmrz|li|na");
/// ```
#[derive(Clone, Debug)]
pub struct Symbols<'a> {
    rest: &'a [u8],
    unit: Unit,
    language: Option<Language>,
    cut: Cut,
    /// Where the remaining syllables of the current word end, and how much of it is done.
    ends: Offsets,
    done: usize,
}

impl<'a> Symbols<'a> {
    /// The symbols of UTF-8 text, or of any other bytes. The language is detected.
    pub fn new(text: &'a (impl AsRef<[u8]> + ?Sized), unit: Unit) -> Self {
        Self { rest: text.as_ref(), unit, language: None, cut: Cut::default(), ends: Offsets::default(), done: 0 }
    }

    /// Cuts syllables by the rules of this language.
    #[must_use]
    pub fn language(self, language: Language) -> Self {
        Self { language: Some(language), ..self }
    }

    /// Cuts syllables in this way.
    #[must_use]
    pub fn cut(self, cut: Cut) -> Self {
        Self { cut, ..self }
    }

    fn syllable_length(&mut self) -> usize {
        let end = self.ends.next().unwrap_or_else(|| {
            self.done = 0;
            let (length, class) = first_word(self.rest);
            if is_letters(class) {
                let language = *self.language.get_or_insert_with(|| language::detect(self.rest));
                self.ends = syllable_ends(&self.rest[..length], language, self.cut);
            }
            self.ends.next().unwrap_or(length)
        });
        end - std::mem::replace(&mut self.done, end)
    }
}

impl<'a> Iterator for Symbols<'a> {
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

impl std::iter::FusedIterator for Symbols<'_> {}

/// Cuts `document` into text, and into the names and end tags that are one symbol each.
/// `piece` is told which it is given.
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
            Kind::End => whole(token.span),
            Kind::Start | Kind::Empty => {
                whole(token.inner);
                scanner.attributes.iter().for_each(|attribute| whole(attribute.name.clone()));
            }
            _ => {}
        }
    }
    piece(&document[done..], false);
}
