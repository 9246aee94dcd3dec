//! Reading the bits of bzip2 data, most significant first.

use crate::error::{Error, Result};

/// The length of the marks that start a block and end a stream.
pub const MARK_BITS: u32 = 48;

/// Past the end it reads zeros, so that hot loops need no check. [`Bits::check`] reports that afterwards.
pub struct Bits<'a> {
    bytes: &'a [u8],
    pub position: usize,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8], position: usize) -> Self {
        Self { bytes, position }
    }

    /// The next `count` bits, from 1 to 56.
    #[inline]
    pub fn peek(&self, count: u32) -> u64 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
        u64::from_be_bytes(word) << (self.position % 8) >> (64 - count)
    }

    #[inline]
    pub fn take(&mut self, count: u32) -> u64 {
        let value = self.peek(count);
        self.position += count as usize;
        value
    }

    pub fn check(&self) -> Result<()> {
        if self.position <= 8 * self.bytes.len() { Ok(()) } else { Err(Error::Truncated) }
    }
}

#[cold]
fn padded(rest: &[u8]) -> [u8; 8] {
    std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0))
}
