//! The dimensions of a picture, in bytes.

use crate::error::{Result, check};
use crate::format::wire::{Reader, put_size};

/// Four channels of 16 bits.
pub const MAX_PIXEL_BYTES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// A multiple of `pixel_bytes`.
    pub row_bytes: usize,
    /// 1 also where several pixels share a byte.
    pub pixel_bytes: usize,
    pub rows: usize,
}

impl Shape {
    /// The shape for pixels of this many `bits`. `None` if it is empty, too large or has an unsupported pixel size.
    pub fn of_bits(bits: usize, width: usize, rows: usize) -> Option<Self> {
        let (row_bytes, pixel_bytes) = (bits.checked_mul(width)?.div_ceil(8), bits.div_ceil(8));
        let is_valid = (1..=MAX_PIXEL_BYTES).contains(&pixel_bytes) && row_bytes.is_multiple_of(pixel_bytes);
        (is_valid && (1..1 << 30).contains(&row_bytes.checked_mul(rows)?)).then_some(Self {
            row_bytes,
            pixel_bytes,
            rows,
        })
    }

    pub fn bytes(self) -> usize {
        self.row_bytes * self.rows
    }

    pub fn write(self, out: &mut Vec<u8>) {
        for size in [self.pixel_bytes, self.row_bytes / self.pixel_bytes, self.rows] {
            put_size(out, size);
        }
    }

    /// Reads the shape of a picture of at most `limit` bytes.
    pub fn read(input: &mut Reader, limit: usize) -> Result<Self> {
        let pixel_bytes = input.size(MAX_PIXEL_BYTES)?;
        let row_bytes = pixel_bytes * input.size(limit / pixel_bytes.max(1))?;
        let rows = input.size(limit / row_bytes.max(1))?;
        check(row_bytes * rows > 0, "a picture is empty")?;
        Ok(Self { row_bytes, pixel_bytes, rows })
    }
}
