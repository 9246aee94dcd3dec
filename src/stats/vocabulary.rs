//! The distinct words of the texts in one language. Each is cut into symbols only once.

use super::census::Census;
use crate::format::choice::{Cut, Language, Unit};
use crate::format::method::model::Lexicon;
use crate::format::text::case::{push_mapped, to_small};
use crate::text::interner::Interner;
use crate::text::spelling::{has_syllable, has_word};
use crate::text::symbols::Splitter;
use crate::text::words::{first_word, is_letters};

/// Words are processed this many at a time, with a loop for each step, so that cache misses overlap.
const BATCH: usize = 64;

/// The symbols of every word, in one unit.
#[derive(Clone)]
struct Spellings {
    symbols: Vec<u32>,
    /// The symbols of word `i` are `symbols[offsets[i]..offsets[i + 1]]`.
    offsets: Vec<usize>,
}

pub struct Vocabulary {
    language: Language,
    cut: Cut,
    words: Interner,
    counts: Vec<u64>,
    /// One for each census.
    spellings: Vec<Spellings>,
}

/// Sums over the words of letters in a text.
#[derive(Default)]
pub struct WordTotals {
    pub words: u64,
    pub syllables: u64,
    pub bytes: u64,
    /// The bytes in words or syllables that the lexicon has.
    pub known_bytes: u64,
}

impl Vocabulary {
    pub fn new(language: Language, cut: Cut, censuses: usize) -> Self {
        let spellings = vec![Spellings { symbols: Vec::new(), offsets: vec![0] }; censuses];
        Self { language, cut, words: Interner::default(), counts: Vec::new(), spellings }
    }

    /// Counts the words of `text`, and passes their symbols to each census.
    pub fn add(&mut self, mut text: &[u8], censuses: &mut [Census]) {
        let mut batch = [0; BATCH];
        while !text.is_empty() {
            let count = self.take_words(&mut text, &mut batch);
            for (index, census) in censuses.iter_mut().enumerate() {
                self.spell_new_words(index, census);
                let Spellings { symbols, offsets } = &self.spellings[index];
                for &word in &batch[..count] {
                    match census.unit {
                        // Each word is one symbol, so its offset is its number.
                        Unit::Word => census.pending.push(symbols[word]),
                        _ => symbols[offsets[word]..offsets[word + 1]].iter().for_each(|&id| census.pending.push(id)),
                    }
                }
            }
        }
    }

    /// Takes words off the start of `text`, and returns how many numbers it put into `batch`.
    #[inline]
    fn take_words(&mut self, text: &mut &[u8], batch: &mut [usize; BATCH]) -> usize {
        let (mut lengths, mut count, mut rest) = ([0; BATCH], 0, *text);
        while count < BATCH && !rest.is_empty() {
            lengths[count] = first_word(rest).0;
            self.words.prepare(rest, lengths[count]);
            (rest, count) = (&rest[lengths[count]..], count + 1);
        }
        for (word, &length) in batch.iter_mut().zip(&lengths[..count]) {
            *word = self.words.intern_prefix(text, length) as usize;
            *text = &text[length..];
        }
        self.counts.resize(self.words.len(), 0);
        batch[..count].iter().for_each(|&word| self.counts[word] += 1);
        count
    }

    /// Cuts the words that census number `index` has not seen yet.
    fn spell_new_words(&mut self, index: usize, census: &mut Census) {
        let Spellings { symbols, offsets } = &mut self.spellings[index];
        for word in offsets.len() - 1..self.words.len() {
            let pieces = Splitter::new(self.words.get(word as u32), census.unit, self.language, self.cut);
            symbols.extend(pieces.map(|piece| census.symbols.intern(piece)));
            offsets.push(symbols.len());
        }
    }

    /// The most memory for its words, in a table that is being doubled, and for their spellings.
    pub fn memory(&self) -> u64 {
        let spellings = self.spellings.iter().map(|one| size_of_val(&*one.symbols) + size_of_val(&*one.offsets));
        (112 * self.words.len() + self.words.total_length() + spellings.sum::<usize>()) as u64
    }

    /// Adds its words of letters to `totals`.
    pub fn add_to(&self, totals: &mut WordTotals, lexicon: Option<&Lexicon>) {
        let mut small = Vec::new();
        for (word, &count) in self.words.strings().iter().zip(&self.counts) {
            if !is_letters(first_word(word).1) {
                continue;
            }
            totals.words += count;
            totals.bytes += count * word.len() as u64;
            small.clear();
            push_mapped(&mut small, word, usize::MAX, to_small);
            let is_known = lexicon.is_some_and(|lexicon| has_word(lexicon.tokens(), &small));
            let mut rest = small.as_slice();
            for syllable in Splitter::new(word, Unit::Syllable, self.language, self.cut) {
                let small_syllable = rest.split_off(..syllable.len()).unwrap_or_default();
                totals.syllables += count;
                if is_known || lexicon.is_some_and(|lexicon| has_syllable(lexicon.tokens(), small_syllable)) {
                    totals.known_bytes += count * syllable.len() as u64;
                }
            }
        }
    }
}
