//! Choices that mostly repeat what was chosen in the same circumstances (docs/format-xml.md, "Value predictor").
//!
//! A good guess takes one decision instead of a whole index, and a sure one skips the mixer.

use super::logistic::hash;
use super::mixer::{Contexts, Mixer};
use super::range::Coder;
use crate::format::wire::bit_length;

/// The last so many contexts of a choice remember its value.
const REMEMBERING: usize = 3;
const MAX_STREAK: u32 = 63;
const MAX_VALUE: u32 = (1 << 18) - 1;

/// From this streak on, a guess that no context disagrees with is sure.
const MIN_SURE: u32 = 4;
/// From this one on, a place's own last value is tried before any context is.
const MIN_SETTLED: u8 = 40;

/// What one place has been choosing.
#[derive(Clone, Copy)]
pub struct LastValue {
    pub value: u32,
    streak: u8,
    probability: u16,
}

impl Default for LastValue {
    fn default() -> Self {
        Self { value: 0, streak: 0, probability: 65_000 }
    }
}

/// Codes a flag that is nearly always set.
#[inline(always)]
fn sure(coder: &mut impl Coder, probability: &mut u16, flag: bool) -> bool {
    let flag = coder.bit(flag, u32::from(*probability) | 1);
    *probability =
        if flag { *probability + (65_535 - *probability).div_ceil(256) } else { *probability - (*probability >> 8) };
    flag
}

pub struct ValuePredictor<const N: usize> {
    pub mixer: Mixer<N>,
    /// A value in the top 18 bits, then 8 bits of the context's hash, and its streak.
    memories: Vec<u32>,
    /// By kind and streak, the probability that a sure guess is right.
    probabilities: Vec<[u16; MAX_STREAK as usize + 1]>,
    kinds: usize,
}

impl<const N: usize> ValuePredictor<N> {
    /// As [`Mixer::new`]. The mixer has as many kinds again, for the guesses.
    pub fn new(kinds: usize, decisions: usize, max_bits: u32) -> Self {
        let memories = vec![0; 1 << bit_length(decisions as u64).clamp(12, 17)];
        Self {
            mixer: Mixer::new(2 * kinds, decisions, max_bits),
            memories,
            probabilities: vec![[64_000; _]; kinds],
            kinds,
        }
    }

    /// Codes `value`, at a place whose earlier choices `last_value` has.
    #[inline(always)]
    pub fn choice(
        &mut self,
        coder: &mut impl Coder,
        kind: usize,
        last_value: &mut LastValue,
        contexts: impl FnOnce() -> [u32; N],
        value: u32,
    ) -> u32 {
        if last_value.streak >= MIN_SETTLED && sure(coder, &mut last_value.probability, value == last_value.value) {
            return last_value.value;
        }
        let value = self.consult(coder, kind, contexts(), value);
        last_value.streak = if value == last_value.value { last_value.streak + 1 } else { 0 }.min(MIN_SETTLED);
        last_value.value = value;
        value
    }

    /// Codes `value` by what the contexts remember. Of those that are as sure, the later one is believed.
    fn consult(&mut self, coder: &mut impl Coder, kind: usize, contexts: [u32; N], value: u32) -> u32 {
        let mask = self.memories.len() - 1;
        let keys: [u32; REMEMBERING] =
            std::array::from_fn(|i| hash(contexts[N - REMEMBERING + i], (kind * REMEMBERING + i) as u32));
        let tag = |key: u32| key >> 24 << 6;
        let memories = keys.map(|key| {
            Some(self.memories[key as usize & mask]).filter(|memory| memory & 0x3fc0 == tag(key)).unwrap_or(0)
        });
        let surest = memories
            .into_iter()
            .fold(0, |best, memory| if memory & MAX_STREAK >= best & MAX_STREAK { memory } else { best });
        let (guess, streak) = (surest >> 14, surest & MAX_STREAK);
        let disagrees = |memory: u32| memory != 0 && memory >> 14 != guess;

        let is_right = if streak >= MIN_SURE && !memories.into_iter().any(disagrees) {
            sure(coder, &mut self.probabilities[kind][streak as usize], value == guess)
        } else {
            let votes = memories.into_iter().fold(0, |votes, memory| {
                votes << 4 | bit_length((memory & MAX_STREAK).into()) << 1 | u32::from(disagrees(memory))
            });
            let mut about_guess = contexts.map(|context| context.wrapping_add(guess.wrapping_mul(0x6c8e_9cf5)));
            about_guess[0] = about_guess[0].wrapping_add(votes << 20);
            about_guess[N - 1] = votes;
            self.mixer.flag(coder, &Contexts::new(self.kinds + kind, about_guess), value == guess)
        };
        let value = if is_right { guess } else { self.index(coder, kind, contexts, guess, value) };

        for (key, memory) in keys.into_iter().zip(memories) {
            let streak = if memory >> 14 == value { (memory & MAX_STREAK).min(MAX_STREAK - 1) } else { 0 };
            self.memories[key as usize & mask] = value.min(MAX_VALUE) << 14 | tag(key) | (streak + 1);
        }
        value
    }

    /// Codes a value that is not the `guess`.
    #[inline(never)]
    fn index(&mut self, coder: &mut impl Coder, kind: usize, mut contexts: [u32; N], guess: u32, value: u32) -> u32 {
        contexts[N - 1] = hash(contexts[0], guess);
        self.mixer.index(coder, &Contexts::new(kind, contexts), value)
    }
}
