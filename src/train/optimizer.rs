//! Weights together with what it takes to descend their gradient.

use fastrand::Rng;
use ndarray::Array2;

pub struct Parameter {
    pub value: Array2<f32>,
    pub gradient: Array2<f32>,
    momentum: Array2<f32>,
    variance: Array2<f32>,
    /// Steps taken by each row.
    steps: Vec<i32>,
}

impl Parameter {
    pub fn new(value: Array2<f32>) -> Self {
        let zeros = Array2::zeros(value.dim());
        let steps = vec![0; value.nrows()];
        Self { value, gradient: zeros.clone(), momentum: zeros.clone(), variance: zeros, steps }
    }

    pub fn random(rows: usize, columns: usize, limit: f32, random: &mut Rng) -> Self {
        Self::new(Array2::from_shape_simple_fn((rows, columns), || (2.0 * random.f32() - 1.0) * limit))
    }

    /// One step of AdamW on a row, whose gradient is then cleared.
    pub fn step_row(&mut self, row: usize, rate: f32, inertia: f32, decay: f32) {
        const VARIANCE_INERTIA: f32 = 0.99;
        self.steps[row] = (self.steps[row] + 1).min(1000);
        let warm_rate =
            rate * (1.0 - VARIANCE_INERTIA.powi(self.steps[row])).sqrt() / (1.0 - inertia.powi(self.steps[row]));
        let values = row_mut(&mut self.value, row).iter_mut().zip(row_mut(&mut self.gradient, row));
        let moments = row_mut(&mut self.momentum, row).iter_mut().zip(row_mut(&mut self.variance, row));
        for ((value, gradient), (momentum, variance)) in values.zip(moments) {
            // The tiny terms keep idle weights' moments out of the slow subnormal range.
            *momentum = inertia * *momentum + (1.0 - inertia) * *gradient + 1e-20;
            *variance = VARIANCE_INERTIA * *variance + (1.0 - VARIANCE_INERTIA) * *gradient * *gradient + 1e-12;
            *value -= warm_rate * *momentum / (variance.sqrt() + 1e-3) + rate * decay * *value;
            *gradient = 0.0;
        }
    }

    /// One step on every row, with the gradient's norm cut down to `max_norm`.
    pub fn step(&mut self, rate: f32, decay: f32, max_norm: f32) {
        let norm = self.gradient.iter().map(|g| g * g).sum::<f32>().sqrt();
        if norm > max_norm {
            self.gradient *= max_norm / norm;
        }
        (0..self.value.nrows()).for_each(|row| self.step_row(row, rate, 0.9, decay));
    }
}

#[inline]
pub fn row(matrix: &Array2<f32>, index: usize) -> &[f32] {
    let width = matrix.ncols();
    &matrix.as_slice().expect("matrices are row-major")[index * width..][..width]
}

#[inline]
pub fn row_mut(matrix: &mut Array2<f32>, index: usize) -> &mut [f32] {
    let width = matrix.ncols();
    &mut matrix.as_slice_mut().expect("matrices are row-major")[index * width..][..width]
}
