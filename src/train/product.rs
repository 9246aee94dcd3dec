//! Matrix products for training, in 16-bit integers: twice as fast as in floating point.
//!
//! Each row of the left matrix and each column of the right is scaled to the same Euclidean length. That bounds every
//! dot product, so no sum can overflow.

use super::matrix::dot;
use crate::system::cpu::accelerated;

/// A product is computed in tiles of this many rows and columns.
pub const ROWS: usize = 4;
const COLUMNS: usize = 16;
/// The Euclidean length of a scaled vector. Its elements fit 16 bits, and its square fits 32.
const LENGTH: f32 = 32_000.0;

type Pair = [i16; 2];
type Tile = [[i32; COLUMNS]; ROWS];

/// Vectors of the same even length, in panels of `WIDTH` that are interleaved by pairs.
#[derive(Default)]
pub struct Panels<const WIDTH: usize> {
    pairs: Vec<[Pair; WIDTH]>,
    /// The real value of the integer 1 in each vector.
    units: Vec<f32>,
    /// The number of pairs in a vector.
    depth: usize,
}

pub type Left = Panels<ROWS>;
pub type Right = Panels<COLUMNS>;

/// Rounds by adding 1.5 * 2^23, which leaves the integer in the low bits. Unlike a cast, this gets vectorized.
#[inline(always)]
fn round(value: f32) -> i16 {
    (value + 12_582_912.0).to_bits() as i16
}

fn unit(squares: f32) -> f32 {
    squares.sqrt().max(1e-12) / LENGTH
}

impl<const WIDTH: usize> Panels<WIDTH> {
    fn resize(&mut self, vectors: usize, length: usize) {
        debug_assert!(vectors.is_multiple_of(WIDTH) && length.is_multiple_of(2));
        self.depth = length / 2;
        self.pairs.resize(vectors / WIDTH * self.depth, [[0; 2]; WIDTH]);
        self.units.clear();
        self.units.resize(vectors, 0.0);
    }

    /// Takes the rows of a matrix that is `width` wide.
    pub fn set_rows(&mut self, matrix: &[f32], width: usize) -> &Self {
        self.resize(matrix.len() / width, width);
        let mut rounded = vec![0; width];
        accelerated(
            #[inline(always)]
            || {
                for (index, row) in matrix.chunks_exact(width).enumerate() {
                    self.units[index] = unit(dot(row, row));
                    let scale = self.units[index].recip();
                    rounded.iter_mut().zip(row).for_each(|(rounded, value)| *rounded = round(value * scale));
                    let panel = &mut self.pairs[index / WIDTH * self.depth..];
                    panel.iter_mut().zip(rounded.as_chunks().0).for_each(|(pairs, &pair)| pairs[index % WIDTH] = pair);
                }
            },
        );
        self
    }

    /// Takes the columns of a matrix that is `width` wide.
    pub fn set_columns(&mut self, matrix: &[f32], width: usize) -> &Self {
        /// This many rows at a time are written to each panel, which keeps the writes close together.
        const BAND: usize = 16;
        self.resize(width, matrix.len() / width);
        accelerated(
            #[inline(always)]
            || {
                for row in matrix.chunks_exact(width) {
                    self.units.iter_mut().zip(row).for_each(|(squares, value)| *squares += value * value);
                }
                self.units.iter_mut().for_each(|squares| *squares = unit(*squares));
                let scales: Vec<_> = self.units.iter().map(|unit| unit.recip()).collect();
                let mut rounded = vec![0u32; BAND / 2 * width];
                for (band, rows) in matrix.chunks(BAND * width).enumerate() {
                    for (rows, pairs) in rows.chunks_exact(2 * width).zip(rounded.chunks_exact_mut(width)) {
                        let values = rows[..width].iter().zip(&rows[width..]).zip(&scales);
                        for (pair, ((upper, lower), scale)) in pairs.iter_mut().zip(values) {
                            *pair = bytemuck::cast([round(upper * scale), round(lower * scale)]);
                        }
                    }
                    let rounded: &[Pair] = bytemuck::cast_slice(&rounded);
                    for (index, panel) in self.pairs.chunks_exact_mut(self.depth).enumerate() {
                        for (pairs, row) in panel[band * BAND / 2..].iter_mut().zip(rounded.chunks_exact(width)) {
                            *pairs = row.as_chunks().0[index];
                        }
                    }
                }
            },
        );
        self
    }
}

/// Sets `out`, row by row, to the dot product of each vector of `left` with each of `right`.
pub fn multiply(left: &Left, right: &Right, out: &mut [f32]) {
    debug_assert!(left.depth == right.depth && out.len() == left.units.len() * right.units.len());
    let width = right.units.len();
    accelerated(
        #[inline(always)]
        || {
            let panels = right.pairs.chunks_exact(right.depth).zip(right.units.as_chunks::<COLUMNS>().0);
            for (panel, (columns, column_units)) in panels.enumerate() {
                let blocks = left.pairs.chunks_exact(left.depth).zip(left.units.as_chunks::<ROWS>().0);
                for ((rows, row_units), out) in blocks.zip(out.chunks_exact_mut(ROWS * width)) {
                    for (row, sums) in tile(rows, columns).iter().enumerate() {
                        out[row * width..].as_chunks_mut::<COLUMNS>().0[panel] =
                            std::array::from_fn(|k| sums[k] as f32 * column_units[k] * row_units[row]);
                    }
                }
            }
        },
    );
}

#[inline(always)]
#[allow(unsafe_code, reason = "calls the SIMD version, several times as fast, once the processor is known to have it")]
fn tile(left: &[[Pair; ROWS]], right: &[[Pair; COLUMNS]]) -> Tile {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: each version is called only after the check for its instructions.
    if crate::system::cpu::has_avx512_vnni() {
        return unsafe { tile_avx512(left, right) };
    } else if crate::system::cpu::has_avx2() {
        return unsafe { tile_avx2(left, right) };
    }
    let mut sums = [[0; COLUMNS]; ROWS];
    for (left, right) in left.iter().zip(right) {
        for (sums, &[a, b]) in sums.iter_mut().zip(left) {
            for (sum, &[c, d]) in sums.iter_mut().zip(right) {
                *sum += i32::from(a) * i32::from(c) + i32::from(b) * i32::from(d);
            }
        }
    }
    sums
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
#[inline]
fn tile_avx2(left: &[[Pair; ROWS]], right: &[[Pair; COLUMNS]]) -> Tile {
    use bytemuck::cast;
    use std::arch::x86_64::*;
    let mut sums = [[_mm256_setzero_si256(); 2]; ROWS];
    for (left, &right) in left.iter().zip(right) {
        let right: [__m256i; 2] = cast(right);
        for (sums, &pair) in sums.iter_mut().zip(left) {
            let pair = _mm256_set1_epi32(cast(pair));
            sums[0] = _mm256_add_epi32(sums[0], _mm256_madd_epi16(pair, right[0]));
            sums[1] = _mm256_add_epi32(sums[1], _mm256_madd_epi16(pair, right[1]));
        }
    }
    cast(sums)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512bw,avx512vnni")]
fn tile_avx512(left: &[[Pair; ROWS]], right: &[[Pair; COLUMNS]]) -> Tile {
    use bytemuck::cast;
    use std::arch::x86_64::*;
    let mut sums = [_mm512_setzero_si512(); ROWS];
    for (left, &right) in left.iter().zip(right) {
        for (sum, &pair) in sums.iter_mut().zip(left) {
            *sum = _mm512_dpwssd_epi32(*sum, _mm512_set1_epi32(cast(pair)), cast(right));
        }
    }
    cast(sums)
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::Array2;

    #[test]
    fn agrees_with_a_plain_product() {
        let mut random = fastrand::Rng::with_seed(3);
        let [left, right] =
            [(12, 80), (80, 48)].map(|shape| Array2::from_shape_simple_fn(shape, || 9.0 * random.f32() - 3.0));
        let flat = |matrix: ndarray::ArrayView2<f32>| matrix.iter().copied().collect::<Vec<_>>();
        let (mut rows, mut columns) = (Left::default(), Right::default());
        for is_transposed in [false, true] {
            if is_transposed {
                rows.set_columns(&flat(left.t()), 12);
                columns.set_rows(&flat(right.t()), 80);
            } else {
                rows.set_rows(&flat(left.view()), 80);
                columns.set_columns(&flat(right.view()), 48);
            }
            let mut out = vec![0.0; 12 * 48];
            multiply(&rows, &columns, &mut out);
            assert!(out.iter().zip(&left.dot(&right)).all(|(found, exact)| (found - exact).abs() < 0.1));
        }
    }
}
