//! A lookup table that decodes one Huffman code of deflate.

use crate::format::container::deflate::huffman::codes;
use crate::format::container::deflate::stream::MAX_CODE_LENGTH;

/// Finds the symbol that some bits start with.
pub struct Table {
    /// Indexed by the next bits: `symbol << 4 | length`, or 0 if the code is longer than the index.
    short: Vec<u16>,
    /// The longer codes as (length, code, symbol), the shortest first. They are rare, so a linear search will do.
    long: Vec<(u32, u32, u16)>,
}

impl Table {
    const MAX_SHORT: u32 = 11;

    /// `None` if the code is over-subscribed. An incomplete code is accepted.
    pub fn new(lengths: &[u8]) -> Option<Self> {
        let used: u32 =
            lengths.iter().filter(|&&length| length > 0).map(|length| 1 << (MAX_CODE_LENGTH - length)).sum();
        if used > 1 << MAX_CODE_LENGTH {
            return None;
        }
        let bits = u32::from(lengths.iter().copied().max()?).min(Self::MAX_SHORT);
        let mut table = Self { short: vec![0; 1 << bits], long: Vec::new() };
        for (symbol, (code, length)) in (0..).zip(codes(lengths)).filter(|(_, code)| code.1 > 0) {
            if length > bits {
                table.long.push((length, code, symbol));
            } else {
                // Fill every slot whose low bits are this code.
                table.short[code as usize..]
                    .iter_mut()
                    .step_by(1 << length)
                    .for_each(|slot| *slot = symbol << 4 | length as u16);
            }
        }
        table.long.sort_unstable();
        Some(table)
    }

    /// The symbol, and the length of its code.
    #[inline(always)]
    pub fn find(&self, bits: u64) -> Option<(usize, u32)> {
        match self.short[bits as usize & (self.short.len() - 1)] {
            0 => self.find_long(bits as u32),
            slot => Some((usize::from(slot >> 4), u32::from(slot & 15))),
        }
    }

    fn find_long(&self, bits: u32) -> Option<(usize, u32)> {
        let found = self.long.iter().find(|&&(length, code, _)| bits & ((1 << length) - 1) == code);
        found.map(|&(length, _, symbol)| (symbol.into(), length))
    }
}
