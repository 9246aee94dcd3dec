//! The matrix products that take most of the LSTM's time, in scalar and SIMD form.
//!
//! A matrix is laid out in blocks of 32 rows. A block holds, for each pair of columns in turn,
//! the two weights of each of its rows.

pub const BLOCK: usize = 32;
/// The width of the network's output, and so of a node's weights.
pub const OUTPUT: usize = 96;

/// Adds to `out` the product of `weights` and `input`, whose length is a multiple of 8.
#[inline]
#[allow(unsafe_code, reason = "calls the SIMD version, several times as fast, once the processor is known to have it")]
pub fn multiply(weights: &[i8], input: &[i16], out: &mut [[i32; BLOCK]]) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: each version is called only after the check for its instructions.
    if crate::system::cpu::has_avx512_vnni() {
        return unsafe { multiply_avx512(weights, input, out) };
    } else if crate::system::cpu::has_avx2() {
        return unsafe { multiply_avx2(weights, input, out) };
    }
    multiply_scalar(weights, input, out);
}

fn multiply_scalar(weights: &[i8], input: &[i16], out: &mut [[i32; BLOCK]]) {
    for (block, sums) in weights.chunks_exact(BLOCK * input.len()).zip(out) {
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
        let mut sums: [__m256i; 4] = cast(*out);
        for (rows, &pair) in block.as_chunks::<{ 2 * BLOCK }>().0.iter().zip(input.as_chunks::<2>().0) {
            let pair = _mm256_set1_epi32(cast(pair));
            for (sum, &rows) in sums.iter_mut().zip(rows.as_chunks::<16>().0) {
                *sum = _mm256_add_epi32(*sum, _mm256_madd_epi16(_mm256_cvtepi8_epi16(cast(rows)), pair));
            }
        }
        *out = cast(sums);
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512bw,avx512vnni")]
fn multiply_avx512(weights: &[i8], input: &[i16], out: &mut [[i32; BLOCK]]) {
    use bytemuck::cast;
    use std::arch::x86_64::*;
    for (block, out) in weights.chunks_exact(BLOCK * input.len()).zip(out) {
        // Four pairs of columns have sums of their own, which shortens the dependency chains.
        let mut sums = [[_mm512_setzero_si512(); 2]; 4];
        sums[0] = cast(*out);
        for (columns, values) in block.as_chunks::<{ 8 * BLOCK }>().0.iter().zip(input.as_chunks::<8>().0) {
            for ((sums, rows), &pair) in
                sums.iter_mut().zip(columns.as_chunks::<{ 2 * BLOCK }>().0).zip(values.as_chunks::<2>().0)
            {
                for (sum, &rows) in sums.iter_mut().zip(rows.as_chunks::<32>().0) {
                    *sum = _mm512_dpwssd_epi32(*sum, _mm512_cvtepi8_epi16(cast(rows)), _mm512_set1_epi32(cast(pair)));
                }
            }
        }
        let total = |half: usize| {
            _mm512_add_epi32(
                _mm512_add_epi32(sums[0][half], sums[1][half]),
                _mm512_add_epi32(sums[2][half], sums[3][half]),
            )
        };
        *out = cast([total(0), total(1)]);
    }
}

/// The products of `output` with a node's own weights and with its adjustment.
#[inline(always)]
#[allow(unsafe_code, reason = "calls the SIMD version once the processor is known to have it")]
pub fn node_sums(weights: &[i8; OUTPUT], adjustment: &[i16; OUTPUT], output: &[i16; OUTPUT]) -> [i32; 2] {
    #[cfg(target_arch = "x86_64")]
    if crate::system::cpu::has_avx2() {
        // SAFETY: checked just above.
        return unsafe { node_sums_avx2(weights, adjustment, output) };
    }
    node_sums_scalar(weights, adjustment, output)
}

fn node_sums_scalar(weights: &[i8; OUTPUT], adjustment: &[i16; OUTPUT], output: &[i16; OUTPUT]) -> [i32; 2] {
    let product = |row: &[i16; OUTPUT]| {
        row.iter().zip(output).map(|(&a, &b)| i32::from(a) * i32::from(b)).fold(0, i32::wrapping_add)
    };
    [product(&weights.map(i16::from)), product(adjustment)]
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
#[inline]
fn node_sums_avx2(weights: &[i8; OUTPUT], adjustment: &[i16; OUTPUT], output: &[i16; OUTPUT]) -> [i32; 2] {
    use bytemuck::cast;
    use std::arch::x86_64::*;
    let (mut own, mut adjusted) = (_mm256_setzero_si256(), _mm256_setzero_si256());
    for ((&weights, &adjustment), &output) in
        weights.as_chunks::<16>().0.iter().zip(adjustment.as_chunks::<16>().0).zip(output.as_chunks::<16>().0)
    {
        own = _mm256_add_epi32(own, _mm256_madd_epi16(_mm256_cvtepi8_epi16(cast(weights)), cast(output)));
        adjusted = _mm256_add_epi32(adjusted, _mm256_madd_epi16(cast(adjustment), cast(output)));
    }
    let pairs = _mm256_hadd_epi32(own, adjusted);
    let sums: [i32; 8] = cast(_mm256_hadd_epi32(pairs, pairs));
    [sums[0].wrapping_add(sums[4]), sums[1].wrapping_add(sums[5])]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn node_sums_agree_to_the_bit() {
        let mut random = fastrand::Rng::with_seed(21);
        for _ in 0..1000 {
            let weights = std::array::from_fn(|_| random.i8(..));
            let [adjustment, output] =
                [(); 2].map(|()| std::array::from_fn(|_| if random.bool() { i16::MIN } else { random.i16(..) }));
            assert_eq!(node_sums(&weights, &adjustment, &output), node_sums_scalar(&weights, &adjustment, &output));
        }
    }

    #[test]
    fn vector_and_scalar_agree_to_the_bit() {
        let mut random = fastrand::Rng::with_seed(12);
        for (columns, is_extreme) in [(8, false), (160, false), (1024, false), (1024, true)] {
            let weights: Vec<i8> =
                (0..3 * BLOCK * columns).map(|_| if is_extreme { i8::MIN } else { random.i8(..) }).collect();
            let input: Vec<i16> = (0..columns).map(|_| if is_extreme { i16::MIN } else { random.i16(..) }).collect();
            let (mut chosen, mut scalar) = ([[1; BLOCK]; 3], [[1; BLOCK]; 3]);
            multiply(&weights, &input, &mut chosen);
            multiply_scalar(&weights, &input, &mut scalar);
            assert_eq!(chosen, scalar);
            #[cfg(target_arch = "x86_64")]
            #[allow(unsafe_code, reason = "the AVX2 version is otherwise untested on a newer processor")]
            if crate::system::cpu::has_avx2() {
                chosen = [[1; BLOCK]; 3];
                // SAFETY: checked just above.
                unsafe { multiply_avx2(&weights, &input, &mut chosen) };
                assert_eq!(chosen, scalar);
            }
        }
    }
}
