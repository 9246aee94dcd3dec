//! Coding values that usually equal the last one in the same context (docs/format-xml.md, "Value predictor").
//!
//! A right guess takes one decision instead of a whole number, and a confident guess skips the mixer. A *streak* is
//! how many times in a row a context has had the same value.

use super::logistic::hash;
use super::mixer::{Contexts, Mixer};
use super::range::Coder;
use crate::format::wire::bit_length;

/// How many of a value's contexts, counted from the last, remember it.
const REMEMBERING: usize = 3;

// A memory holds a value in its top 18 bits, then a tag of 8 bits from the context's hash, then a streak of 6 bits.
const VALUE_SHIFT: u32 = 14;
const TAG_MASK: u32 = 0x3fc0;
const MAX_STREAK: u32 = 63;
const MAX_VALUE: u32 = (1 << 18) - 1;

/// From this streak on, a guess that no context disagrees with is *sure*: it is coded without the mixer.
const MIN_SURE: u32 = 4;
/// From this streak on, a [`LastValue`] is tried before any context is looked up.
const MIN_SETTLED: u8 = 40;

/// The last value of one field or other source of values. The caller keeps one for each.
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
    /// A hash table of the last value in each context.
    memories: Vec<u32>,
    /// By kind and streak, the probability that a sure guess is right.
    probabilities: Vec<[u16; MAX_STREAK as usize + 1]>,
    kinds: usize,
}

impl<const N: usize> ValuePredictor<N> {
    /// The arguments are those of [`Mixer::new`]. The mixer gets a second set of kinds, for whether a guess is right.
    pub fn new(kinds: usize, decisions: usize, max_bits: u32) -> Self {
        let memories = vec![0; 1 << bit_length(decisions as u64).clamp(12, 17)];
        Self {
            mixer: Mixer::new(2 * kinds, decisions, max_bits),
            memories,
            probabilities: vec![[64_000; _]; kinds],
            kinds,
        }
    }

    /// Codes `value`, and updates the `last_value` of its source.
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

    /// Codes `value` by what the contexts remember. The longest streak gives the guess; of equal ones, the last.
    fn consult(&mut self, coder: &mut impl Coder, kind: usize, contexts: [u32; N], value: u32) -> u32 {
        let mask = self.memories.len() - 1;
        let keys: [u32; REMEMBERING] =
            std::array::from_fn(|i| hash(contexts[N - REMEMBERING + i], (kind * REMEMBERING + i) as u32));
        let tag = |key: u32| key >> 24 << 6;
        let memories = keys.map(|key| {
            Some(self.memories[key as usize & mask]).filter(|memory| memory & TAG_MASK == tag(key)).unwrap_or(0)
        });
        let surest = memories
            .into_iter()
            .fold(0, |best, memory| if memory & MAX_STREAK >= best & MAX_STREAK { memory } else { best });
        let (guess, streak) = (surest >> VALUE_SHIFT, surest & MAX_STREAK);
        let disagrees = |memory: u32| memory != 0 && memory >> VALUE_SHIFT != guess;

        let is_right = if streak >= MIN_SURE && !memories.into_iter().any(disagrees) {
            sure(coder, &mut self.probabilities[kind][streak as usize], value == guess)
        } else {
            // Four bits for each memory: the bit length of its streak, and whether it disagrees.
            let votes = memories.into_iter().fold(0, |votes, memory| {
                votes << 4 | bit_length((memory & MAX_STREAK).into()) << 1 | u32::from(disagrees(memory))
            });
            // Whether the guess is right is predicted from the contexts combined with the guess, and from the votes.
            let mut about_guess = contexts.map(|context| context.wrapping_add(guess.wrapping_mul(0x6c8e_9cf5)));
            about_guess[0] = about_guess[0].wrapping_add(votes << 20);
            about_guess[N - 1] = votes;
            self.mixer.flag(coder, &Contexts::new(self.kinds + kind, about_guess), value == guess)
        };
        let value = if is_right { guess } else { self.index(coder, kind, contexts, guess, value) };

        for (key, memory) in keys.into_iter().zip(memories) {
            let streak = if memory >> VALUE_SHIFT == value { (memory & MAX_STREAK).min(MAX_STREAK - 1) } else { 0 };
            self.memories[key as usize & mask] = value.min(MAX_VALUE) << VALUE_SHIFT | tag(key) | (streak + 1);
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
