//! Reading and writing plain bits, most significant first.

use crate::error::{Result, check};

#[derive(Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    pending: u64,
    pending_bits: u32,
}

impl BitWriter {
    /// Writes `value` in `count` bits. It must fit them, and `count` is at most 56.
    #[inline]
    pub fn put(&mut self, value: u64, count: u32) {
        self.pending = self.pending << count | value;
        self.pending_bits += count;
        while self.pending_bits >= 8 {
            self.pending_bits -= 8;
            self.bytes.push((self.pending >> self.pending_bits) as u8);
        }
    }

    /// The bytes, with the last one padded with zeros.
    pub fn finish(mut self) -> Vec<u8> {
        self.put(0, 7);
        self.bytes
    }
}

pub struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    #[inline]
    pub fn bit(&mut self) -> Result<bool> {
        check(self.position / 8 < self.bytes.len(), "coded data ends early")?;
        let bit = self.bytes[self.position / 8] << (self.position % 8) & 0x80 != 0;
        self.position += 1;
        Ok(bit)
    }

    /// Reads a number of `count` bits.
    pub fn take(&mut self, count: u32) -> Result<u64> {
        (0..count).try_fold(0, |value, _| Ok(value << 1 | u64::from(self.bit()?)))
    }
}
