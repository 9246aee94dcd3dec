//! Matrix products for training, in 16-bit floats where the processor has them.

use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, ArrayView2, ArrayViewMut2};

/// The right-hand side of many products. Both its dimensions are multiples of 32.
pub enum Factor {
    Plain(Array2<f32>),
    #[cfg(target_arch = "x86_64")]
    Packed(bf16::Panels),
}

impl Factor {
    pub fn new(matrix: ArrayView2<f32>) -> Self {
        let matrix = matrix.as_standard_layout();
        #[cfg(target_arch = "x86_64")]
        if let Some(panels) = bf16::Panels::new(matrix.view()) {
            return Self::Packed(panels);
        }
        Self::Plain(matrix.into_owned())
    }

    /// `out = left × self`. The rows of `left` are a multiple of 8.
    pub fn times(&self, left: ArrayView2<f32>, mut out: ArrayViewMut2<f32>) {
        match self {
            Self::Plain(right) => general_mat_mul(1.0, &left, right, 0.0, &mut out),
            #[cfg(target_arch = "x86_64")]
            Self::Packed(right) => right.times(left, out),
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "AVX-512 BF16 about doubles the speed of training")]
mod bf16 {
    use ndarray::{ArrayView2, ArrayViewMut2};
    use std::arch::x86_64::*;
    use std::mem::transmute;

    const ROWS: usize = 8;
    const COLUMNS: usize = 32;

    /// 32 columns of two adjacent rows, interleaved.
    #[derive(Clone, Copy)]
    #[repr(align(64))]
    struct Pairs([u32; COLUMNS]);

    /// A matrix in panels of 32 columns. One exists only if the processor can multiply by it.
    pub struct Panels {
        pairs: Vec<Pairs>,
        height: usize,
    }

    #[inline]
    fn pair(low: f32, high: f32) -> u32 {
        low.to_bits().wrapping_add(0x8000) >> 16 | high.to_bits().wrapping_add(0x8000) & 0xffff_0000
    }

    impl Panels {
        pub fn new(matrix: ArrayView2<f32>) -> Option<Self> {
            if !(crate::cpu::has_avx512_vnni() && is_x86_feature_detected!("avx512bf16")) {
                return None;
            }
            let (height, width) = (matrix.nrows() / 2, matrix.ncols());
            let mut pairs = vec![Pairs([0; COLUMNS]); height * width / COLUMNS];
            for (index, rows) in matrix.as_slice()?.chunks_exact(2 * width).enumerate() {
                let (low, high) = (rows[..width].as_chunks::<COLUMNS>().0, rows[width..].as_chunks::<COLUMNS>().0);
                for (panel, (low, high)) in low.iter().zip(high).enumerate() {
                    pairs[panel * height + index] = Pairs(std::array::from_fn(|k| pair(low[k], high[k])));
                }
            }
            Some(Self { pairs, height })
        }

        pub fn times(&self, left: ArrayView2<f32>, mut out: ArrayViewMut2<f32>) {
            let blocks = left.nrows() / ROWS;
            let mut packed = vec![[0; ROWS]; blocks * self.height];
            for (block, packed) in packed.chunks_exact_mut(self.height).enumerate() {
                for (k, packed) in packed.iter_mut().enumerate() {
                    *packed = std::array::from_fn(|row| {
                        pair(left[(block * ROWS + row, 2 * k)], left[(block * ROWS + row, 2 * k + 1)])
                    });
                }
            }
            let width = out.ncols();
            let out = out.as_slice_mut().expect("matrices are row-major");
            for (panel, right) in self.pairs.chunks_exact(self.height).enumerate() {
                for (block, left) in packed.chunks_exact(self.height).enumerate() {
                    // SAFETY: `new` found the instructions.
                    let tile = unsafe { tile(left, right) };
                    for (row, values) in tile.iter().enumerate() {
                        out[(block * ROWS + row) * width + panel * COLUMNS..][..COLUMNS].copy_from_slice(values);
                    }
                }
            }
        }
    }

    #[target_feature(enable = "avx512f,avx512bf16")]
    fn tile(left: &[[u32; ROWS]], right: &[Pairs]) -> [[f32; COLUMNS]; ROWS] {
        let mut sums = [[_mm512_setzero_ps(); 2]; ROWS];
        // SAFETY: each transmute is between plain numbers of the same total size.
        unsafe {
            for (left, right) in left.iter().zip(right) {
                let right = transmute::<[u32; COLUMNS], [__m512bh; 2]>(right.0);
                for (sums, &left) in sums.iter_mut().zip(left) {
                    let left = transmute::<__m512i, __m512bh>(_mm512_set1_epi32(left as i32));
                    *sums = [_mm512_dpbf16_ps(sums[0], left, right[0]), _mm512_dpbf16_ps(sums[1], left, right[1])];
                }
            }
            transmute(sums)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_plain_product() {
        let mut random = fastrand::Rng::with_seed(3);
        let [left, right] =
            [(64, 16), (64, 96)].map(|shape| Array2::from_shape_simple_fn(shape, || random.f32() - 0.5));
        let mut out = Array2::zeros((16, 96));
        Factor::new(right.view()).times(left.t(), out.view_mut());
        assert!((out - left.t().dot(&right)).iter().all(|error| error.abs() < 0.02));
    }
}
