//! Context mixing for bits and numbers (docs/format.md, "Mixer").
//!
//! Each context selects an adaptive probability in a hash table. A weighted sum of their logits predicts a binary
//! decision, and the weights learn by gradient descent. Numbers are coded as series of such decisions.

use super::logistic::{hash, prediction_error, squash, stretch};
use super::range::Coder;
use crate::format::wire::bit_length;

// A slot holds a probability in its high half, then a tag of 10 bits from the context's hash, then a count of 6 bits.
const MAX_COUNT: usize = 63;
const TAG_MASK: u32 = 0xffc0;
/// A slot with a probability of one half, and no tag or count.
const FRESH_SLOT: u32 = 0x8000_0000;

const CACHE_LINE: usize = 64;
const SLOTS_PER_LINE: usize = CACHE_LINE / size_of::<u32>();
/// How many weight sets each kind of value has.
const SETS: usize = 4;

/// Which of a context's four weights applies, by how often its slot has been used.
#[inline(always)]
fn confidence(slot: u32) -> usize {
    const BY_COUNT: [u8; MAX_COUNT + 1] = {
        let mut table = [3; MAX_COUNT + 1];
        (table[0], table[1], table[2], table[3], table[4], table[5]) = (0, 0, 1, 2, 2, 2);
        table
    };
    usize::from(BY_COUNT[slot as usize & MAX_COUNT]) & 3
}

/// Codes binary decisions, each predicted from `N` contexts.
pub struct Mixer<const N: usize> {
    /// The table starts at `first_slot`, which is aligned to a cache line.
    slots: Vec<u32>,
    first_slot: usize,
    mask: usize,
    /// By weight set, context and confidence, in 65,536ths.
    weights: Vec<[[i32; 4]; N]>,
    /// By count, how far a probability moves toward each outcome, in 32,768ths.
    rates: [i32; MAX_COUNT + 1],
}

/// The hashed contexts of one value.
#[derive(Clone, Copy)]
pub struct Contexts<const N: usize> {
    hashes: [u32; N],
    /// The first of the weight sets that it uses.
    set: usize,
}

impl<const N: usize> Contexts<N> {
    /// `kind` keeps different uses of one mixer apart, and is below its number of kinds.
    #[inline]
    pub fn new(kind: usize, contexts: [u32; N]) -> Self {
        Self { hashes: std::array::from_fn(|i| hash(contexts[i], (kind * N + i) as u32)), set: kind * SETS }
    }

    /// The same contexts, each extended by `value`.
    #[inline]
    fn refined(&self, value: u32) -> Self {
        Self { hashes: self.hashes.map(|context| hash(context, value)), set: self.set }
    }
}

impl<const N: usize> Mixer<N> {
    /// A mixer with room for about `decisions` distinct decisions, within `2^max_bits` slots.
    pub fn new(kinds: usize, decisions: usize, max_bits: u32) -> Self {
        let bits = bit_length((decisions * N) as u64).clamp(14, max_bits);
        // Weights start at 1.5 / (N + 1), and a slot with a count of n adapts at a rate of 1 / (n + 1.5).
        let weight = 98_304 / (N as i32 + 1);
        let rates = std::array::from_fn(|count| 65_536 / (2 * count as i32 + 3));
        let slots = vec![0u32; (1 << bits) + SLOTS_PER_LINE];
        let first_slot = slots.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<u32>();
        Self { slots, first_slot, mask: (1 << bits) - 1, weights: vec![[[weight; 4]; N]; kinds * SETS], rates }
    }

    /// For nearly stationary sources: a slot that has reached the highest count adapts half as fast.
    pub fn steady(mut self) -> Self {
        self.rates[MAX_COUNT] /= 2;
        self
    }

    /// Codes one decision. `node` distinguishes it from others in the same contexts; `set` is a weight set below 4.
    #[inline(always)]
    pub fn decide(&mut self, coder: &mut impl Coder, contexts: &Contexts<N>, node: u32, set: usize, bit: bool) -> bool {
        let (slots, mask) = (&mut self.slots[self.first_slot..][..=self.mask], self.mask);
        let weights = &mut self.weights[contexts.set + set];
        // Predict. For each context, keep the index of its slot, the slot, and its logit.
        let mut found = [(0, 0, 0); N];
        let mut sum = 0;
        for (i, &context) in contexts.hashes.iter().enumerate() {
            // A small `node` changes only the low bits, so the decisions of one value stay in one cache line.
            let index = (context ^ node) as usize & mask;
            let (slot, tag) = (slots[index], context >> 22 << 6);
            // A slot that is empty, or that belongs to another context, starts afresh.
            let slot = std::hint::select_unpredictable(slot & TAG_MASK == tag && slot != 0, slot, FRESH_SLOT | tag);
            let input = stretch((slot >> 16) as u16);
            sum += i64::from(input) * i64::from(weights[i][confidence(slot)]);
            found[i] = (index, slot, input);
        }
        let p = squash((sum >> 16) as i32);
        let bit = coder.bit(bit, p);
        // Learn: each weight follows the gradient, and each probability moves toward the outcome.
        let error = prediction_error(bit, p) >> 2;
        for (weights, (index, slot, input)) in weights.iter_mut().zip(found) {
            let count = slot as usize & MAX_COUNT;
            let weight = &mut weights[confidence(slot)];
            *weight = weight.wrapping_add((error * input + (1 << 13)) >> 14);
            let old = (slot >> 16) as i32;
            let new = old + (((i32::from(bit) * 65_535 - old) * self.rates[count]) >> 15);
            slots[index] = (new as u32) << 16 | ((slot & 0xffff) + u32::from(count < MAX_COUNT));
        }
        bit
    }

    pub fn flag(&mut self, coder: &mut impl Coder, contexts: &Contexts<N>, flag: bool) -> bool {
        self.decide(coder, contexts, 0, 0, flag)
    }

    /// Codes the low `count` bits of `value`, highest first. The slots of each four bits share a cache line.
    #[inline]
    fn digits(&mut self, coder: &mut impl Coder, contexts: &Contexts<N>, set: usize, value: u64, count: u32) -> u64 {
        let (mut contexts, mut coded, mut node) = (*contexts, 0, 1);
        for shift in (0..count).rev() {
            // `node` is a 1 followed by the bits so far. After four bits it is hashed into the contexts.
            if node >= 16 {
                (contexts, node) = (contexts.refined(node), 1);
            }
            let bit = self.decide(coder, &contexts, node, set, value >> shift & 1 == 1);
            (coded, node) = (coded << 1 | u64::from(bit), node << 1 | u32::from(bit));
        }
        coded
    }

    pub fn byte(&mut self, coder: &mut impl Coder, contexts: &Contexts<N>, byte: u8) -> u8 {
        self.digits(coder, contexts, 0, byte.into(), 8) as u8
    }

    /// Codes a number whose bit `length` is known. Up to `modelled` bits below its top bit are predicted, and the
    /// rest are raw.
    #[inline]
    pub fn mantissa(
        &mut self,
        coder: &mut impl Coder,
        contexts: &Contexts<N>,
        value: u64,
        length: u32,
        modelled: u32,
    ) -> u64 {
        if length <= 1 {
            return length.into();
        }
        let modelled = modelled.min(length - 1);
        let raw = length - 1 - modelled;
        let high = self.digits(coder, &contexts.refined(256 + length), 3, value >> raw, modelled);
        (1 << modelled | high) << raw | coder.raw(value, raw)
    }

    /// Codes a number that is usually small, such as an index or a count: its bit length in unary, then its bits.
    pub fn index(&mut self, coder: &mut impl Coder, contexts: &Contexts<N>, value: u32) -> u32 {
        let mut length = 0;
        while length < 32 {
            let is_longer = bit_length(value.into()) > length;
            if !self.decide(coder, contexts, length, length.min(2) as usize, is_longer) {
                break;
            }
            length += 1;
        }
        self.mantissa(coder, contexts, value.into(), length, 16) as u32
    }

    /// Codes a number of any size: whether it is 0, its bit length, then its bits, of which `modelled` are predicted.
    pub fn magnitude(&mut self, coder: &mut impl Coder, contexts: &Contexts<N>, value: u64, modelled: u32) -> u64 {
        if !self.decide(coder, contexts, 0, 0, value != 0) {
            return 0;
        }
        let length = 1 + self.digits(coder, contexts, 2, u64::from(bit_length(value).saturating_sub(1)), 6) as u32;
        self.mantissa(coder, contexts, value, length, modelled)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::entropy::range::{Decoder, encoded};

    fn script(coder: &mut impl Coder) {
        let mut mixer = Mixer::<2>::new(3, 1000, 16);
        let mut random = fastrand::Rng::with_seed(4);
        for turn in 0..5000 {
            let value = random.u64(..).checked_shr(random.u32(..66)).unwrap_or(0);
            let contexts = |kind| Contexts::new(kind, [0, turn % 7]);
            assert_eq!(mixer.byte(coder, &contexts(0), value as u8), value as u8);
            assert_eq!(mixer.index(coder, &contexts(1), value as u32), value as u32);
            assert_eq!(mixer.magnitude(coder, &contexts(2), value, turn % 9), value);
        }
    }

    #[test]
    fn round_trips() {
        script(&mut Decoder::new(&encoded(|encoder| script(encoder))));
    }

    #[test]
    fn what_a_context_settles_costs_little() {
        let mut mixer = Mixer::<2>::new(1, 100_000, 20);
        let coded = encoded(|encoder| {
            for turn in 0..100_000 {
                mixer.index(encoder, &Contexts::new(0, [0, turn % 7]), turn % 7 * 100);
            }
        });
        assert!(coded.len() < 150, "{}", coded.len());
    }
}
