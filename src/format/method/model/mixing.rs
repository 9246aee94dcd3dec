//! Context mixing: correcting a first guess with each context's counter (docs/format-model.md, "A decision").

use super::contexts::{CONTEXTS, PARENTS};
use crate::error::Result;
use crate::format::entropy::logistic::{clamp_logit, prediction_error, squash, stretch};
use crate::format::wire::Reader;
use std::hint::select_unpredictable;

/// The mixer's inputs: two for each context, then the first guess, its adjustment, the match model and a bias.
const INPUTS: usize = 2 * CONTEXTS + 4;
const MATCH_INPUT: usize = 2 * CONTEXTS + 2;
/// The index of the match model's corrections, which come after those of the contexts.
const MATCH: usize = CONTEXTS;
const STATES: usize = 64;
/// The first guess is quantized to this many steps, each one unit of logit wide, to index the corrections.
const STEPS: usize = 16;

/// The mixer's weights are the sum of a shared set and one set from each of these groups. They are selected by which
/// contexts have been seen, by the state of the match, and by the place in the word and the tree.
const SETS_BY_SEEN: usize = 32;
const SETS_BY_MATCH: usize = 64;
const SETS_BY_PLACE: usize = 64;
const SETS: usize = 1 + SETS_BY_SEEN + SETS_BY_MATCH + SETS_BY_PLACE;

/// The learned state of the mixer. A lexicon supplies trained initial values.
#[derive(Clone)]
pub struct Calibration {
    /// Adaptive probability maps: what to add to the first guess, in 65,536ths. Indexed by the context (or `MATCH`),
    /// the state of its counter, and the step of the guess.
    corrections: Vec<[[i32; STEPS]; STATES]>,
    /// In 65,536ths.
    weights: Vec<[i32; INPUTS]>,
}

impl Default for Calibration {
    fn default() -> Self {
        let mut weights = vec![[0; INPUTS]; SETS];
        weights[0][..CONTEXTS].fill(10_000);
        weights[0][CONTEXTS..2 * CONTEXTS].fill(8_000);
        weights[0][2 * CONTEXTS..].copy_from_slice(&[65_536, 0, 20_000, 0]);
        Self { corrections: vec![[[0; STEPS]; STATES]; CONTEXTS + 1], weights }
    }
}

impl Calibration {
    fn values(&mut self) -> impl Iterator<Item = &mut i32> {
        self.corrections.as_flattened_mut().as_flattened_mut().iter_mut().chain(self.weights.as_flattened_mut())
    }

    pub fn read(input: &mut Reader) -> Result<Self> {
        let mut calibration = Self::default();
        for value in calibration.values() {
            *value = i32::from(i16::from_le_bytes(input.array()?)) << 5;
        }
        Ok(calibration)
    }
}

/// What is known about one binary decision before the counters are looked up.
pub struct Guess {
    pub logit: i32,
    /// The part of `logit` that was learned from this text.
    pub adjustment: i32,
    /// The side that the match expects, and the confidence in it, from 1 to 31.
    pub expected: Option<(bool, usize)>,
    /// The last symbol's place in its word, and the depth in the tree. Below 64.
    pub place: usize,
}

/// Learning rates as right shifts, so a larger one is slower.
#[derive(Clone, Copy)]
pub struct Rates {
    pub corrections: u32,
    pub weights: u32,
}

/// A counter's learning rate by its count, in 32,768ths: `1 / (count + 1.5)`, and slower for the last two counts.
const COUNTER_RATES: [i32; 16] =
    [21845, 13107, 9362, 7281, 5957, 5041, 4369, 3855, 3449, 3120, 2849, 2621, 2427, 2259, 1700, 700];

/// What one context has seen at one node. From the top: a probability in 16 bits, 8 check bits of the context's hash,
/// the last four outcomes, and a count in 4 bits.
#[derive(Clone, Copy)]
struct Counter(u32);

impl Counter {
    const TAG: u32 = 0xff00;

    /// The counter of the context with this `hash`, and whether `slot` held it. If not, it is new, at even odds.
    #[inline(always)]
    fn find(slot: u32, hash: u32) -> (Self, bool) {
        let tag = (hash.wrapping_mul(0x2f0b_4c47) >> 24) << 8;
        let is_seen = (slot & Self::TAG == tag) & (slot != 0);
        (Self(select_unpredictable(is_seen, slot, 0x8000_0000 | tag)), is_seen)
    }

    #[inline(always)]
    fn probability(self) -> u16 {
        (self.0 >> 16) as u16
    }

    #[inline(always)]
    fn count(self) -> usize {
        self.0 as usize & 15
    }

    /// A bit history below `STATES`: the count, roughly, with the last outcomes.
    #[inline(always)]
    fn state(self) -> usize {
        // A count `n` below 4 has only `n` outcomes, and so needs only `1 << n` states.
        const FIRST_STATE: [u8; 16] = [0, 2, 4, 8, 16, 32, 32, 32, 32, 32, 32, 32, 48, 48, 48, 48];
        (usize::from(FIRST_STATE[self.count()]) + (self.0 as usize >> 4 & 15)) % STATES
    }

    #[inline(always)]
    fn updated(self, right: bool) -> u32 {
        let old = i32::from(self.probability());
        let new = old + (((i32::from(right) * 65_535 - old) * COUNTER_RATES[self.count()]) >> 15);
        let outcomes = self.0 << 1 & 0xe0 | u32::from(right) << 4;
        (new as u32) << 16 | self.0 & Self::TAG | outcomes | (self.count() as u32 + 1).min(15)
    }
}

/// The mixer's inputs for one decision, from the first `USED` contexts, and what is needed to update them.
pub struct Evidence<const USED: usize> {
    /// The first guess, and the step that it lies in.
    base: i32,
    step: usize,
    counters: [Counter; USED],
    /// Where each counter is kept, before it is masked to the size of the table.
    slots: [u32; USED],
    /// Bit `i` is set if context `i` has a counter at this node.
    seen: usize,
    match_state: usize,
    inputs: [i32; INPUTS],
    weight_sets: [usize; 4],
}

impl<const USED: usize> Evidence<USED> {
    /// Looks up the counters of `node`, which is a position within the cache lines that `hashes` select.
    #[inline(always)]
    pub fn gather(
        calibration: &Calibration,
        table: &[u32],
        hashes: &[u32; CONTEXTS],
        node: u32,
        guess: &Guess,
    ) -> Self {
        debug_assert!(table.len().is_power_of_two() && node < 16 && guess.place < SETS_BY_PLACE);
        let base = clamp_logit(guess.logit);
        let step = ((base >> 8) + STEPS as i32 / 2).clamp(0, STEPS as i32 - 1) as usize;
        let correction = |source: usize, state: usize| clamp_logit(calibration.corrections[source][state][step] >> 8);

        let slots = std::array::from_fn(|i| hashes[i] ^ node);
        let (mut inputs, mut counters, mut seen) = ([0; INPUTS], [Counter(0); USED], 0);
        for i in 0..USED {
            let (counter, is_seen) = Counter::find(table[slots[i] as usize & (table.len() - 1)], hashes[i]);
            counters[i] = counter;
            seen |= usize::from(is_seen) << i;
            inputs[i] = correction(i, counter.state());
            inputs[CONTEXTS + i] = (stretch(counter.probability()) - base) * i32::from(is_seen);
        }
        let match_state = guess.expected.map_or(0, |(side, confidence)| confidence << 1 | usize::from(side)) % STATES;
        let others = [base, clamp_logit(guess.adjustment), correction(MATCH, match_state), 256];
        inputs[2 * CONTEXTS..].copy_from_slice(&others);

        let weight_sets = [
            0,
            1 + (seen >> 1) % SETS_BY_SEEN,
            1 + SETS_BY_SEEN + match_state,
            1 + SETS_BY_SEEN + SETS_BY_MATCH + guess.place,
        ];
        Self { base, step, counters, slots, seen, match_state, inputs, weight_sets }
    }

    /// Counts the outcome in each context that was seen here, or whose parent was.
    #[inline(always)]
    pub fn update_counters(&self, table: &mut [u32], right: bool) {
        for (i, counter) in self.counters.iter().enumerate() {
            let slot = &mut table[self.slots[i] as usize & (table.len() - 1)];
            // Context 0 counts as seen, so that its children can always start.
            let is_kept = (self.seen | 1) & (1 << PARENTS[i] | 1 << i) != 0;
            *slot = select_unpredictable(is_kept, counter.updated(right), *slot);
        }
    }
}

impl Calibration {
    /// The probability of going right.
    #[inline(always)]
    pub fn mix<const USED: usize>(&self, evidence: &Evidence<USED>) -> u32 {
        let sets = evidence.weight_sets.map(|set| &self.weights[set]);
        let mut sum = 0i32;
        for (k, &input) in evidence.inputs.iter().enumerate() {
            let weight = sets.iter().fold(0i32, |weight, set| weight.wrapping_add(set[k]));
            sum = sum.wrapping_add((weight >> 4).wrapping_mul(input) >> 4);
        }
        squash(sum >> 8)
    }

    /// Moves the weights and corrections that gave `probability` toward the outcome.
    #[inline(always)]
    pub fn learn<const USED: usize>(&mut self, evidence: &Evidence<USED>, probability: u32, right: bool, rates: Rates) {
        let error = prediction_error(right, probability);
        let changes = evidence.inputs.map(|input| (error * input + (1 << rates.weights >> 1)) >> rates.weights);
        for set in evidence.weight_sets {
            self.weights[set]
                .iter_mut()
                .zip(changes)
                .for_each(|(weight, change)| *weight = weight.wrapping_add(change));
        }

        let mut correct = |source: usize, state: usize, input: i32| {
            let correction = &mut self.corrections[source][state][evidence.step];
            let error = prediction_error(right, squash(evidence.base + input));
            *correction = correction.wrapping_add(error >> rates.corrections);
        };
        correct(MATCH, evidence.match_state, evidence.inputs[MATCH_INPUT]);
        for i in 0..USED {
            correct(i, evidence.counters[i].state(), evidence.inputs[i]);
        }
    }
}
