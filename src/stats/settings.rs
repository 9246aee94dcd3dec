//! What a caller can choose for a survey.

use crate::format::choice::{Cut, Encoding, Language, Markup, Unit};
use crate::text::encoding::TextEncoding;

/// What to survey. Whatever is not set is detected for each text.
#[derive(Clone, Debug)]
#[must_use]
pub struct Settings {
    pub(super) units: Vec<Unit>,
    pub(super) encoding: Option<TextEncoding>,
    pub(super) language: Option<Language>,
    pub(super) markup: Option<Markup>,
    pub(super) cut: Cut,
    pub(super) compresses: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            units: vec![Unit::Char, Unit::Syllable, Unit::Word],
            encoding: None,
            language: None,
            markup: None,
            cut: Cut::default(),
            compresses: false,
        }
    }
}

impl Settings {
    /// The defaults, which survey characters, syllables and words.
    pub fn new() -> Self {
        Self::default()
    }

    /// The units to report on.
    pub fn units(self, units: impl IntoIterator<Item = Unit>) -> Self {
        Self { units: units.into_iter().collect(), ..self }
    }

    /// The encoding of the texts.
    pub fn encoding(self, encoding: impl Into<Option<Encoding>>) -> Self {
        self.text_encoding(encoding.into().map(TextEncoding::from))
    }

    /// The same, for any encoding that slabik can read.
    pub fn text_encoding(self, encoding: impl Into<Option<TextEncoding>>) -> Self {
        Self { encoding: encoding.into(), ..self }
    }

    /// The language of the texts.
    pub fn language(self, language: impl Into<Option<Language>>) -> Self {
        Self { language: language.into(), ..self }
    }

    /// Whether the texts are read as XML.
    pub fn markup(self, markup: impl Into<Option<Markup>>) -> Self {
        Self { markup: markup.into(), ..self }
    }

    /// How words are cut into syllables.
    pub fn cut(self, cut: Cut) -> Self {
        Self { cut, ..self }
    }

    /// Whether to compress each text with each unit as well. That takes time, and the memory for a block.
    pub fn compress(self, compresses: bool) -> Self {
        Self { compresses, ..self }
    }
}
