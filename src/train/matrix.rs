//! Row-major matrices in floating point, and arithmetic that the compiler can vectorize.

use fastrand::Rng;

#[derive(Clone)]
pub struct Matrix {
    pub values: Vec<f32>,
    pub width: usize,
}

impl Matrix {
    pub fn zeros(rows: usize, width: usize) -> Self {
        Self { values: vec![0.0; rows * width], width }
    }

    pub fn random(rows: usize, width: usize, limit: f32, random: &mut Rng) -> Self {
        Self { values: (0..rows * width).map(|_| (2.0 * random.f32() - 1.0) * limit).collect(), width }
    }

    pub fn height(&self) -> usize {
        self.values.len() / self.width
    }

    #[inline(always)]
    pub fn row(&self, index: usize) -> &[f32] {
        &self.values[index * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, index: usize) -> &mut [f32] {
        &mut self.values[index * self.width..][..self.width]
    }

    pub fn rows(&self, range: std::ops::Range<usize>) -> &[f32] {
        &self.values[range.start * self.width..range.end * self.width]
    }

    pub fn rows_mut(&mut self, range: std::ops::Range<usize>) -> &mut [f32] {
        &mut self.values[range.start * self.width..range.end * self.width]
    }
}

/// The dot product. Both lengths must be multiples of 16.
#[inline(always)]
pub fn dot(left: &[f32], right: &[f32]) -> f32 {
    // The compiler may not reorder a sum of floats, so it needs 16 separate sums to use SIMD.
    let mut sums = [0.0; 16];
    for (left, right) in left.as_chunks::<16>().0.iter().zip(right.as_chunks::<16>().0) {
        sums = std::array::from_fn(|k| sums[k] + left[k] * right[k]);
    }
    let halves: [f32; 8] = std::array::from_fn(|k| sums[k] + sums[k + 8]);
    let quarters: [f32; 4] = std::array::from_fn(|k| halves[k] + halves[k + 4]);
    (quarters[0] + quarters[2]) + (quarters[1] + quarters[3])
}

#[inline(always)]
pub fn add_scaled(target: &mut [f32], scale: f32, source: &[f32]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += scale * source);
}
