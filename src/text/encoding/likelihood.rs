//! Pricing some bytes as text in each code page. A lower cost means a likelier reading.

use super::letters::{self, BIT, CENTRAL, CYRILLIC, CZECH, ENGLISH, GERMAN, GREEK, LANGUAGES, LATIN, SLOVAK, WESTERN};
use super::word::Word;
use crate::format::choice::Encoding;
use crate::format::text::charset::upper_half;
use crate::text::transcode::to_utf8;
use std::ops::Range;

/// A code page, and the languages that are saved in it.
pub struct Page {
    pub encoding: Encoding,
    languages: Range<usize>,
    /// How rare it is, as a cost in bits.
    pub rarity: u32,
}

const fn page(encoding: Encoding, languages: Range<usize>, rarity: u32) -> Page {
    Page { encoding, languages, rarity }
}

/// The candidates. The last, at [`UNKNOWN`], stands for any encoding that slabik does not know and for binary data.
pub static PAGES: [Page; UNKNOWN + 1] = [
    page(Encoding::Windows1250, CENTRAL, 0),
    page(Encoding::Latin2, CENTRAL, 2),
    page(Encoding::Cp852, CENTRAL, 3),
    page(Encoding::Kamenicky, CZECH..SLOVAK + 1, 4),
    page(Encoding::MacCentralEuropean, CENTRAL, 5),
    page(Encoding::Windows1252, WESTERN, 1),
    page(Encoding::Latin1, WESTERN, 2),
    page(Encoding::Latin9, WESTERN, 4),
    page(Encoding::Cp850, WESTERN, 4),
    page(Encoding::MacRoman, WESTERN, 5),
    page(Encoding::Windows1251, CYRILLIC, 3),
    page(Encoding::MacCyrillic, CYRILLIC, 7),
    page(Encoding::Koi8R, CYRILLIC, 5),
    page(Encoding::Koi8U, CYRILLIC, 6),
    page(Encoding::IsoCyrillic, CYRILLIC, 7),
    page(Encoding::Cp866, CYRILLIC, 6),
    page(Encoding::Windows1253, GREEK, 5),
    page(Encoding::IsoGreek, GREEK, 6),
    page(Encoding::Binary, ENGLISH..ENGLISH + 1, 16),
];
pub const UNKNOWN: usize = 18;

/// A cost for each of [`PAGES`].
pub type Costs = [u32; UNKNOWN + 1];

/// The extra cost of a word of English or of markup, in a text of another language.
const ENGLISH_WORD: u32 = 4 * BIT;
/// The extra cost of any other foreign word in Latin letters.
const FOREIGN_WORD: u32 = 8 * BIT;
/// The extra cost of a foreign word in Cyrillic or Greek letters.
const FOREIGN_SCRIPT: u32 = 14 * BIT;
/// A word costs at most this much more than as unknown bytes, so that a little binary data says little about the page.
const NO_WORD: u32 = 14 * BIT;
/// This many ASCII words are enough to tell a line's language.
const MAX_PLAIN_WORDS: usize = 16;

pub fn is_in_word(byte: u8) -> bool {
    !byte.is_ascii() || byte.is_ascii_alphabetic()
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| !is_in_word(byte)).filter(|word| !word.is_empty())
}

/// The cost of the ASCII words of `line` in each language. It is the same in every code page.
fn plain_costs(line: &[u8]) -> [u32; LANGUAGES] {
    // Czech and Slovak get a head start.
    let mut totals = [3 * BIT; LANGUAGES];
    (totals[CZECH], totals[SLOVAK]) = (0, 0);
    let mut word = Word::default();
    for bytes in words(line).filter(|bytes| bytes.is_ascii()).take(MAX_PLAIN_WORDS) {
        word.read(bytes.iter().map(|&byte| char::from(byte)));
        let borrowed = letters::cost(ENGLISH, &word.symbols) + ENGLISH_WORD;
        for (language, total) in totals.iter_mut().enumerate() {
            let is_latin = LATIN.contains(&language);
            *total += if is_latin { letters::cost(language, &word.symbols).min(borrowed) } else { borrowed };
        }
    }
    totals
}

/// The cost of `symbols` in a text of each language, if they are a word of one of `languages`.
fn word_costs(symbols: &[u8], languages: Range<usize>) -> [u32; LANGUAGES] {
    let mut costs = [u32::MAX; LANGUAGES];
    languages.clone().for_each(|language| costs[language] = letters::cost(language, symbols));
    if languages == CENTRAL {
        // German reads the same in these pages, but is more often saved in a Western one.
        costs[GERMAN] += 2 * BIT;
    }
    let is_latin = LATIN.contains(&languages.start);
    let foreign = costs.into_iter().fold(u32::MAX, u32::min) + if is_latin { FOREIGN_WORD } else { FOREIGN_SCRIPT };
    costs.map(|cost| cost.min(foreign))
}

/// Reads a word in an unknown encoding. High bytes are cheaper in a row, as they are in the encodings of East Asia.
fn read_unknown(word: &mut Word, bytes: &[u8]) {
    word.read(bytes.iter().map(|&byte| if byte.is_ascii() { char::from(byte) } else { ' ' }));
    let bits = |(&byte, &before): (&u8, &u8)| match byte {
        0..0x80 => 0,
        _ if byte == before => 2,
        _ if before.is_ascii() => 13,
        _ => 8,
    };
    word.spelling_cost = BIT * bytes.iter().zip([0].iter().chain(bytes)).map(bits).sum::<u32>();
}

/// The cost of `line` in each page, in the language that suits that reading best.
pub fn page_costs(line: &[u8]) -> Costs {
    let mut totals = [plain_costs(line); UNKNOWN + 1];
    let mut word = Word::default();
    // Related pages often read a word alike, so the costs of the last reading are kept.
    let (mut known_symbols, mut known_languages, mut costs) = (Vec::new(), 0..0, [0; LANGUAGES]);
    for bytes in words(line).filter(|bytes| !bytes.is_ascii()) {
        let mut ceilings = [u32::MAX; LANGUAGES];
        // In reverse, because the unknown page comes last and sets the ceilings for the others.
        for (page, totals) in PAGES.iter().zip(&mut totals).rev() {
            if let Some(upper) = upper_half(page.encoding) {
                let decode = |&byte: &u8| byte.checked_sub(128).map_or(byte.into(), |index| upper[usize::from(index)]);
                word.read(bytes.iter().map(decode));
            } else {
                read_unknown(&mut word, bytes);
            }
            let languages = if word.is_plain { LATIN } else { page.languages.clone() };
            if word.symbols != known_symbols || languages != known_languages {
                costs = word_costs(&word.symbols, languages.clone());
                known_symbols.clone_from(&word.symbols);
                known_languages = languages;
            }
            for (language, total) in totals.iter_mut().enumerate() {
                *total += ceilings[language].min(costs[language] + word.spelling_cost);
            }
            if page.encoding == Encoding::Binary {
                ceilings = costs.map(|cost| cost + word.spelling_cost + NO_WORD);
            }
        }
    }
    totals.map(|totals| totals.into_iter().fold(u32::MAX, u32::min))
}

/// The cost of a few `bytes` in any encoding, with each word in the language that suits it best.
pub fn text_cost(bytes: &[u8], encoding: Encoding) -> u32 {
    let text = to_utf8(bytes, encoding);
    let mut word = Word::default();
    let mut total = 0;
    for token in String::from_utf8_lossy(&text).split(|c: char| c.is_ascii_whitespace() || c.is_ascii_punctuation()) {
        word.read(token.chars());
        let letters = (0..LANGUAGES).map(|language| letters::cost(language, &word.symbols)).fold(u32::MAX, u32::min);
        total += letters + word.spelling_cost + 3 * BIT;
    }
    total
}
