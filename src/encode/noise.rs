//! Telling quickly that a block cannot be compressed.

use crate::format::alphabet::byte_counts;

const WINDOW: usize = 1 << 16;

/// Whether all bytes are about equally frequent in `window`: the entropy is over 7.97 bits.
fn is_flat(window: &[u8]) -> bool {
    let squares: u64 = byte_counts(window).iter().map(|&count| u64::from(count).pow(2)).sum();
    squares * 256 <= (window.len() as u64).pow(2) / 100 * 104
}

/// Whether a fair share of `bytes` occurs twice, judged by the places that a hash picks.
pub fn has_repeats(bytes: &[u8]) -> bool {
    let (mut seen, mut picked) = (ahash::AHashSet::new(), 0);
    let sparseness = bytes.len().ilog2().saturating_sub(15).max(4);
    for word in bytes.array_windows::<8>().map(|&window| u64::from_le_bytes(window)) {
        if (word ^ 0x5555_5555).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - sparseness) == 0 {
            picked += 1;
            seen.insert(word);
        }
    }
    // So few places are picked only from a short pattern that goes round.
    seen.len() * 100 < picked * 99 || picked < bytes.len() >> (sparseness + 1)
}

/// Whether `bytes` look random throughout. Short input is never judged so.
pub fn is_noise(bytes: &[u8]) -> bool {
    let windows = bytes.len() / WINDOW;
    let mut uneven = bytes.chunks_exact(WINDOW).filter(|window| !is_flat(window));
    windows > 0 && uneven.nth(windows / 128).is_none() && !has_repeats(bytes)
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
