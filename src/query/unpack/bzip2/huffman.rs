//! One of a block's canonical Huffman codes.

use super::bits::Bits;
use crate::error::{Error, Result, check};

const MAX_LENGTH: u32 = 20;
/// Codes up to this length are looked up at once.
const TABLE_BITS: u32 = 10;

pub struct Code {
    /// For each prefix, the symbol and the length of its code. The length is 0 if the code is too long for the table.
    table: [(u16, u8); 1 << TABLE_BITS],
    /// The longer codes in order: the symbol, the length, and the end of the code's range of 20-bit prefixes.
    long: Vec<(u16, u8, u32)>,
}

impl Code {
    /// Reads the code lengths of this many `symbols`. Each is stored as steps up or down from the previous length.
    pub fn read(bits: &mut Bits, symbols: usize) -> Result<Self> {
        let (mut length, mut by_length) = (bits.take(5) as u32, Vec::with_capacity(symbols));
        for symbol in 0..symbols as u16 {
            loop {
                check((1..=MAX_LENGTH).contains(&length), "a code has a wrong length")?;
                match bits.take(1) {
                    0 => break,
                    _ if bits.take(1) == 0 => length += 1,
                    _ => length -= 1,
                }
            }
            by_length.push((length, symbol));
        }
        by_length.sort_unstable();

        let (mut code, mut end) = (Self { table: [(0, 0); 1 << TABLE_BITS], long: Vec::new() }, 0u32);
        // Damaged lengths can claim more prefixes than there are, so slots are clamped to the table.
        let slot = |prefix: u32| ((prefix >> (MAX_LENGTH - TABLE_BITS)) as usize).min(1 << TABLE_BITS);
        // Canonical codes take consecutive ranges of the 20-bit prefixes, shortest first.
        for (length, symbol) in by_length {
            let start = end;
            end += 1 << (MAX_LENGTH - length);
            match length {
                ..=TABLE_BITS => code.table[slot(start)..slot(end)].fill((symbol, length as u8)),
                _ => code.long.push((symbol, length as u8, end)),
            }
        }
        Ok(code)
    }

    #[inline]
    pub fn decode(&self, bits: &mut Bits) -> Result<usize> {
        let prefix = bits.peek(MAX_LENGTH) as u32;
        let (symbol, length) = match self.table[(prefix >> (MAX_LENGTH - TABLE_BITS)) as usize] {
            (_, 0) => self.decode_long(prefix)?,
            short => short,
        };
        bits.position += usize::from(length);
        Ok(symbol.into())
    }

    #[cold]
    fn decode_long(&self, prefix: u32) -> Result<(u16, u8)> {
        let found = self.long.get(self.long.partition_point(|&(.., end)| end <= prefix));
        found.map(|&(symbol, length, _)| (symbol, length)).ok_or(Error::Damaged("a code stands for nothing"))
    }
}
