//! The range coder that every adaptive model uses (docs/format.md, "Range coder").
//!
//! The range has 64 bits, and is renormalized by 32 bits at a time, so it never stays below 2^32.

use crate::error::{Result, check};

/// One direction of the range coder, so that a model is written once for both.
///
/// Each call takes the value to write and returns it; a decoder ignores the argument and
/// returns what it read.
pub trait Coder {
    const DECODES: bool;

    /// Codes one bit, which is set with probability `p / 65536`. `p` is from 1 to 65,535.
    fn bit(&mut self, bit: bool, p: u32) -> bool;

    /// Which of `total` equal parts of the range holds the coded value; 0 for an encoder. [`Coder::narrow`] follows.
    fn peek(&self, total: u32) -> u32;

    /// Codes a symbol with cumulative frequency `start` and frequency `size`, out of `total`.
    fn narrow(&mut self, start: u32, size: u32, total: u32);

    /// Fails once a decoder has run out of bytes. Loops check it so that damage ends them early.
    fn check(&self) -> Result<()>;

    /// Codes the low `count` bits of `value`, without a model.
    fn raw(&mut self, value: u64, mut count: u32) -> u64 {
        let mut coded = 0;
        while count > 0 {
            let step = count.min(16);
            count -= step;
            let part = if Self::DECODES { self.peek(1 << step) } else { (value >> count) as u32 & ((1 << step) - 1) };
            self.narrow(part, 1, 1 << step);
            coded = coded << step | u64::from(part);
        }
        coded
    }
}

pub struct Encoder<'a> {
    /// The start of the range, without the bytes already written.
    low: u64,
    range: u64,
    /// `low` overflowed into the bytes already written.
    carry: bool,
    out: &'a mut Vec<u8>,
}

/// Runs `write` with a new encoder, and returns the bytes.
pub fn encoded(write: impl FnOnce(&mut Encoder)) -> Vec<u8> {
    let mut out = Vec::new();
    let mut encoder = Encoder::new(&mut out);
    write(&mut encoder);
    encoder.finish();
    out
}

/// Adds a `carry` to the bytes in `out`, and appends `bytes`.
#[inline(never)]
fn emit(out: &mut Vec<u8>, carry: bool, bytes: &[u8]) {
    if carry {
        for byte in out.iter_mut().rev() {
            *byte = byte.wrapping_add(1);
            if *byte != 0 {
                break;
            }
        }
    }
    out.extend_from_slice(bytes);
}

impl<'a> Encoder<'a> {
    /// Appends to `out`.
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self { low: 0, range: u64::MAX, carry: false, out }
    }

    #[inline(always)]
    fn advance(&mut self, start: u64, range: u64) {
        let (low, carry) = self.low.overflowing_add(start);
        (self.low, self.range) = (low, range);
        self.carry |= carry;
        if self.range >> 32 == 0 {
            // Only a carry can still change the high half of `low`, so it is written out.
            emit(self.out, self.carry, &((self.low >> 32) as u32).to_be_bytes());
            (self.low, self.range, self.carry) = (self.low << 32, self.range << 32, false);
        }
    }

    /// Writes the fewest bytes that, followed by zeros, lie in the final range.
    #[inline]
    pub fn finish(self) {
        // What must be added to `low` to make all its bytes after the first `length` zero.
        let padding = |length: usize| self.low.wrapping_neg() & (u64::MAX >> (8 * length));
        let length = (0..4).find(|&length| padding(length) < self.range).unwrap_or(4);
        let (value, carry) = self.low.overflowing_add(padding(length));
        emit(self.out, self.carry | carry, &value.to_be_bytes()[..length]);
    }
}

impl Coder for Encoder<'_> {
    const DECODES: bool = false;

    #[inline(always)]
    fn bit(&mut self, bit: bool, p: u32) -> bool {
        let bound = (self.range >> 16) * u64::from(p);
        // A 1 takes the lower part of the range. Coded bits are hard to predict, so this must not be a branch.
        let pick = |set, clear| std::hint::select_unpredictable(bit, set, clear);
        self.advance(pick(0, bound), pick(bound, self.range - bound));
        bit
    }

    fn peek(&self, _total: u32) -> u32 {
        0
    }

    #[inline(always)]
    fn narrow(&mut self, start: u32, size: u32, total: u32) {
        let part = self.range / u64::from(total);
        self.advance(part * u64::from(start), part * u64::from(size));
    }

    fn check(&self) -> Result<()> {
        Ok(())
    }
}

/// A decoder reads this many bytes ahead, and an encoder leaves out the zeros at the end.
const MAX_IMPLIED_ZEROS: usize = 8;

pub struct Decoder<'a> {
    /// The coded value, minus the start of the range.
    offset: u64,
    range: u64,
    input: &'a [u8],
    position: usize,
}

/// The four bytes at `position`, big-endian. Bytes past the end are 0.
#[inline(always)]
fn word_at(input: &[u8], position: usize) -> u64 {
    let rest = input.get(position..).unwrap_or_default();
    let word =
        rest.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|i| rest.get(i).copied().unwrap_or(0)));
    u32::from_be_bytes(word).into()
}

impl<'a> Decoder<'a> {
    pub fn new(input: &'a [u8]) -> Self {
        Self { offset: word_at(input, 0) << 32 | word_at(input, 4), range: u64::MAX, input, position: 8 }
    }

    #[inline(always)]
    fn advance(&mut self, start: u64, range: u64) {
        (self.offset, self.range) = (self.offset.wrapping_sub(start), range);
        if self.range >> 32 == 0 {
            self.offset = self.offset << 32 | word_at(self.input, self.position);
            self.range <<= 32;
            self.position += 4;
        }
    }
}

impl Coder for Decoder<'_> {
    const DECODES: bool = true;

    #[inline(always)]
    fn bit(&mut self, _: bool, p: u32) -> bool {
        let bound = (self.range >> 16) * u64::from(p);
        let bit = self.offset < bound;
        let pick = |set, clear| std::hint::select_unpredictable(bit, set, clear);
        self.advance(pick(0, bound), pick(bound, self.range - bound));
        bit
    }

    #[inline(always)]
    fn peek(&self, total: u32) -> u32 {
        // The division leaves a remainder of the range unused. Only damaged input points there.
        (self.offset / (self.range / u64::from(total))).min(u64::from(total) - 1) as u32
    }

    #[inline(always)]
    fn narrow(&mut self, start: u32, size: u32, total: u32) {
        let part = self.range / u64::from(total);
        self.advance(part * u64::from(start), part * u64::from(size));
    }

    #[inline(always)]
    fn check(&self) -> Result<()> {
        check(self.position <= self.input.len() + MAX_IMPLIED_ZEROS, "coded data ends early")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn script(coder: &mut impl Coder, seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        for _ in 0..seed {
            let p = [1, 65_535, random.u32(1..65_536)][random.usize(..3)];
            let bit = random.u32(..65_536) < p || random.u8(..) == 0;
            assert_eq!(coder.bit(bit, p), bit);
            let count = random.u32(..200).saturating_sub(136);
            let value = random.u64(..) & ((1 << count) - 1);
            assert_eq!(coder.raw(value, count), value);
        }
        coder.check().unwrap();
    }

    #[test]
    fn round_trips() {
        for seed in 0..500 {
            script(&mut Decoder::new(&encoded(|encoder| script(encoder, seed))), seed);
        }
    }

    #[test]
    fn running_out_of_input_is_noticed() {
        let mut decoder = Decoder::new(&[1, 2, 3]);
        decoder.raw(0, 64);
        assert!(decoder.check().is_err());
    }
}
