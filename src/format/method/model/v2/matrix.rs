//! The matrix products that take most of the LSTM's time (docs/format-lexicon.md, "Matrices").
//!
//! Weights and inputs are bytes. Several inputs are multiplied at once, so that each weight is loaded once for all.

use crate::error::{Result, check};
use crate::format::vectors::{Vector, WIDTH};
use crate::format::wire::Reader;

/// Columns come in groups of this many. Each half of a group is summed in 16 bits, which nearly doubles the speed
/// with AVX2.
pub const GROUP: usize = 32;
/// To keep such a sum from overflowing, the positive weights of a half add up to at most this, as do the negative ones.
pub const MAX_HALF_SUM: i32 = 128;
/// A row's value is its scaled sum, shifted right by this many bits.
pub const SHIFT: i32 = 8;

/// Four columns of sixteen rows.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Quad([[i8; 4]; WIDTH]);

/// Sixteen rows.
struct Block {
    groups: Vec<[Quad; GROUP / 4]>,
    /// Each row's scale twice, for the two halves of a group.
    scales: [[i16; 2]; WIDTH],
    biases: [i32; WIDTH],
}

pub struct Matrix(Vec<Block>);

/// The largest magnitude among the sums of the positive and of the negative weights in each half of a group.
pub fn half_sum(weights: &[i8; GROUP]) -> i32 {
    let mut sums = [[0; 2]; 2];
    for (column, &weight) in weights.iter().enumerate() {
        sums[column / 2 % 2][usize::from(weight < 0)] += i32::from(weight).abs();
    }
    sums.into_iter().flatten().max().unwrap_or(0)
}

impl Block {
    fn read(input: &mut Reader, columns: usize) -> Result<Self> {
        let weights = input.bytes(WIDTH * columns)?.as_chunks::<{ WIDTH * GROUP }>().0;
        let groups = weights.iter().map(|&group| bytemuck::cast::<_, [[[i8; 4]; WIDTH]; 8]>(group).map(Quad)).collect();
        let scales: [[u8; 2]; WIDTH] = bytemuck::cast(input.array::<{ 2 * WIDTH }>()?);
        let biases: [[u8; 4]; WIDTH] = bytemuck::cast(input.array::<{ 4 * WIDTH }>()?);
        let scales = scales.map(|scale| [i16::from_le_bytes(scale); 2]);
        Ok(Self { groups, scales, biases: biases.map(i32::from_le_bytes) })
    }
}

impl Matrix {
    pub fn read(input: &mut Reader, rows: usize, columns: usize) -> Result<Self> {
        debug_assert!(rows.is_multiple_of(WIDTH) && columns.is_multiple_of(GROUP));
        (0..rows / WIDTH).map(|_| Block::read(input, columns)).collect::<Result<_>>().map(Self)
    }

    /// Fails if a sum in 16 bits could overflow, in which case the scalar and SIMD products would differ.
    pub fn check(&self) -> Result<()> {
        for group in self.0.iter().flat_map(|block| &block.groups) {
            let weights = |row: usize| std::array::from_fn(|column| group[column / 4].0[row][column % 4]);
            check((0..WIDTH).all(|row| half_sum(&weights(row)) <= MAX_HALF_SUM), "its weights are too large")?;
        }
        Ok(())
    }

    /// Each row as its weights, its scale and its bias.
    pub fn rows(&self) -> impl Iterator<Item = (Vec<i8>, i32, i32)> {
        self.0.iter().flat_map(|block| {
            let weights = |row: usize| block.groups.as_flattened().iter().flat_map(|quad| quad.0[row]).collect();
            (0..WIDTH).map(move |row| (weights(row), block.scales[row][0].into(), block.biases[row]))
        })
    }

    /// Sets `out[block]` to the values of that block's rows for each of `N` input vectors. The vectors are interleaved,
    /// four columns at a time.
    #[inline(always)]
    #[allow(unsafe_code, reason = "calls the SIMD version, many times as fast, once the processor is known to have it")]
    pub fn multiply<const N: usize>(&self, inputs: &[[[u8; 4]; N]], out: &mut [[Vector; N]]) {
        let inputs = inputs.as_chunks().0;
        #[cfg(target_arch = "x86_64")]
        // SAFETY: each version is called only after the check for its instructions.
        if crate::system::cpu::has_avx512_vnni() {
            return unsafe { multiply_avx512(&self.0, inputs, out) };
        } else if crate::system::cpu::has_avx2() {
            return unsafe { multiply_avx2(&self.0, inputs, out) };
        }
        multiply_portable(&self.0, inputs, out);
    }
}

/// One group of columns of `N` inputs.
type Inputs<const N: usize> = [[[u8; 4]; N]; GROUP / 4];

fn multiply_portable<const N: usize>(blocks: &[Block], inputs: &[Inputs<N>], out: &mut [[Vector; N]]) {
    for (block, out) in blocks.iter().zip(out) {
        for (index, out) in out.iter_mut().enumerate() {
            let mut sums = [0i32; WIDTH];
            for (group, inputs) in block.groups.iter().zip(inputs) {
                let mut parts = [0i16; 4 * WIDTH];
                for (quad, inputs) in group.iter().zip(inputs) {
                    let inputs = [inputs[index].map(i16::from); WIDTH];
                    for ((part, &weight), input) in
                        parts.iter_mut().zip(quad.0.as_flattened()).zip(inputs.as_flattened())
                    {
                        *part = part.wrapping_add(i16::from(weight) * input);
                    }
                }
                for (sum, parts) in sums.iter_mut().zip(parts.as_chunks::<4>().0) {
                    *sum += parts.iter().map(|&part| i32::from(part)).sum::<i32>();
                }
            }
            *out = std::array::from_fn(|row| {
                let value =
                    sums[row].wrapping_mul(block.scales[row][0].into()).wrapping_add(block.biases[row]) >> SHIFT;
                value.clamp(i16::MIN.into(), i16::MAX.into()) as i16
            });
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn multiply_avx2<const N: usize>(blocks: &[Block], inputs: &[Inputs<N>], out: &mut [[Vector; N]]) {
    use bytemuck::cast;
    use std::arch::x86_64::*;
    for (block, out) in blocks.iter().zip(out) {
        let scales: [__m256i; 2] = cast(block.scales);
        let mut sums = [cast::<_, [__m256i; 2]>(block.biases); N];
        for (group, inputs) in block.groups.iter().zip(inputs) {
            let mut halves = [[_mm256_setzero_si256(); 2]; N];
            for (quad, inputs) in group.iter().zip(inputs) {
                let weights: [__m256i; 2] = cast(quad.0);
                for (halves, &input) in halves.iter_mut().zip(inputs) {
                    let input = _mm256_set1_epi32(cast(input));
                    // These never saturate. The compiler would reorder wrapping sums, and run out of registers.
                    halves[0] = _mm256_adds_epi16(halves[0], _mm256_maddubs_epi16(input, weights[0]));
                    halves[1] = _mm256_adds_epi16(halves[1], _mm256_maddubs_epi16(input, weights[1]));
                }
            }
            for (sums, halves) in sums.iter_mut().zip(halves) {
                sums[0] = _mm256_add_epi32(sums[0], _mm256_madd_epi16(halves[0], scales[0]));
                sums[1] = _mm256_add_epi32(sums[1], _mm256_madd_epi16(halves[1], scales[1]));
            }
        }
        for (out, [low, high]) in out.iter_mut().zip(sums) {
            let packed = _mm256_packs_epi32(_mm256_srai_epi32::<SHIFT>(low), _mm256_srai_epi32::<SHIFT>(high));
            // Packing works within each 128-bit half, so the middle quarters must be swapped back.
            *out = cast(_mm256_permute4x64_epi64::<0b11_01_10_00>(packed));
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512bw,avx512vnni")]
fn multiply_avx512<const N: usize>(blocks: &[Block], inputs: &[Inputs<N>], out: &mut [[Vector; N]]) {
    use bytemuck::cast;
    use std::arch::x86_64::*;
    for (block, out) in blocks.iter().zip(out) {
        // Even and odd quads have separate sums, which shortens the dependency chains.
        let mut sums = [[_mm512_setzero_si512(); N]; 2];
        for (group, inputs) in block.groups.iter().zip(inputs) {
            for (index, (quad, inputs)) in group.iter().zip(inputs).enumerate() {
                for (sum, &input) in sums[index % 2].iter_mut().zip(inputs) {
                    *sum = _mm512_dpbusd_epi32(*sum, _mm512_set1_epi32(cast(input)), cast(quad.0));
                }
            }
        }
        // Each 32-bit lane holds its scale twice, so the shift leaves it once, sign-extended.
        let scales = _mm512_srai_epi32::<16>(cast(block.scales));
        for (index, out) in out.iter_mut().enumerate() {
            let scaled = _mm512_mullo_epi32(_mm512_add_epi32(sums[0][index], sums[1][index]), scales);
            let values = _mm512_srai_epi32::<{ SHIFT as u32 }>(_mm512_add_epi32(scaled, cast(block.biases)));
            *out = cast(_mm512_cvtsepi32_epi16(values));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With weights right up to the limit, in a few large ones or in many small ones.
    fn matrix(rows: usize, columns: usize, random: &mut fastrand::Rng) -> Matrix {
        let mut file = Vec::new();
        for _ in 0..rows / WIDTH {
            for _ in 0..columns / GROUP {
                let group = [(); WIDTH].map(|()| {
                    let (mut weights, sign) = ([0i8; GROUP], [-1, 1, 0][random.usize(..3)]);
                    for _ in 0..300 {
                        let (mut tried, step) = (weights, random.i8(-40..=40));
                        let weight = &mut tried[random.usize(..GROUP)];
                        *weight = weight.saturating_add(if sign == 0 { step } else { sign * step.abs() });
                        weights = if half_sum(&tried) <= MAX_HALF_SUM { tried } else { weights };
                    }
                    weights
                });
                file.extend(
                    (0..GROUP / 4)
                        .flat_map(|quad| group.map(|row| row.as_chunks::<4>().0[quad]))
                        .flatten()
                        .map(|w| w as u8),
                );
            }
            let limit = [40, i16::MAX][random.usize(..2)];
            file.extend((0..WIDTH).flat_map(|_| random.i16(-limit..=limit).to_le_bytes()));
            file.extend((0..WIDTH).flat_map(|_| (random.i32(..) >> random.u32(..16)).to_le_bytes()));
        }
        Matrix::read(&mut Reader::new(&file), rows, columns).unwrap()
    }

    fn assert_agree<const N: usize>(random: &mut fastrand::Rng, columns: usize, is_extreme: bool) {
        let matrix = matrix(3 * WIDTH, columns, random);
        matrix.check().unwrap();
        let mut inputs = vec![[[u8::MAX; 4]; N]; columns / 4];
        inputs.as_flattened_mut().as_flattened_mut().fill_with(|| if is_extreme { u8::MAX } else { random.u8(..) });
        let mut defined = [[[0; WIDTH]; N]; 3];
        for (row, (weights, scale, bias)) in matrix.rows().enumerate() {
            for (text, values) in defined[row / WIDTH].iter_mut().enumerate() {
                let sum: i32 =
                    (0..columns).map(|at| i32::from(weights[at]) * i32::from(inputs[at / 4][text][at % 4])).sum();
                values[row % WIDTH] =
                    (sum.wrapping_mul(scale).wrapping_add(bias) >> SHIFT).clamp(-32_768, 32_767) as i16;
            }
        }
        let mut found = [[[1; WIDTH]; N]; 3];
        matrix.multiply(&inputs, &mut found);
        assert_eq!(std::mem::replace(&mut found, [[[1; WIDTH]; N]; 3]), defined);
        multiply_portable(&matrix.0, inputs.as_chunks().0, &mut found);
        assert_eq!(std::mem::replace(&mut found, [[[1; WIDTH]; N]; 3]), defined);
        #[cfg(target_arch = "x86_64")]
        #[allow(unsafe_code, reason = "the AVX2 version is otherwise untested on a newer processor")]
        if crate::system::cpu::has_avx2() {
            // SAFETY: checked just above.
            unsafe { multiply_avx2(&matrix.0, inputs.as_chunks().0, &mut found) };
            assert_eq!(found, defined);
        }
    }

    #[test]
    fn every_version_gives_the_defined_values() {
        let mut random = fastrand::Rng::with_seed(12);
        for (columns, is_extreme) in [(32, false), (192, false), (192, true), (1024, false), (1024, true)] {
            assert_agree::<1>(&mut random, columns, is_extreme);
            assert_agree::<4>(&mut random, columns, is_extreme);
        }
    }

    #[test]
    fn weights_that_could_overflow_are_refused() {
        let file = [vec![9; WIDTH * GROUP], vec![0; 6 * WIDTH]].concat();
        assert!(Matrix::read(&mut Reader::new(&file), WIDTH, GROUP).unwrap().check().is_err());
    }
}
