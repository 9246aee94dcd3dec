//! The lexicons in the program. Their files are in the data crates under `lexicons/`.

use super::lexicon::Lexicon;
use crate::error::{Error, Result};
use crate::format::choice::Language;
use std::sync::OnceLock;

/// A file names one by its place here, so entries are only added. One without a language is for markup.
static FILES: [(Option<Language>, &&[u8]); 7] = [
    (Some(Language::Czech), &slabik_lexicons_1::CZECH),
    (Some(Language::Slovak), &slabik_lexicons_1::SLOVAK),
    (Some(Language::English), &slabik_lexicons_1::ENGLISH),
    (Some(Language::Czech), &slabik_lexicon_cs_2::FILE),
    (Some(Language::Slovak), &slabik_lexicon_sk_2::FILE),
    (Some(Language::English), &slabik_lexicon_en_2::FILE),
    (None, &slabik_lexicon_markup_1::FILE),
];

/// The number of the newest lexicon for markup.
pub const MARKUP: u8 = 7;

/// So many of them are of version 1.
const FIRST_GENERATION: usize = 3;

/// The lexicon with that number, counted from 1. It is read on first use, and no other is touched.
pub fn lexicon(number: u8) -> Result<&'static Lexicon> {
    static READ: [OnceLock<Lexicon>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];
    let index = usize::from(number).wrapping_sub(1);
    let &(_, &file) = FILES.get(index).ok_or(Error::Unsupported { what: "built-in lexicon", id: number.into() })?;
    Ok(READ[index].get_or_init(|| Lexicon::parse(file.into()).expect("built-in lexicons are whole")))
}

/// The number of the newest lexicon for `language`.
pub fn number_for(language: Language) -> Option<u8> {
    FILES.iter().rposition(|&(known, _)| known == Some(language)).map(|index| index as u8 + 1)
}

/// The same in the first generation. Its lexicons take less memory, and each has an alphabet of
/// its own language alone.
pub fn first_number_for(language: Language) -> Option<u8> {
    FILES[..FIRST_GENERATION].iter().position(|&(known, _)| known == Some(language)).map(|index| index as u8 + 1)
}

pub fn is_first_generation(number: u8) -> bool {
    usize::from(number) <= FIRST_GENERATION
}

/// The newest lexicon for `language`.
pub fn newest(language: Language) -> Option<&'static Lexicon> {
    lexicon(number_for(language)?).ok()
}

/// The language of the lexicon with that number, unless it is for markup.
pub fn language_of(number: u8) -> Option<Language> {
    FILES.get(usize::from(number).wrapping_sub(1)).map_or(Some(Language::Neutral), |&(language, _)| language)
}
