//! Letter trigram models of 25 languages, which price a word in each. `letters.py` writes them.

use std::ops::Range;

/// One bit. Costs are in eighths of a bit.
pub const BIT: u32 = 8;

// The languages are cs sk pl hu sl sh ro, de, fr es it pt nl ca sv da nb fi is en, ru uk bg mk, and el.
pub const LANGUAGES: usize = 25;
pub const CZECH: usize = 0;
pub const SLOVAK: usize = 1;
pub const GERMAN: usize = 7;
pub const ENGLISH: usize = 19;
pub const CENTRAL: Range<usize> = CZECH..GERMAN + 1;
pub const WESTERN: Range<usize> = GERMAN..ENGLISH + 1;
pub const LATIN: Range<usize> = CZECH..ENGLISH + 1;
pub const CYRILLIC: Range<usize> = 20..24;
pub const GREEK: Range<usize> = 24..25;

const NO_LETTER: u8 = 0;
const OTHER_LETTER: u8 = 1;
/// The symbol before and after a word.
pub const BOUNDARY: u8 = 2;

/// The data starts with the symbol of each code point below this.
const SYMBOL_CODES: usize = 0x500;
/// A bucket of a hash table has four slots. Each has a bigram or trigram in 24 bits, above its cost in 8.
const BUCKET_BYTES: usize = 16;
/// The cost of backing off from a trigram that a model lacks to the bigram.
const NO_TRIGRAM: u32 = 3 * BIT / 2;
/// The cost of backing off to the single letter. It is high, because the models lack few bigrams that really occur.
const NO_BIGRAM: u32 = 4 * BIT;

const fn bucket_bits(language: usize) -> usize {
    if language <= SLOVAK { 11 } else { 9 }
}

/// Where each language's model starts, and where the last one ends.
/// A model is 256 costs of single symbols, and buckets.
const STARTS: [usize; LANGUAGES + 1] = {
    let (mut starts, mut language) = ([SYMBOL_CODES; LANGUAGES + 1], 0);
    while language < LANGUAGES {
        starts[language + 1] = starts[language] + 256 + (BUCKET_BYTES << bucket_bits(language));
        language += 1;
    }
    starts
};

static MODELS: &[u8; STARTS[LANGUAGES]] = include_bytes!("letters.bin");

/// The symbol of a letter, in either case.
pub fn symbol(character: char) -> Option<u8> {
    match MODELS[..SYMBOL_CODES].get(character as usize) {
        Some(&NO_LETTER) => None,
        Some(&symbol) => Some(symbol),
        None => character.is_alphabetic().then_some(OTHER_LETTER),
    }
}

/// The cost of `symbols`, in which a [`BOUNDARY`] ends each word.
pub fn cost(language: usize, symbols: &[u8]) -> u32 {
    let (alone, buckets) = MODELS[STARTS[language]..STARTS[language + 1]].split_at(256);
    let buckets = buckets.as_chunks::<BUCKET_BYTES>().0;
    let find = |gram: u32| {
        let bucket = &buckets[(gram.wrapping_mul(0x9e37_79b1) >> (32 - bucket_bits(language))) as usize];
        let slots = bucket.as_chunks().0.iter().map(|&slot| u32::from_le_bytes(slot));
        let slot = slots.fold(0, |found, slot| if slot >> 8 == gram { slot } else { found });
        (slot != 0).then_some(slot & 0xff)
    };
    let (mut total, mut context) = (0, u32::from(BOUNDARY));
    for &symbol in symbols {
        let gram = context << 8 | u32::from(symbol);
        let by_bigram = || find(gram & 0xffff).unwrap_or(NO_BIGRAM + u32::from(alone[usize::from(symbol)]));
        total += if gram > 0xffff { find(gram).unwrap_or_else(|| NO_TRIGRAM + by_bigram()) } else { by_bigram() };
        // The context is the last two symbols, or only the boundary at the start of a word.
        context = if symbol == BOUNDARY { BOUNDARY.into() } else { gram & 0xffff };
    }
    total
}

#[test]
fn a_word_is_cheapest_in_its_own_language() {
    for (word, language) in [("PŘÍLIŠ", CZECH), ("veľmi", SLOVAK), ("größer", GERMAN), ("ελληνικός", GREEK.start)]
    {
        let symbols: Vec<_> = word.chars().filter_map(symbol).chain([BOUNDARY]).collect();
        assert_eq!((0..LANGUAGES).min_by_key(|&language| cost(language, &symbols)), Some(language), "{word}");
    }
}
