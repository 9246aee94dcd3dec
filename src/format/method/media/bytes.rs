//! Coding one byte from a model's contexts and from a match model (docs/format-media.md, "Bytes").

use super::predictor::{BIAS, Odds, Predictor};
use crate::error::Result;
use crate::format::entropy::logistic::hash;
use crate::format::entropy::range::Coder;
use crate::format::wire::bit_length;
use crate::system::cpu::accelerated;

/// How many contexts a model gives. The match makes one more.
pub const CONTEXTS: usize = 9;
/// Two from each context, and one spare; the guess, the match and a bias.
const INPUTS: usize = 24;
const KINDS: usize = 16;
const CONFIDENCES: usize = 32;
/// A match is looked up by a hash of this many bytes, the longer first.
const MATCH_ORDERS: [usize; 2] = [16, 5];
/// Once a match is this long, a single flag codes that it continues.
const MIN_LONG_MATCH: usize = 256;
const GRADES: usize = 16;
/// A match is dropped when it has missed more than this many of the last 8 bytes.
const MAX_MISSES: u32 = 4;
/// A new match is verified backwards for at most this many bytes.
const MAX_VERIFIED: usize = 32;

/// What a model knows of the next byte.
pub struct Evidence {
    /// What sort of byte it is, below 16.
    pub kind: usize,
    pub contexts: [u32; CONTEXTS],
    /// A value that the byte may be near, and a number below 32 that says how it was guessed. 0 means no guess.
    pub guess: u8,
    pub confidence: usize,
}

impl Evidence {
    pub fn new(kind: usize, contexts: [u32; CONTEXTS]) -> Self {
        Self { kind, contexts, guess: 0, confidence: 0 }
    }

    pub fn guessing(self, guess: u8, confidence: usize) -> Self {
        Self { guess, confidence, ..self }
    }
}

/// A model that reads bytes in their order.
pub trait ByteModel {
    /// The evidence for the next byte. `recent` has the last eight bytes, the latest lowest.
    fn evidence(&self, recent: u64) -> Evidence;
    /// Moves past the byte that was coded.
    fn pass(&mut self, byte: u8);
}

/// The context of order `bytes`: a hash of that many of the `recent` bytes.
#[inline(always)]
pub fn order(recent: u64, bytes: u32) -> u32 {
    let kept = recent & u64::MAX >> (64 - 8 * bytes);
    hash((kept >> 32) as u32, kept as u32)
}

pub struct ByteCoder {
    predictor: Predictor<{ CONTEXTS + 1 }, INPUTS>,
    /// All bytes so far, in the order of their coding.
    history: Vec<u8>,
    /// The last eight bytes, and the eight before those.
    recent: u64,
    earlier: u64,
    /// For each hash of `MATCH_ORDERS` bytes, where in the history it last ended.
    ends: Vec<u32>,
    /// Where the match continues in the history, or 0 if there is none.
    next: usize,
    /// How many bytes in a row it has predicted.
    length: usize,
    /// A bit for each of the last 8 bytes, set if the match missed it.
    misses: u8,
    long_match_odds: Vec<Odds>,
    match_odds: Vec<Odds>,
    guess_odds: Vec<Odds>,
}

/// Which side of the next bit's threshold `guess` lies on, and how far on a logarithmic scale, as a number below 16.
/// `node` has the bits so far after a leading 1, and `place` is the next bit's position.
#[inline(always)]
fn lean(guess: u8, node: u32, place: u32) -> usize {
    let middle = ((node << 1 | 1) << place & 255) as i32;
    let distance = 2 * (i32::from(guess) - middle) + 1;
    let steps = bit_length(u64::from(distance.unsigned_abs() << 1 >> place)).min(7);
    (steps << 1 | u32::from(distance > 0)) as usize
}

impl ByteCoder {
    pub fn new(length: usize) -> Self {
        Self {
            predictor: Predictor::new(2 * length, KINDS, KINDS * (GRADES + 8)),
            history: Vec::new(),
            recent: 0,
            earlier: 0,
            ends: vec![0; (2 * length).next_power_of_two().clamp(1 << 12, 1 << 20)],
            next: 0,
            length: 0,
            misses: 0,
            long_match_odds: vec![Odds::default(); 8 << 8],
            match_odds: vec![Odds::default(); KINDS * GRADES * 16],
            guess_odds: vec![Odds::default(); CONFIDENCES * 8 * 16],
        }
    }

    /// How well the match has done, from 1 to 15, or 0 without one.
    fn grade(&self) -> usize {
        let length = bit_length(self.length as u64) as usize;
        match (self.next, self.misses.count_ones()) {
            (0, _) => 0,
            (_, 0) => 8 + length.min(7),
            (_, 1) => 4 + length.min(3),
            _ => 1 + length.min(2),
        }
    }

    /// Codes one byte, which an encoder is `given`. The `evidence` is not worked out while a long match holds.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, given: u8, evidence: impl FnOnce(u64) -> Evidence) -> u8 {
        let (expected, is_long) = (self.history.get(self.next).copied().unwrap_or(0), self.length >= MIN_LONG_MATCH);
        let length = bit_length((self.length / MIN_LONG_MATCH) as u64).min(7) as usize;
        let goes_on =
            is_long && self.long_match_odds[length << 8 | usize::from(expected)].code(coder, given == expected);
        let byte = if goes_on {
            expected
        } else {
            // A long match that has just failed says nothing about the byte.
            let grade = if is_long { 0 } else { self.grade() };
            self.code_bits(coder, given, &evidence(self.recent), expected, grade)
        };
        self.pass(byte, expected);
        byte
    }

    #[inline(never)]
    fn code_bits(&mut self, coder: &mut impl Coder, given: u8, evidence: &Evidence, expected: u8, grade: usize) -> u8 {
        let mut contexts = [u32::from(expected) << 2 | (grade as u32).div_ceil(6); CONTEXTS + 1];
        contexts[..CONTEXTS].copy_from_slice(&evidence.contexts);
        let Evidence { kind, guess, confidence, .. } = *evidence;
        accelerated(
            #[inline(always)]
            || {
                // `node` has the bits so far after a leading 1. `half` is the same within the current nibble, since a
                // bucket has counters for one nibble.
                let (mut node, mut half) = (1u32, 1);
                for place in (0..8).rev() {
                    if place % 4 == 3 {
                        self.predictor.select(kind, &contexts, node);
                        half = 1;
                    }
                    // The match counts only while the bits so far are those that it expects.
                    let grade = if (u32::from(expected) | 256) >> (place + 1) == node { grade } else { 0 };
                    let by_match =
                        (kind * GRADES + grade) << 4 | (place as usize) << 1 | usize::from(expected >> place & 1);
                    let by_guess = (confidence * 8 + place as usize) << 4 | lean(guess, node, place);
                    let mut inputs = [0; INPUTS];
                    inputs[INPUTS - 1] = BIAS;
                    inputs[INPUTS - 2] = if grade > 0 { self.match_odds[by_match].logit() } else { 0 };
                    inputs[INPUTS - 3] = if confidence > 0 { self.guess_odds[by_guess].logit() } else { 0 };
                    let sets = [kind * GRADES + grade, KINDS * GRADES + kind * 8 + place as usize];
                    let bit = self.predictor.decide(coder, half, inputs, sets, given >> place & 1 != 0);
                    self.match_odds[by_match].learn(bit, 8);
                    self.guess_odds[by_guess].learn(bit, 8);
                    (node, half) = (node << 1 | u32::from(bit), half << 1 | usize::from(bit));
                }
                node as u8
            },
        )
    }

    #[inline(always)]
    fn pass(&mut self, byte: u8, expected: u8) {
        self.history.push(byte);
        (self.earlier, self.recent) = (self.earlier << 8 | self.recent >> 56, self.recent << 8 | u64::from(byte));
        if self.next > 0 {
            self.misses = self.misses << 1 | u8::from(byte != expected);
            self.length = if byte == expected { self.length + 1 } else { 0 };
            self.next = if self.misses.count_ones() > MAX_MISSES { 0 } else { self.next + 1 };
        }
        let long = hash(order(self.earlier, 8), order(self.recent, 8));
        for (least, context) in MATCH_ORDERS.into_iter().zip([long, order(self.recent, MATCH_ORDERS[1] as u32)]) {
            let slot = context as usize & (self.ends.len() - 1);
            let end = std::mem::replace(&mut self.ends[slot], self.history.len() as u32) as usize;
            // Hashes collide, so a candidate replaces a shorter match only if its bytes really agree.
            if self.length < least && end != self.next {
                let pairs = self.history[..end].iter().rev().zip(self.history.iter().rev());
                let length = pairs.take(MAX_VERIFIED).take_while(|(then, now)| then == now).count();
                if length >= least {
                    (self.next, self.length, self.misses) = (end, length, 0);
                }
            }
        }
    }
}

/// Codes `length` bytes in their order, and returns them. An encoder is `given` them.
pub fn code_all(coder: &mut impl Coder, mut model: impl ByteModel, given: &[u8], length: usize) -> Result<Vec<u8>> {
    let mut bytes = ByteCoder::new(length);
    for at in 0..length {
        let byte = bytes.code(coder, given.get(at).copied().unwrap_or(0), |recent| model.evidence(recent));
        model.pass(byte);
        coder.check()?;
    }
    Ok(bytes.history)
}
