//! Coding one byte from what a model says of it, and from an earlier match (docs/format-media.md, "Bytes").

use super::predictor::{Odds, Predictor};
use crate::error::Result;
use crate::format::entropy::logistic::hash;
use crate::format::entropy::range::Coder;
use crate::format::wire::bit_length;
use crate::system::cpu::accelerated;

/// How many contexts a model gives. The match makes one more.
pub const CONTEXTS: usize = 9;
const INPUTS: usize = 24;
const KINDS: usize = 16;
const CONFIDENCES: usize = 32;
/// A match is looked up by so many bytes: first by the longer.
const MATCH_ORDERS: [usize; 2] = [16, 5];
/// Within a longer match, one flag tells that it goes on.
const MIN_RUN: usize = 256;
const GRADES: usize = 16;

/// What a model knows of the next byte.
pub struct Evidence {
    /// What sort of byte it is, below 16.
    pub kind: usize,
    pub contexts: [u32; CONTEXTS],
    /// A value that it may be near, and what that rests on, below 32. Confidence 0 is no guess.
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
    /// `recent` are the last eight bytes, with the latest lowest.
    fn evidence(&self, recent: u64) -> Evidence;
    fn pass(&mut self, byte: u8);
}

/// A hash of the last so many of the `recent` bytes.
#[inline(always)]
pub fn order(recent: u64, bytes: u32) -> u32 {
    let kept = recent & u64::MAX >> (64 - 8 * bytes);
    hash((kept >> 32) as u32, kept as u32)
}

pub struct ByteCoder {
    predictor: Predictor<{ CONTEXTS + 1 }, INPUTS>,
    /// All bytes so far, in the order of their coding.
    history: Vec<u8>,
    /// The last sixteen of them.
    recent: u64,
    earlier: u64,
    /// Where each context last ended.
    ends: Vec<u32>,
    /// Where the match goes on, or 0; how long it has held; and a bit for each time that it lately failed.
    next: usize,
    length: usize,
    misses: u8,
    runs: Vec<Odds>,
    match_odds: Vec<Odds>,
    guess_odds: Vec<Odds>,
}

/// How far `guess` lies above the middle of what the bits in `node` leave, in one of 16 steps.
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
            runs: vec![Odds::default(); 8 << 8],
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

    /// One byte, which is `given` to an encoder. The `evidence` is asked for only outside a run.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, given: u8, evidence: impl FnOnce(u64) -> Evidence) -> u8 {
        let (expected, is_run) = (self.history.get(self.next).copied().unwrap_or(0), self.length >= MIN_RUN);
        let length = bit_length((self.length / MIN_RUN) as u64).min(7) as usize;
        let goes_on = is_run && self.runs[length << 8 | usize::from(expected)].code(coder, given == expected);
        let byte = if goes_on {
            expected
        } else {
            let grade = if is_run { 0 } else { self.grade() };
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
                let (mut node, mut half) = (1u32, 1);
                for place in (0..8).rev() {
                    if place % 4 == 3 {
                        self.predictor.select(kind, &contexts, node);
                        half = 1;
                    }
                    let grade = if (u32::from(expected) | 256) >> (place + 1) == node { grade } else { 0 };
                    let by_match =
                        (kind * GRADES + grade) << 4 | (place as usize) << 1 | usize::from(expected >> place & 1);
                    let by_guess = (confidence * 8 + place as usize) << 4 | lean(guess, node, place);
                    let mut inputs = [0; INPUTS];
                    inputs[INPUTS - 1] = 256;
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
            self.next = if self.misses.count_ones() > 4 { 0 } else { self.next + 1 };
        }
        let long = hash(order(self.earlier, 8), order(self.recent, 8));
        for (least, context) in MATCH_ORDERS.into_iter().zip([long, order(self.recent, MATCH_ORDERS[1] as u32)]) {
            let slot = context as usize & (self.ends.len() - 1);
            let end = std::mem::replace(&mut self.ends[slot], self.history.len() as u32) as usize;
            if self.length < least && end != self.next {
                let pairs = self.history[..end].iter().rev().zip(self.history.iter().rev());
                let length = pairs.take(32).take_while(|(then, now)| then == now).count();
                if length >= least {
                    (self.next, self.length, self.misses) = (end, length, 0);
                }
            }
        }
    }
}

/// The `length` bytes that are `given` to an encoder.
pub fn code_all(coder: &mut impl Coder, mut model: impl ByteModel, given: &[u8], length: usize) -> Result<Vec<u8>> {
    let mut bytes = ByteCoder::new(length);
    for at in 0..length {
        let byte = bytes.code(coder, given.get(at).copied().unwrap_or(0), |recent| model.evidence(recent));
        model.pass(byte);
        coder.check()?;
    }
    Ok(bytes.history)
}
