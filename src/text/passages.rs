//! Finding where the language of a text changes.
//!
//! Each word has a cost in each language, and a change has one too. The Viterbi algorithm finds
//! the cheapest language for every sentence.

use super::language::{MAX_VOTE, votes};
use crate::format::alphabet::Interner;
use crate::format::choice::{Class, Language};
use crate::format::method::model::{Lexicon, built_in};
use crate::format::text::case::{push_mapped, to_small};
use crate::format::text::interleave::take_sentence;
use crate::text::sample;
use crate::text::words::{is_letters, words};

const LANGUAGES: [Language; 4] = [Language::Czech, Language::Slovak, Language::English, Language::Neutral];
const NEUTRAL: usize = 3;

/// In the order of `LANGUAGES`. The unit is an eighth of a bit, or about that.
type Costs = [u32; 4];

/// A change of language at the start of a line, and within one.
const LINE_CHANGE: u32 = 12 * 8;
const SENTENCE_CHANGE: u32 = 32 * 8;
/// So that one foreign word does not outweigh its sentence.
const MAX_WORD_COST: u32 = 10 * 8;
const VOTE: u32 = 24;
/// A text with fewer votes than this for each word is in no language that we know.
const NEUTRAL_VOTE: u32 = VOTE / 4;
/// Nor is one whose letters cost a lexicon more than this.
const NEUTRAL_BYTE: u32 = 30;

/// Beyond so many distinct words, the costs of those seen so far are forgotten.
const MAX_REMEMBERED: usize = 1 << 18;

/// The sentences of `text`, as the interleave layer cuts them.
pub fn sentences(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || Some(take_sentence(&mut text)).filter(|sentence| !sentence.is_empty()))
}

/// Tells what words cost, and remembers it.
pub struct Judge {
    /// Without them it goes by votes, which is quicker and less sure.
    lexicons: Option<[Option<&'static Lexicon>; 3]>,
    known: Interner,
    costs: Vec<Costs>,
}

impl Judge {
    pub fn by_votes() -> Self {
        Self { lexicons: None, known: Interner::default(), costs: Vec::new() }
    }

    /// It reads only the lexicons of `languages`, and must be asked about no others.
    pub fn by_lexicons(languages: &[Language]) -> Self {
        let lexicon = |index: usize| {
            let number = built_in::first_number_for(LANGUAGES[index]).filter(|_| languages.contains(&LANGUAGES[index]));
            built_in::lexicon(number?).ok()
        };
        Self { lexicons: Some(std::array::from_fn(lexicon)), ..Self::by_votes() }
    }

    fn weigh(&self, word: &[u8]) -> Costs {
        let mut small = Vec::new();
        push_mapped(&mut small, word, usize::MAX, to_small);
        let Some(lexicons) = self.lexicons else {
            let [czech, slovak, english] = votes(&small).map(|votes| VOTE * (MAX_VOTE - votes));
            return [czech, slovak, english, VOTE * MAX_VOTE - NEUTRAL_VOTE];
        };
        let [czech, slovak, english] = lexicons.map(|lexicon| lexicon.and_then(|lexicon| lexicon.cost(&small)));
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
            // A name says little of the language around it.
            let divisor = if place > 0 && class == Class::Mixed { 4 } else { 1 };
            sums = std::array::from_fn(|index| sums[index] + u64::from(self.costs[id][index] / divisor));
        }
        sums
    }

    /// The language that all of `text` costs least in.
    pub fn language_of(&mut self, text: &[u8]) -> Language {
        let costs = self.costs_of(text);
        LANGUAGES[(0..LANGUAGES.len()).rev().min_by_key(|&index| costs[index]).unwrap_or(NEUTRAL)]
    }

    /// For each sentence of `text`, the place in `languages` of the one that it is in.
    pub fn turns(&mut self, text: &[u8], languages: &[Language]) -> Vec<u8> {
        let indexes: Vec<_> = languages
            .iter()
            .map(|language| LANGUAGES.iter().position(|known| known == language).unwrap_or(NEUTRAL))
            .collect();
        // For each language, the cheapest way through the sentences so far that ends in it.
        let mut totals = vec![0; languages.len()];
        let cheapest = |totals: &[u64]| (0..totals.len()).min_by_key(|&place| totals[place]).unwrap_or(0);
        // For each sentence: the cheapest language before it, and a bit for each that changes from that.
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
        let (mut turns, mut turn) = (vec![0; trail.len()], cheapest(&totals) as u8);
        for (slot, (best, changes)) in turns.iter_mut().zip(trail).rev() {
            *slot = turn;
            if changes >> turn & 1 == 1 {
                turn = best;
            }
        }
        turns
    }

    /// What so many windows of `text` show.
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
        // A table or a list is no change.
        prevailing.retain(|&index| index != NEUTRAL);
        prevailing.dedup();
        let scaled = |bytes: u64| (bytes * text.len() as u64 / sampled.iter().sum::<u64>().max(1)) as usize;
        Survey {
            bytes: std::array::from_fn(|index| (LANGUAGES[index], scaled(sampled[index]))),
            changes: prevailing.len().saturating_sub(1),
        }
    }
}

pub struct Survey {
    /// Czech, Slovak, English and none, each with about how many bytes are in it.
    pub bytes: [(Language, usize); 4],
    /// How often the language changes from one window to the next.
    pub changes: usize,
}

/// The share of `text`, in hundredths, that is letters and single spaces. Prose has over 90, and code about 65.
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
