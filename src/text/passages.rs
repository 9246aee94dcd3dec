//! Finding where the language of a text changes.
//!
//! Each word has a cost in each language, and a change of language has a cost too. The Viterbi algorithm finds the
//! cheapest sequence of languages, one for each sentence.

use super::interner::Interner;
use super::language::{MAX_VOTE, votes};
use super::lexicons::first_number_for;
use super::spelling::word_cost;
use crate::format::choice::{Class, Language};
use crate::format::method::model::{Lexicon, built_in};
use crate::format::text::case::{push_mapped, to_small};
use crate::format::text::interleave::take_sentence;
use crate::text::sample;
use crate::text::words::{is_letters, words};

const LANGUAGES: [Language; 4] = [Language::Czech, Language::Slovak, Language::English, Language::Neutral];
const NEUTRAL: usize = 3;

/// A cost for each of [`LANGUAGES`], roughly in eighths of a bit.
type Costs = [u32; 4];

/// The cost of a change of language at the start of a line, and within a line.
const LINE_CHANGE: u32 = 12 * 8;
const SENTENCE_CHANGE: u32 = 32 * 8;
/// A cap, so that one foreign word does not outweigh its sentence.
const MAX_WORD_COST: u32 = 10 * 8;
/// What one vote is worth.
const VOTE: u32 = 24;
/// What each word gives `Neutral`. A text with fewer votes per word than this is in no known language.
const NEUTRAL_VOTE: u32 = VOTE / 4;
/// What each byte costs in `Neutral`. A text that costs more in every lexicon is in no known language.
const NEUTRAL_BYTE: u32 = 30;

/// The cache of costs is cleared when it has this many words.
const MAX_REMEMBERED: usize = 1 << 18;

/// The sentences of `text`, as the interleave layer cuts them.
pub fn sentences(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || Some(take_sentence(&mut text)).filter(|sentence| !sentence.is_empty()))
}

/// Works out what words cost in each language, and caches that.
pub struct Judge {
    /// Without lexicons it uses votes, which is faster but less accurate.
    lexicons: Option<[Option<&'static Lexicon>; 3]>,
    known: Interner,
    costs: Vec<Costs>,
}

impl Judge {
    pub fn by_votes() -> Self {
        Self { lexicons: None, known: Interner::default(), costs: Vec::new() }
    }

    /// A judge that loads only the lexicons of `languages`. It must not be asked about other languages.
    pub fn by_lexicons(languages: &[Language]) -> Self {
        let lexicon = |index: usize| {
            let number = first_number_for(LANGUAGES[index]).filter(|_| languages.contains(&LANGUAGES[index]));
            built_in::lexicon(number?).ok()
        };
        Self { lexicons: Some(std::array::from_fn(lexicon)), ..Self::by_votes() }
    }

    /// The costs of one word. Only their differences matter.
    fn weigh(&self, word: &[u8]) -> Costs {
        let mut small = Vec::new();
        push_mapped(&mut small, word, usize::MAX, to_small);
        let Some(lexicons) = self.lexicons else {
            let [czech, slovak, english] = votes(&small).map(|votes| VOTE * (MAX_VOTE - votes));
            return [czech, slovak, english, VOTE * MAX_VOTE - NEUTRAL_VOTE];
        };
        let [czech, slovak, english] =
            lexicons.map(|lexicon| lexicon.and_then(|lexicon| word_cost(lexicon.tokens(), &small)));
        let costs = [czech, slovak, english, Some(NEUTRAL_BYTE * (small.len() as u32 + 1))];
        let least = costs.into_iter().flatten().min().unwrap_or(0);
        costs.map(|cost| cost.map_or(MAX_WORD_COST, |cost| (cost - least).min(MAX_WORD_COST)))
    }

    fn costs_of(&mut self, text: &[u8]) -> [u64; 4] {
        let mut sums = [0; 4];
        for (place, (word, class)) in words(text).filter(|&(_, class)| is_letters(class)).enumerate() {
            if self.costs.len() == MAX_REMEMBERED {
                (self.known, self.costs) = Default::default();
            }
            let id = self.known.intern(word) as usize;
            if id == self.costs.len() {
                self.costs.push(self.weigh(word));
            }
            // A capitalized word within a sentence is probably a name, which says little about the language.
            let divisor = if place > 0 && class == Class::Mixed { 4 } else { 1 };
            sums = std::array::from_fn(|index| sums[index] + u64::from(self.costs[id][index] / divisor));
        }
        sums
    }

    /// The language in which `text` as a whole costs least.
    pub fn language_of(&mut self, text: &[u8]) -> Language {
        let costs = self.costs_of(text);
        LANGUAGES[(0..LANGUAGES.len()).rev().min_by_key(|&index| costs[index]).unwrap_or(NEUTRAL)]
    }

    /// For each sentence of `text`, the index of its language in `languages`.
    pub fn turns(&mut self, text: &[u8], languages: &[Language]) -> Vec<u8> {
        let indexes: Vec<_> = languages
            .iter()
            .map(|language| LANGUAGES.iter().position(|known| known == language).unwrap_or(NEUTRAL))
            .collect();
        // For each language, the cost of the cheapest path through the sentences so far that ends in it.
        let mut totals = vec![0; languages.len()];
        let cheapest = |totals: &[u64]| (0..totals.len()).min_by_key(|&place| totals[place]).unwrap_or(0);
        // Back pointers. For each sentence: the cheapest language before it, and a bit for each language that is best
        // reached by a change from that one.
        let (mut trail, mut change) = (Vec::new(), 0);
        for sentence in sentences(text) {
            let (costs, best) = (self.costs_of(sentence), cheapest(&totals));
            let (changed, mut changes) = (totals[best] + u64::from(change), 0u8);
            for (place, total) in totals.iter_mut().enumerate() {
                changes |= u8::from(changed < *total) << place;
                *total = changed.min(*total) + costs[indexes[place]];
            }
            trail.push((best as u8, changes));
            change = if sentence.ends_with(b"\n") { LINE_CHANGE } else { SENTENCE_CHANGE };
        }
        // Follow the back pointers from the cheapest end.
        let (mut turns, mut turn) = (vec![0; trail.len()], cheapest(&totals) as u8);
        for (slot, (best, changes)) in turns.iter_mut().zip(trail).rev() {
            *slot = turn;
            if changes >> turn & 1 == 1 {
                turn = best;
            }
        }
        turns
    }

    /// Estimates how much of `text` is in each language, from a sample of this many `windows`.
    pub fn survey(&mut self, text: &[u8], windows: usize) -> Survey {
        let (mut sampled, mut prevailing) = ([0u64; 4], Vec::new());
        for window in sample(text, windows, 1024) {
            let mut bytes = [0; 4];
            for (sentence, turn) in sentences(window).zip(self.turns(window, &LANGUAGES)) {
                bytes[usize::from(turn)] += sentence.len() as u64;
            }
            sampled = std::array::from_fn(|index| sampled[index] + bytes[index]);
            prevailing.extend((0..bytes.len()).max_by_key(|&index| bytes[index]));
        }
        // A table or a list between two passages does not count as a change of language.
        prevailing.retain(|&index| index != NEUTRAL);
        prevailing.dedup();
        let scaled = |bytes: u64| (bytes * text.len() as u64 / sampled.iter().sum::<u64>().max(1)) as usize;
        Survey {
            bytes: std::array::from_fn(|index| (LANGUAGES[index], scaled(sampled[index]))),
            changes: prevailing.len().saturating_sub(1),
        }
    }
}

/// The languages of a text, estimated from a sample.
pub struct Survey {
    /// Czech, Slovak, English and `Neutral`, each with its estimated number of bytes.
    pub bytes: [(Language, usize); 4],
    /// How often the language changes from one window to the next.
    pub changes: usize,
}

/// The percentage of `text` that is letters and single spaces. Prose has over 90, and source code about 65.
pub fn prose_share(text: &[u8]) -> usize {
    let (mut prose, mut total) = (0, 0);
    for window in sample(text, 16, 256) {
        let is_prose =
            |pair: &&[u8; 2]| matches!(pair, [_, 0x80..=0xff | b'a'..=b'z' | b'A'..=b'Z'] | [b'!'..=0xff, b' ']);
        prose += window.array_windows().filter(is_prose).count();
        total += window.len() - 1;
    }
    100 * prose / total.max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sentences_end_at_lines_and_after_stops() {
        let cut: Vec<_> = sentences(b"Ano. 3.5 ne?! Tak.\n\nKonec.").collect();
        assert_eq!(cut, [&b"Ano. "[..], b"3.5 ne?! ", b"Tak.\n", b"\n", b"Konec."]);
    }

    #[test]
    fn each_sentence_gets_its_language_but_a_name_changes_none() {
        let text = "Včera večer jsme šli přes most do divadla.\nHrál tam Royal Shakespeare Company.\n\
            Last night we crossed the bridge to the theatre. Včera večer sme išli cez most, ale divadlo bolo zatvorené.\n\
            Учора ввечері ми йшли через міст до театру.\n";
        assert_eq!(Judge::by_lexicons(&LANGUAGES).turns(text.as_bytes(), &LANGUAGES), [0, 0, 2, 1, 3]);
    }
}
