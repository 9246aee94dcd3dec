//! Telling quickly that a block cannot be compressed.

use crate::text::byte_counts;

const WINDOW: usize = 1 << 16;
/// Noise may have one uneven window in this many, such as the headers within a compressed file.
const WINDOWS_PER_UNEVEN: usize = 128;

/// Whether all byte values are about equally frequent in `window`: the entropy is over 7.97 bits.
fn is_flat(window: &[u8]) -> bool {
    let squares: u64 = byte_counts(window).iter().map(|&count| u64::from(count).pow(2)).sum();
    // The sum of squares is `len² / 256` for equal counts. Allow 4% more.
    squares * 256 <= (window.len() as u64).pow(2) / 100 * 104
}

/// Whether more than 1% of `bytes` occurs twice, judged by a sample of 8-byte words.
pub fn is_repetitive(bytes: &[u8]) -> bool {
    let (mut seen, mut picked) = (ahash::AHashSet::new(), 0);
    // One word in `2^sparseness` is picked. A hash of the content picks it, so both copies of a string are picked or
    // neither is. The XOR keeps a word of zeros from always being picked.
    let sparseness = bytes.len().ilog2().saturating_sub(15).max(4);
    for word in bytes.array_windows::<8>().map(|&window| u64::from_le_bytes(window)) {
        if (word ^ 0x5555_5555).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - sparseness) == 0 {
            picked += 1;
            seen.insert(word);
        }
    }
    // If under half the expected number is picked, the bytes are a short pattern that goes round.
    seen.len() * 100 < picked * 99 || picked < bytes.len() >> (sparseness + 1)
}

/// Whether `bytes` look random throughout. Input shorter than one window never does.
pub fn is_noise(bytes: &[u8]) -> bool {
    let windows = bytes.len() / WINDOW;
    let mut uneven = bytes.chunks_exact(WINDOW).filter(|window| !is_flat(window));
    windows > 0 && uneven.nth(windows / WINDOWS_PER_UNEVEN).is_none() && !is_repetitive(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_random_bytes_are_noise() {
        let mut random = fastrand::Rng::with_seed(18);
        let noise: Vec<u8> = (0..300_000).map(|_| random.u8(..)).collect();
        assert!(is_noise(&noise));
        assert!(!is_noise(&noise.repeat(2)));
        assert!(!is_noise(&Vec::from_iter(0..=255).repeat(1000)));
        assert!(!is_noise(&noise.iter().map(|byte| byte & 127).collect::<Vec<_>>()));
    }
}
