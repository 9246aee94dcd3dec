//! Counting the bytes of a text.

/// How often each byte occurs in `bytes`, which are fewer than 2^32.
pub fn byte_counts(bytes: &[u8]) -> [u32; 256] {
    // Four tables, so that a run of one byte does not wait on one counter.
    let mut counts = [[0u32; 256]; 4];
    for quad in bytes.chunks(4) {
        counts.iter_mut().zip(quad).for_each(|(counts, &byte)| counts[usize::from(byte)] += 1);
    }
    std::array::from_fn(|byte| counts.iter().map(|counts| counts[byte]).sum())
}
