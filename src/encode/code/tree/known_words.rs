//! Finding the words of an alphabet that a built-in lexicon's dictionary has (docs/format-tree.md, "Known words").

use crate::error::Result;
use crate::format::alphabet::Strings;
use crate::format::entropy::range::encoded;
use crate::format::method::tree::known_words::{FLAGS, WordPredictor, dictionary_of, spell};
use crate::format::text::case::{push_mapped, to_small};
use crate::text::interner::Interner;

/// A polynomial hash, and the factor by which `bytes` multiply the hash of what precedes them. A word's hash can
/// therefore be computed from those of its tokens.
fn rolling_hash(bytes: &[u8]) -> [u32; 2] {
    const FACTOR: u32 = 0x9e37_79b1;
    let step =
        |[sum, factor]: [u32; 2], &byte| [sum.wrapping_add(u32::from(byte)), factor].map(|it| it.wrapping_mul(FACTOR));
    bytes.iter().fold([0, 1], step)
}

/// The whole words of an alphabet, in lower case.
struct Words {
    words: Interner,
    /// For each word, the entries of its lower-case and capitalized forms, until they are coded.
    entries: Vec<[Option<u16>; 2]>,
    /// A bit set of the words' hashes, by their high bits. It rules out most of a dictionary without spelling it.
    hashes: Vec<u64>,
}

impl Words {
    const HASH_BITS: u32 = 20;

    fn of(entries: &Strings) -> Self {
        let hashes = vec![0; 1 << Self::HASH_BITS >> 6];
        let mut words = Self { words: Interner::with_capacity(entries.len()), entries: Vec::new(), hashes };
        let (mut word, mut small) = (Vec::new(), Vec::new());
        for (number, entry) in (0..).zip(entries.iter()) {
            let Some(form) = FLAGS.iter().position(|&flags| flags == entry[0]) else { continue };
            word.splice(.., entry[1..].iter().rev().copied());
            small.clear();
            push_mapped(&mut small, &word, form, to_small);
            if form == 0 || small != word {
                let (id, bit) = (words.words.intern(&small), rolling_hash(&small)[0] >> (32 - Self::HASH_BITS));
                words.entries.resize(words.words.len(), [None; 2]);
                words.entries[id as usize][form] = Some(number);
                words.hashes[bit as usize / 64] |= 1 << (bit % 64);
            }
        }
        words
    }

    #[inline(always)]
    fn may_have(&self, hash: u32) -> bool {
        let bit = hash >> (32 - Self::HASH_BITS);
        self.hashes[bit as usize / 64] >> (bit % 64) & 1 == 1
    }

    fn take(&mut self, word: &[u8]) -> [Option<u16>; 2] {
        self.words.find(word).map(|id| std::mem::take(&mut self.entries[id as usize])).unwrap_or_default()
    }
}

/// Encodes those of `entries` that `lexicon` knows. Returns the bytes, and whether each entry is known.
pub fn write(lexicon: u8, entries: &Strings, grades: &[u8]) -> Result<(Vec<u8>, Vec<bool>)> {
    let (tables, mut words, mut predictor) = (dictionary_of(lexicon)?, Words::of(entries), WordPredictor::new());
    let hashes = Vec::from_iter((0..tables.tokens.len() as u32).map(|token| rolling_hash(tables.tokens.get(token).1)));
    let extend = |before: u32, &token: &u16| {
        let [sum, factor] = hashes[usize::from(token)];
        before.wrapping_mul(factor).wrapping_add(sum)
    };
    let (mut are_known, mut word) = (vec![false; entries.len()], Vec::new());
    let coded = encoded(|encoder| {
        tables.dictionary.for_each_prefix(tables.tokens.len(), |tokens, frequency| {
            predictor.enter(tokens.len());
            if frequency == 0 {
                return;
            }
            let mut forms = [None; 2];
            if words.may_have(tokens.iter().fold(0, extend)) {
                spell(&tables, tokens, &mut word);
                let found = words.take(&word).map(|entry| entry.map(usize::from));
                found.iter().flatten().for_each(|&entry| are_known[entry] = true);
                forms = found.map(|entry| Some(grades[entry?]));
            }
            predictor.code(encoder, tokens.len(), frequency, forms);
        });
    });
    Ok((coded, are_known))
}
