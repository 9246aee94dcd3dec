//! The distinct runs of a text, with their counts.

use super::runs::for_each_run;
use crate::format::alphabet::{Interner, Tally};
use crate::format::method::compact::{CAPITAL_FLAG, ENDS_WORD, STARTS_WORD};
use crate::format::text::case::{push_mapped, to_small};
use crate::format::text::chars::{KINDS, Kind};

/// Beyond so many distinct words, a text is better read as bytes.
const MAX_WORDS: usize = 1 << 20;
/// Each run's slot is fetched so many runs before it is needed.
const AHEAD: usize = 16;

#[derive(Default)]
pub struct Vocabulary {
    pub runs: Tally<u32>,
    /// For each run, whether it starts and ends a word.
    flags: Vec<u8>,
}

/// The capitalised words that are coded as a flag and their small form.
#[derive(Default)]
pub struct Capitals {
    /// The flag, as a run of its own.
    pub flag: u32,
    pub small_forms: Vec<Option<u32>>,
}

impl Vocabulary {
    /// The vocabulary of `text` and the number of each run in turn, or `None` if it is too large.
    pub fn of(text: &[u8]) -> Option<(Self, Vec<u32>)> {
        // The words of a text grow about as the square root of its length.
        let interner = Interner::with_capacity(24 * text.len().isqrt());
        let (mut runs, mut flags) = (Tally::<u32> { interner, counts: Vec::new() }, Vec::new());
        let mut ids = Vec::with_capacity(text.len() / 4);
        let max_bytes = (1 << 22) + text.len() / 4;
        let (mut waiting, mut turn) = ([(0, 0, false); AHEAD], 0);
        // Queues a run, counts the one whose turn it is, and tells whether there is room for more.
        let mut add = |start: usize, length: usize, is_word: bool| {
            runs.interner.prepare(&text[start..], length);
            turn = (turn + 1) % AHEAD;
            let (start, length, is_word) = std::mem::replace(&mut waiting[turn], (start, length, is_word));
            if length > 0 {
                let id = runs.add_prefix(&text[start..], length, 1);
                ids.push(id);
                if id as usize == flags.len() {
                    flags.push((STARTS_WORD | ENDS_WORD) * u8::from(is_word));
                    return flags.len() < MAX_WORDS && runs.interner.strings().total_bytes() < max_bytes;
                }
            }
            true
        };
        // Runs of no bytes push the last ones out of the queue.
        let fits = for_each_run(text, &mut add) && (0..AHEAD).all(|_| add(0, 0, false));
        fits.then_some((Self { runs, flags }, ids))
    }

    /// Each run's flags, spelling and count.
    pub fn iter(&self) -> impl Iterator<Item = (u8, &[u8], u32)> {
        self.runs.iter().zip(&self.flags).map(|((spelling, count), &flags)| (flags, spelling, count))
    }

    /// The small form of a capitalised word, if that is common too. So names keep their capital.
    fn small_form(&self, run: usize, small: &mut Vec<u8>) -> Option<u32> {
        let (word, counts) = (self.runs.interner.get(run as u32), &self.runs.counts);
        if self.flags[run] == 0 || KINDS.first(word).0 != Kind::Upper {
            return None;
        }
        small.clear();
        push_mapped(small, word, 1, to_small);
        self.runs.interner.find(small).filter(|&id| id as usize != run && counts[id as usize] >= counts[run] / 3)
    }

    /// Moves the counts of capitalised words to their small forms and to a flag.
    pub fn fold_capitals(&mut self) -> Capitals {
        let (mut small, mut small_forms, mut total) = (Vec::new(), vec![None; self.flags.len()], 0);
        for (run, small_form) in small_forms.iter_mut().enumerate() {
            *small_form = self.small_form(run, &mut small);
            if let Some(id) = *small_form {
                let count = std::mem::take(&mut self.runs.counts[run]);
                self.runs.counts[id as usize] += count;
                total += count;
            }
        }
        let flag = self.runs.add(CAPITAL_FLAG, total);
        debug_assert_eq!(flag as usize, self.flags.len(), "no run of a text mixes a letter and a sign");
        self.flags.push(STARTS_WORD);
        Capitals { flag, small_forms }
    }
}
