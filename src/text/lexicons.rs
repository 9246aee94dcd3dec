//! Choosing the built-in lexicon for a language.

use crate::format::choice::Language;
use crate::format::method::model::{Lexicon, built_in};

/// The number of the newest lexicon for markup.
pub const MARKUP: u8 = 7;

/// The numbers of the lexicons for `language`, the oldest first.
fn numbers_for(language: Language) -> impl DoubleEndedIterator<Item = u8> {
    (1..=built_in::COUNT).filter(move |&number| built_in::language_of(number) == Some(language))
}

/// The number of the newest lexicon for `language`.
pub fn number_for(language: Language) -> Option<u8> {
    numbers_for(language).next_back()
}

/// The number of the first-generation lexicon for `language`. Those take less memory, and each has an alphabet of its
/// own language alone.
pub fn first_number_for(language: Language) -> Option<u8> {
    numbers_for(language).find(|&number| built_in::is_first_generation(number))
}

/// The newest lexicon for `language`.
pub fn newest(language: Language) -> Option<&'static Lexicon> {
    built_in::lexicon(number_for(language)?).ok()
}
