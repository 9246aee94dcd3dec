//! The canonical Huffman codes of deflate.

use super::stream::{ITEM_ORDER, MAX_CODE_LENGTH};

const LENGTHS: usize = MAX_CODE_LENGTH as usize + 1;

fn counts(lengths: &[u8]) -> [u32; LENGTHS] {
    let mut counts = [0; LENGTHS];
    lengths.iter().filter(|&&length| length > 0).for_each(|&length| counts[usize::from(length)] += 1);
    counts
}

/// Each symbol's code, bit-reversed as it lies in a stream, and its length.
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

/// Reorders the lengths of the items' code from the header's order to that of the symbols.
pub fn by_symbol(item_lengths: &[u8]) -> [u8; ITEM_ORDER.len()] {
    let mut lengths = [0; ITEM_ORDER.len()];
    ITEM_ORDER.iter().zip(item_lengths).for_each(|(&symbol, &length)| lengths[symbol] = length);
    lengths
}
