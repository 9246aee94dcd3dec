//! The matrix product that most of a lexicon's time goes into, in scalar and vector form.
//!
//! A matrix is laid out in blocks of 32 rows. A block holds, for each pair of columns in turn,
//! the two weights of each of its rows.

pub const BLOCK: usize = 32;

/// Sets `out` to the product of `weights` and `input`, whose length is even.
#[inline]
#[allow(unsafe_code, reason = "calls the vector twin, several times as fast, once the processor is known to have it")]
pub fn multiply(weights: &[i8], input: &[i16], out: &mut [[i32; BLOCK]]) {
    #[cfg(target_arch = "x86_64")]
    if crate::cpu::has_avx2() {
        // SAFETY: checked just above.
        return unsafe { multiply_avx2(weights, input, out) };
    }
    multiply_scalar(weights, input, out);
}

fn multiply_scalar(weights: &[i8], input: &[i16], out: &mut [[i32; BLOCK]]) {
    for (block, sums) in weights.chunks_exact(BLOCK * input.len()).zip(out) {
        *sums = [0; BLOCK];
        for (rows, [first, second]) in block.as_chunks::<{ 2 * BLOCK }>().0.iter().zip(input.as_chunks().0) {
            for (sum, [a, b]) in sums.iter_mut().zip(rows.as_chunks().0) {
                *sum = sum.wrapping_add(i32::from(*a) * i32::from(*first) + i32::from(*b) * i32::from(*second));
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn multiply_avx2(weights: &[i8], input: &[i16], out: &mut [[i32; BLOCK]]) {
    use bytemuck::cast;
    use std::arch::x86_64::*;
    for (block, out) in weights.chunks_exact(BLOCK * input.len()).zip(out) {
        let mut sums = [_mm256_setzero_si256(); 4];
        for (rows, &pair) in block.as_chunks::<{ 2 * BLOCK }>().0.iter().zip(input.as_chunks::<2>().0) {
            let pair = _mm256_set1_epi32(cast(pair));
            for (sum, &rows) in sums.iter_mut().zip(rows.as_chunks::<16>().0) {
                *sum = _mm256_add_epi32(*sum, _mm256_madd_epi16(_mm256_cvtepi8_epi16(cast(rows)), pair));
            }
        }
        *out = cast(sums);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vector_and_scalar_agree_to_the_bit() {
        let mut random = fastrand::Rng::with_seed(12);
        for (columns, is_extreme) in [(2, false), (160, false), (1024, false), (1024, true)] {
            let weights: Vec<i8> = (0..3 * BLOCK * columns).map(|_| if is_extreme { i8::MIN } else { random.i8(..) }).collect();
            let input: Vec<i16> = (0..columns).map(|_| if is_extreme { i16::MIN } else { random.i16(..) }).collect();
            let (mut chosen, mut scalar) = ([[1; BLOCK]; 3], [[2; BLOCK]; 3]);
            multiply(&weights, &input, &mut chosen);
            multiply_scalar(&weights, &input, &mut scalar);
            assert_eq!(chosen, scalar);
        }
    }
}
