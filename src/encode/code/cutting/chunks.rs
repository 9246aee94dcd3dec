//! A fast cut of a text into *chunks*: words, and the separators between them.
//!
//! It classifies bytes, 64 at a time, and decodes no characters. A word consists of ASCII letters, digits and bytes
//! above 127, except for the two blocks of Unicode that hold most punctuation.

/// Bit `i` of each mask describes byte `i` of a window of 64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Masks {
    letters: u64,
    digits: u64,
    spaces: u64,
    /// Lead bytes of U+0080 to U+00BF, and of U+2000 to U+2FFF.
    short_signs: u64,
    long_signs: u64,
}

fn masks_scalar(window: &[u8; 64]) -> Masks {
    #[inline(always)]
    fn mask(window: &[u8; 64], test: impl Fn(u8) -> bool) -> u64 {
        let flags = window.map(|byte| u8::from(test(byte)));
        // The product gathers the low bits of eight bytes into the top one.
        let gather = |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        flags.as_chunks().0.iter().rev().fold(0, |mask, eight| mask << 8 | gather(eight))
    }
    Masks {
        letters: mask(window, |byte| (byte >= 0x80) | ((byte | 0x20).wrapping_sub(b'a') < 26)),
        digits: mask(window, |byte| byte.wrapping_sub(b'0') < 10),
        spaces: mask(window, |byte| byte == b' '),
        short_signs: mask(window, |byte| byte == 0xc2),
        long_signs: mask(window, |byte| byte == 0xe2),
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn masks_avx2(window: &[u8; 64]) -> Masks {
    use std::arch::x86_64::*;
    let halves: [__m256i; 2] = bytemuck::cast(*window);
    let splat = |byte: u8| _mm256_set1_epi8(byte as i8);
    let gather = |[low, high]: [__m256i; 2]| {
        u64::from(_mm256_movemask_epi8(low) as u32) | u64::from(_mm256_movemask_epi8(high) as u32) << 32
    };
    let equal = |byte| gather([_mm256_cmpeq_epi8(halves[0], splat(byte)), _mm256_cmpeq_epi8(halves[1], splat(byte))]);
    // AVX2 compares only signed bytes, so the range is first moved to start at -128.
    let within = |bytes, first: u8, count: u8| {
        _mm256_cmpgt_epi8(splat(0x80 + count), _mm256_add_epi8(bytes, splat(0x80 - first)))
    };
    // Only the top bit of each byte is gathered, and a byte above 127 has it set already.
    let letters = |bytes| _mm256_or_si256(bytes, within(_mm256_or_si256(bytes, splat(0x20)), b'a', 26));
    Masks {
        letters: gather([letters(halves[0]), letters(halves[1])]),
        digits: gather([within(halves[0], b'0', 10), within(halves[1], b'0', 10)]),
        spaces: equal(b' '),
        short_signs: equal(0xc2),
        long_signs: equal(0xe2),
    }
}

#[inline]
#[allow(unsafe_code, reason = "calls the SIMD version once the processor is known to have it")]
fn masks(window: &[u8; 64]) -> Masks {
    #[cfg(target_arch = "x86_64")]
    if crate::system::cpu::has_avx2() {
        // SAFETY: checked just above.
        return unsafe { masks_avx2(window) };
    }
    masks_scalar(window)
}

/// Calls `emit` with the start and length of each chunk, and whether it is a word. A number counts as a word.
///
/// A single space between two words is implied, and left out. Stops and returns false once `emit` returns false.
#[inline(always)]
pub fn for_each_chunk(text: &[u8], mut emit: impl FnMut(usize, usize, bool) -> bool) -> bool {
    // Masks of a window's word bytes and spaces, and of the bytes of punctuation that spill into the next window.
    let classify = |at: usize, spilled: u64| {
        let rest = text.get(at..).unwrap_or_default();
        let padded = || std::array::from_fn(|i| rest.get(i).copied().unwrap_or(0));
        let found = rest.first_chunk().map_or_else(|| masks(&padded()), masks);
        let (leads, long) = (u128::from(found.short_signs | found.long_signs), u128::from(found.long_signs));
        let signs = leads | leads << 1 | long << 2;
        ((found.letters | found.digits) & !(signs as u64 | spilled), found.spaces, (signs >> 64) as u64)
    };
    let (mut starts, mut ends) = ([0; 66], [0; 66]);
    let mut next = classify(0, 0);
    // A start is an offset shifted left by 1, plus 1 for a word. `starts[0]` is the chunk that is still open.
    starts[0] = next.0 as usize & 1;
    let (mut word_before, mut implied_before) = (next.0 & 1, 0);
    for at in (0..text.len()).step_by(64) {
        let (words, mut spaces, spilled) = next;
        next = classify(at + 64, spilled);
        // A space at the start of the text follows no word.
        spaces &= !u64::from(at == 0);
        let after_word = words << 1 | word_before;
        let implied = spaces & after_word & (words >> 1 | next.0 << 63);
        // An edge is where word bytes start or stop. An implied space begins no chunk, and ends none.
        let edges = (words ^ after_word) & (u64::MAX >> 64usize.saturating_sub(text.len() - at));
        let (mut begins, mut stops) = (edges & !implied, edges & !(implied << 1 | implied_before));
        (word_before, implied_before) = (words >> 63, implied >> 63);

        let count = stops.count_ones() as usize;
        // If the last window ended with an implied space, no chunk is open, and the first start takes slot 0.
        let first = usize::from(edges & !stops & 1 == 0);
        for start in &mut starts[first..first + begins.count_ones() as usize] {
            let bit = begins.trailing_zeros();
            *start = (at + bit as usize) << 1 | (words >> bit) as usize & 1;
            begins &= begins.wrapping_sub(1);
        }
        for end in &mut ends[..count] {
            *end = at + stops.trailing_zeros() as usize;
            stops &= stops.wrapping_sub(1);
        }
        for (&start, &end) in starts.iter().zip(&ends[..count]) {
            if !emit(start >> 1, end - (start >> 1), start & 1 == 1) {
                return false;
            }
        }
        starts[0] = starts[count];
    }
    text.is_empty() || emit(starts[0] >> 1, text.len() - (starts[0] >> 1), starts[0] & 1 == 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chunks_and_implied_spaces_give_the_text_back() {
        let mut random = fastrand::Rng::with_seed(6);
        for _ in 0..3000 {
            let parts = ["a", "ž", " ", " ", "7", ",", "„", "\u{a0}", "slovo"];
            let text: String = (0..random.usize(..150)).map(|_| parts[random.usize(..parts.len())]).collect();
            let (mut joined, mut after_word) = (String::new(), false);
            for_each_chunk(text.as_bytes(), |start, length, is_word| {
                let chunk = &text[start..start + length];
                assert!(length > 0 && chunk.chars().all(|c| c.is_alphanumeric() == is_word), "{text:?}");
                joined += if after_word && is_word { " " } else { "" };
                joined += chunk;
                after_word = is_word;
                true
            });
            assert_eq!(joined, text);
        }
    }

    #[test]
    fn vector_and_scalar_masks_agree() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..1000 {
            let window = std::array::from_fn(|_| random.u8(..));
            assert_eq!(masks(&window), masks_scalar(&window));
        }
    }
}
