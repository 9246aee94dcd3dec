//! The built-in lexicons, by the numbers that files know them by. The data is in the crates under `lexicons/`.

use super::lexicon::Lexicon;
use crate::error::{Error, Result};
use crate::format::choice::Language;
use std::sync::OnceLock;

/// A compressed file names a lexicon by its position here, so entries are only ever appended. An entry without a
/// language is for markup.
static FILES: [(Option<Language>, &&[u8]); 7] = [
    (Some(Language::Czech), &slabik_lexicons_1::CZECH),
    (Some(Language::Slovak), &slabik_lexicons_1::SLOVAK),
    (Some(Language::English), &slabik_lexicons_1::ENGLISH),
    (Some(Language::Czech), &slabik_lexicon_cs_2::FILE),
    (Some(Language::Slovak), &slabik_lexicon_sk_2::FILE),
    (Some(Language::English), &slabik_lexicon_en_2::FILE),
    (None, &slabik_lexicon_markup_1::FILE),
];

/// Their numbers go from 1 to this.
pub const COUNT: u8 = FILES.len() as u8;

/// This many at the start of the list are of version 1.
const FIRST_GENERATION: usize = 3;

/// The lexicon with this number, counted from 1. Each is parsed on first use, so the others' pages stay on disk.
pub fn lexicon(number: u8) -> Result<&'static Lexicon> {
    static READ: [OnceLock<Lexicon>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];
    let index = usize::from(number).wrapping_sub(1);
    let &(_, &file) = FILES.get(index).ok_or(Error::Unsupported { what: "built-in lexicon", id: number.into() })?;
    Ok(READ[index].get_or_init(|| Lexicon::parse(file.into()).expect("built-in lexicons are whole")))
}

pub fn is_first_generation(number: u8) -> bool {
    usize::from(number) <= FIRST_GENERATION
}

/// The language of the lexicon with this number: none if it is for markup, and neutral if the number is unknown.
pub fn language_of(number: u8) -> Option<Language> {
    FILES.get(usize::from(number).wrapping_sub(1)).map_or(Some(Language::Neutral), |&(language, _)| language)
}
