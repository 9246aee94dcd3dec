//! [`Symbols`]: the public iterator over the symbols of a text in memory.

use crate::format::choice::{Cut, Language, Unit};
use crate::text::language;
use crate::text::symbols::Splitter;
use crate::text::words::{first_word, is_letters};

/// An iterator over the symbols of a text, which concatenated give the text back.
///
/// ```
/// use slabik::{Language, Symbols, Unit};
///
/// let syllables: Vec<&[u8]> = Symbols::new("Praha, zmrzlina", Unit::Syllable).language(Language::Czech).collect();
/// assert_eq!(syllables.join(&b'|'), b"Pra|ha|, |zmrz|li|na");
/// ```
#[derive(Clone, Debug)]
pub struct Symbols<'a> {
    splitter: Splitter<'a>,
    knows_language: bool,
}

impl<'a> Symbols<'a> {
    /// The symbols of UTF-8 text, or of any other bytes. The language is detected.
    pub fn new(text: &'a (impl AsRef<[u8]> + ?Sized), unit: Unit) -> Self {
        Self { splitter: Splitter::new(text.as_ref(), unit, Language::Neutral, Cut::default()), knows_language: false }
    }

    /// Cuts syllables by the rules of this language.
    #[must_use]
    pub fn language(mut self, language: Language) -> Self {
        (self.splitter.language, self.knows_language) = (language, true);
        self
    }

    /// Cuts syllables in this way.
    #[must_use]
    pub fn cut(mut self, cut: Cut) -> Self {
        self.splitter.cut = cut;
        self
    }
}

impl<'a> Iterator for Symbols<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        // Only syllables depend on the language, so detection waits for the first word of letters.
        let Splitter { rest, unit, .. } = self.splitter;
        if !self.knows_language && unit == Unit::Syllable && !rest.is_empty() && is_letters(first_word(rest).1) {
            (self.splitter.language, self.knows_language) = (language::detect(rest), true);
        }
        self.splitter.next()
    }
}

impl std::iter::FusedIterator for Symbols<'_> {}
