//! The canonical prefix codes of deflate.

use super::stream::{ITEM_ORDER, MAX_CODE_LENGTH};

const LENGTHS: usize = MAX_CODE_LENGTH as usize + 1;

fn counts(lengths: &[u8]) -> [u32; LENGTHS] {
    let mut counts = [0; LENGTHS];
    lengths.iter().filter(|&&length| length > 0).for_each(|&length| counts[usize::from(length)] += 1);
    counts
}

/// Each symbol's code as it lies in a stream, the first bit lowest, and its length.
pub fn codes(lengths: &[u8]) -> Vec<(u32, u32)> {
    let (counts, mut next) = (counts(lengths), [0u32; LENGTHS]);
    for length in 1..LENGTHS {
        next[length] = (next[length - 1] + counts[length - 1]) << 1;
    }
    let code = |&length: &u8| {
        let code = next[usize::from(length)];
        next[usize::from(length)] += 1;
        (code.reverse_bits().checked_shr(32 - u32::from(length)).unwrap_or(0), length.into())
    };
    lengths.iter().map(code).collect()
}

/// The lengths of the items' code by symbol, from the order that a header has them in.
pub fn by_symbol(item_lengths: &[u8]) -> [u8; ITEM_ORDER.len()] {
    let mut lengths = [0; ITEM_ORDER.len()];
    ITEM_ORDER.iter().zip(item_lengths).for_each(|(&symbol, &length)| lengths[symbol] = length);
    lengths
}

/// Finds the symbol that some bits start with.
pub struct Table {
    /// By the first bits: a symbol above four bits of length, or 0 if its code is longer.
    short: Vec<u16>,
    /// Those longer codes, each with its length and its symbol, the shortest first.
    long: Vec<(u32, u32, u16)>,
}

impl Table {
    const MAX_SHORT: u32 = 11;

    /// `None` if there are more codes than fit. There may be fewer.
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
