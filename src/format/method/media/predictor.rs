//! Context mixing for binary decisions: hashed counters for each context, and a logistic mixer
//! (docs/format-media.md, "Predictor").

use crate::format::entropy::logistic::{adapt, hash, prediction_error, squash, stretch};
use crate::format::entropy::range::Coder;
use crate::format::wire::bit_length;
use crate::system::cpu::prefetch;
use crate::system::scratch::Scratch;

/// A tag to detect collisions, and a counter for each of the 15 decisions of a nibble.
///
/// A counter has a probability in its top 12 bits and a count in the low 4. It is stored with the top bit flipped, so
/// that zeroed memory means even odds.
type Bucket = [u16; 16];

/// By count, how far a counter moves toward each outcome, in 256ths.
const RATES: [i32; 16] = [160, 100, 72, 56, 46, 39, 34, 30, 27, 24, 22, 20, 18, 16, 14, 10];
/// An adaptive map from a counter's state (16 counts by 32 probabilities) to how often a 1 really followed.
type Outcomes = [u16; 16 * 32];
/// The weights for a decision are the sum of this many sets.
const SETS: usize = 3;
const MAX_BUCKET_BITS: u32 = 19;
/// The initial weight of each input is this divided by the number of contexts, in 65,536ths.
const FIRST_WEIGHTS: i32 = 45 << 10;
/// The mixer's learning rate decays from the first of these to the second.
const FIRST_RATE: i32 = 16 << 16;
const LAST_RATE: i32 = 4 << 16;
/// A smaller error teaches the weights too little to be worth the time.
const MIN_ERROR: i32 = 256;
/// The constant that callers pass as the last input.
pub const BIAS: i32 = 256;

/// Has `N` contexts and `W` inputs: two from each context, and then the caller's.
pub struct Predictor<const N: usize, const W: usize> {
    buckets: Scratch<Bucket>,
    /// The bucket of each context, and the kind of thing that they predict.
    chosen: [usize; N],
    kind: usize,
    outcomes: Vec<[Outcomes; N]>,
    weights: Vec<[i32; W]>,
    /// The learning rate for each kind.
    rates: Vec<i32>,
}

impl<const N: usize, const W: usize> Predictor<N, W> {
    /// Sized for about this many `selections`. Each kind has a set of weights, and callers choose among `sets` more.
    pub fn new(selections: usize, kinds: usize, sets: usize) -> Self {
        let bits = bit_length(selections as u64 * N as u64 / 2).clamp(12, MAX_BUCKET_BITS);
        let outcomes = std::array::from_fn(|cell| if cell < 32 { 1 << 15 } else { (cell as u16 & 31) << 11 | 1 << 10 });
        let mut weights = vec![[FIRST_WEIGHTS / N as i32; W]; kinds];
        weights.resize(kinds + sets, [0; W]);
        let (buckets, outcomes) = (Scratch::zeroed(1 << bits), vec![[outcomes; N]; kinds]);
        Self { buckets, chosen: [0; N], kind: 0, outcomes, weights, rates: vec![FIRST_RATE; kinds] }
    }

    /// Finds each context's bucket for the next decisions. `part` tells apart the selections within one value.
    #[inline(always)]
    pub fn select(&mut self, kind: usize, contexts: &[u32; N], part: u32) {
        let buckets = &mut self.buckets[..];
        let (mask, salt) = (buckets.len() - 1, (part << 5 | kind as u32) << 4);
        let hashes: [u32; N] = std::array::from_fn(|i| hash(contexts[i], salt + i as u32));
        hashes.iter().for_each(|&hash| prefetch(&buckets[hash as usize & mask]));
        for (chosen, hash) in self.chosen.iter_mut().zip(hashes) {
            // A context may be in either bucket of a pair. Tags are odd, so none matches an empty bucket.
            let (first, tag) = (hash as usize & mask, (hash.wrapping_mul(0x2f0b_4c47) >> 16) as u16 | 1);
            *chosen = if buckets[first ^ 1][0] == tag { first ^ 1 } else { first };
            if buckets[*chosen][0] != tag {
                // Neither has it. Replace the one whose first counter was used less.
                *chosen = first ^ usize::from(buckets[first ^ 1][1] & 15 < buckets[first][1] & 15);
                buckets[*chosen] = [0; 16];
                buckets[*chosen][0] = tag;
            }
        }
        self.kind = kind;
    }

    /// Codes decision `node`, from 1 to 15, of the selected buckets. The last `inputs` are the caller's logits.
    #[inline(always)]
    pub fn decide(
        &mut self,
        coder: &mut impl Coder,
        node: usize,
        mut inputs: [i32; W],
        sets: [usize; SETS - 1],
        bit: bool,
    ) -> bool {
        let (buckets, kinds, outcomes) = (&mut self.buckets[..], self.rates.len(), &mut self.outcomes[self.kind]);
        // Plain loops: whether `array::map` is inlined before vectorising depends on the compiler's code units.
        let (mut counters, mut cells) = ([0u16; N], [0usize; N]);
        // Each context gives its counter's probability, and what the adaptive map makes of that counter.
        for i in 0..N {
            counters[i] = buckets[self.chosen[i]][node & 15] ^ 0x8000;
            cells[i] = usize::from(counters[i] & 15) << 5 | usize::from(counters[i] >> 11);
            inputs[i] = stretch(counters[i]);
            inputs[N + i] = stretch(outcomes[i][cells[i]]);
        }
        let sets = [self.kind, kinds + sets[0], kinds + sets[1]];
        let (a, b, c) = (&self.weights[sets[0]], &self.weights[sets[1]], &self.weights[sets[2]]);
        let mut sum = 0i32;
        for i in 0..W {
            sum = sum.wrapping_add((a[i].wrapping_add(b[i]).wrapping_add(c[i]) >> 4).wrapping_mul(inputs[i]));
        }
        let p = squash(sum >> 12);
        let bit = coder.bit(bit, p);

        let (error, rate) = (prediction_error(bit, p), &mut self.rates[self.kind]);
        if error.abs() > MIN_ERROR {
            let error = (error * (*rate >> 12)) >> 8;
            *rate -= (*rate - LAST_RATE) >> 13;
            // One step of gradient descent, the same for each of the sets.
            let mut steps = inputs;
            for step in &mut steps {
                *step = (error * *step + (1 << 15)) >> 16;
            }
            for set in sets {
                for (weight, step) in self.weights[set].iter_mut().zip(&steps) {
                    *weight = weight.wrapping_add(*step);
                }
            }
        }
        for i in 0..N {
            adapt(&mut outcomes[i][cells[i]], bit, 6);
            let (p, count) = (i32::from(counters[i] >> 4), counters[i] & 15);
            let p = p + (((if bit { 4095 } else { 0 } - p) * RATES[usize::from(count)] + 128) >> 8);
            buckets[self.chosen[i]][node & 15] = ((p as u16) << 4 | (count + 1).min(15)) ^ 0x8000;
        }
        bit
    }
}

/// An adaptive probability, for a context that needs no hashing.
#[derive(Clone, Copy)]
pub struct Odds {
    /// The probability of a 1, in 22 bits.
    p: i32,
    count: i32,
}

impl Default for Odds {
    fn default() -> Self {
        Self { p: 1 << 21, count: 0 }
    }
}

impl Odds {
    #[inline(always)]
    pub fn logit(self) -> i32 {
        stretch((self.p >> 6) as u16)
    }

    /// Moves toward `bit` by about `1 / count`, but by no less than `1 / 2^slowest`.
    #[inline(always)]
    pub fn learn(&mut self, bit: bool, slowest: u32) {
        self.count += i32::from(self.count < 1 << (slowest - 1));
        self.p += (i32::from(bit) * ((1 << 22) - 1) - self.p) >> bit_length(self.count as u64);
    }

    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, bit: bool) -> bool {
        let bit = coder.bit(bit, (self.p as u32 >> 6).max(1));
        self.learn(bit, 10);
        bit
    }
}
