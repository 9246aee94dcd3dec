//! Blending a first guess at a decision with what each context has seen of it.

use super::history::{CONTEXTS, PARENTS};
use crate::entropy::logistic::{clamp_logit, error, squash, stretch};
use crate::entropy::range::Coder;
use crate::error::Result;
use crate::wire::Reader;

/// Two for each context; the first guess, its adjustment, the match, and a constant.
const INPUTS: usize = 2 * CONTEXTS + 4;
const STATES: usize = 64;
/// The first guess is looked up in so many steps of one unit of logit.
const STEPS: usize = 16;

/// The weights that apply are the sum of one set from each of these groups.
const SETS_BY_SEEN: usize = 32;
const SETS_BY_MATCH: usize = 64;
const SETS_BY_PLACE: usize = 64;
const SETS: usize = 1 + SETS_BY_SEEN + SETS_BY_MATCH + SETS_BY_PLACE;

/// All that is learned about how far to trust what. A lexicon brings its own.
#[derive(Clone)]
pub struct Trust {
    /// By context, or last the match, then by its state and the first guess: what to add to
    /// that guess, in 65,536ths.
    corrections: Vec<[[i32; STEPS]; STATES]>,
    /// In 65,536ths.
    weights: Vec<[i32; INPUTS]>,
}

impl Default for Trust {
    fn default() -> Self {
        let mut weights = vec![[0; INPUTS]; SETS];
        weights[0][..CONTEXTS].fill(10_000);
        weights[0][CONTEXTS..2 * CONTEXTS].fill(8_000);
        weights[0][2 * CONTEXTS..].copy_from_slice(&[65_536, 0, 20_000, 0]);
        Self { corrections: vec![[[0; STEPS]; STATES]; CONTEXTS + 1], weights }
    }
}

impl Trust {
    fn values(&mut self) -> impl Iterator<Item = &mut i32> {
        self.corrections.as_flattened_mut().as_flattened_mut().iter_mut().chain(self.weights.as_flattened_mut())
    }

    pub fn write(mut self, out: &mut Vec<u8>) {
        out.extend(self.values().flat_map(|value| (((*value + 16) >> 5).clamp(-32_767, 32_767) as i16).to_le_bytes()));
    }

    pub fn read(input: &mut Reader) -> Result<Self> {
        let mut trust = Self::default();
        for value in trust.values() {
            *value = i32::from(i16::from_le_bytes(input.array()?)) << 5;
        }
        Ok(trust)
    }
}

/// What is known of one decision before the contexts are asked.
pub struct Guess {
    pub logit: i32,
    /// The part of `logit` that was learned from this text.
    pub adjustment: i32,
    /// The side that the match expects, and how far to trust it, from 1 to 31.
    pub expected: Option<(bool, usize)>,
    /// Below 64.
    pub place: usize,
}

/// How fast the trust changes: each is a shift, so more is slower.
#[derive(Clone, Copy)]
pub struct Rates {
    pub corrections: u32,
    pub weights: u32,
}

/// `65536 / (count + 1.5)`, halved; the last holds from then on.
const COUNTER_RATES: [i32; 16] =
    [21845, 13107, 9362, 7281, 5957, 5041, 4369, 3855, 3449, 3120, 2849, 2621, 2427, 2259, 1700, 700];

/// A counter is its probability in the high half, then 8 bits of its context's hash, its last
/// four outcomes, and a count of 4 bits.
#[inline(always)]
fn state_of(counter: u32) -> usize {
    const FIRST_STATE: [u8; 16] = [0, 2, 4, 8, 16, 32, 32, 32, 32, 32, 32, 32, 48, 48, 48, 48];
    (usize::from(FIRST_STATE[counter as usize & 15]) + (counter as usize >> 4 & 15)) % STATES
}

impl Trust {
    /// Codes one decision with the first `USED` contexts, whose counters lie at `node` within
    /// the lines that `hashes` choose.
    #[inline(always)]
    #[allow(clippy::too_many_arguments, reason = "one call site, inlined")]
    pub fn decide<const USED: usize>(
        &mut self,
        coder: &mut impl Coder,
        counters: &mut [u32],
        hashes: &[u32; CONTEXTS],
        node: u32,
        guess: &Guess,
        rates: Rates,
        right: bool,
    ) -> bool {
        let base = clamp_logit(guess.logit);
        let step = ((base >> 8) + STEPS as i32 / 2).clamp(0, STEPS as i32 - 1) as usize;
        let mask = counters.len() - 1;
        let mut inputs = [0; INPUTS];
        let mut found = [0; USED];
        let mut seen = 0;
        for i in 0..USED {
            let tag = (hashes[i].wrapping_mul(0x2f0b_4c47) >> 24) << 8;
            let counter = counters[(hashes[i] ^ node) as usize & mask];
            let is_seen = (counter & 0xff00 == tag) & (counter != 0);
            found[i] = std::hint::select_unpredictable(is_seen, counter, 0x8000_0000 | tag);
            seen |= usize::from(is_seen) << i;
            inputs[i] = clamp_logit(self.corrections[i][state_of(found[i])][step] >> 8);
            inputs[CONTEXTS + i] = (stretch((found[i] >> 16) as u16) - base) * i32::from(is_seen);
        }
        let match_state = guess.expected.map_or(0, |(side, trust)| trust << 1 | usize::from(side)) % STATES;
        let match_input = clamp_logit(self.corrections[CONTEXTS][match_state][step] >> 8);
        inputs[2 * CONTEXTS..].copy_from_slice(&[base, clamp_logit(guess.adjustment), match_input, 256]);

        let sets = [
            0,
            1 + (seen >> 1) % SETS_BY_SEEN,
            1 + SETS_BY_SEEN + match_state,
            1 + SETS_BY_SEEN + SETS_BY_MATCH + guess.place,
        ];
        let mut sum = 0i32;
        let chosen = sets.map(|set| &self.weights[set]);
        for k in 0..INPUTS {
            let weight = chosen.iter().fold(0i32, |weight, set| weight.wrapping_add(set[k]));
            sum = sum.wrapping_add((weight >> 4).wrapping_mul(inputs[k]) >> 4);
        }
        let p = squash(sum >> 8);
        let right = coder.bit(right, p);

        let miss = error(right, p);
        let steps = inputs.map(|input| (miss * input + (1 << rates.weights >> 1)) >> rates.weights);
        for set in sets {
            self.weights[set].iter_mut().zip(steps).for_each(|(weight, step)| *weight = weight.wrapping_add(step));
        }
        let mut correct = |table: usize, state: usize, input: i32| {
            let correction = &mut self.corrections[table][state][step];
            *correction = correction.wrapping_add(error(right, squash(base + input)) >> rates.corrections);
        };
        correct(CONTEXTS, match_state, match_input);
        for i in 0..USED {
            let slot = &mut counters[(hashes[i] ^ node) as usize & mask];
            let is_kept = (seen | 1) & (1 << PARENTS[i] | 1 << i) != 0;
            let (counter, old) = (found[i], (found[i] >> 16) as i32);
            let new = old + (((i32::from(right) * 65_535 - old) * COUNTER_RATES[counter as usize & 15]) >> 15);
            let outcomes = counter << 1 & 0xe0 | u32::from(right) << 4;
            let count = ((counter & 15) + 1).min(15);
            *slot = std::hint::select_unpredictable(
                is_kept,
                (new as u32) << 16 | counter & 0xff00 | outcomes | count,
                *slot,
            );
            correct(i, state_of(found[i]), inputs[i]);
        }
        right
    }
}
