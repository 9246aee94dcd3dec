//! The optimizers: weights together with the state of their gradient descent.

use super::matrix::{Matrix, add_scaled, dot};

/// The decay of the moving average of squared gradients, which Adam calls β₂.
const VARIANCE_INERTIA: f32 = 0.99;

/// Weights that every batch uses in full. They learn by AdamW.
pub struct Dense {
    pub value: Matrix,
    momentum: Vec<f32>,
    variance: Vec<f32>,
    steps: i32,
}

impl Dense {
    pub fn new(value: Matrix) -> Self {
        let zeros = vec![0.0; value.values.len()];
        Self { value, momentum: zeros.clone(), variance: zeros, steps: 0 }
    }

    /// One step, with the gradient's norm clipped to `max_norm`.
    pub fn step(&mut self, gradient: &[f32], rate: f32, decay: f32, max_norm: f32) {
        const INERTIA: f32 = 0.9;
        let clip = (max_norm / dot(gradient, gradient).sqrt()).min(1.0);
        self.steps = (self.steps + 1).min(1000);
        // Adam's bias correction, for moments that start at 0.
        let warm_rate = rate * (1.0 - VARIANCE_INERTIA.powi(self.steps)).sqrt() / (1.0 - INERTIA.powi(self.steps));
        let moments = self.momentum.iter_mut().zip(&mut self.variance);
        for ((value, gradient), (momentum, variance)) in self.value.values.iter_mut().zip(gradient).zip(moments) {
            let gradient = gradient * clip;
            // The tiny terms keep idle weights' moments out of the slow subnormal range.
            *momentum = INERTIA * *momentum + (1.0 - INERTIA) * gradient + 1e-20;
            *variance = VARIANCE_INERTIA * *variance + (1.0 - VARIANCE_INERTIA) * gradient * gradient + 1e-12;
            *value -= warm_rate * *momentum / (variance.sqrt() + 1e-3) + rate * decay * *value;
        }
    }
}

/// The gradient of the few rows that a batch has used.
pub struct RowGradients {
    /// For each row: its index in `rows` plus 1, or 0 if it is unused.
    places: Vec<u32>,
    rows: Vec<u32>,
    sums: Matrix,
}

impl RowGradients {
    pub fn new(of: &Sparse) -> Self {
        Self { places: vec![0; of.value.height()], rows: Vec::new(), sums: Matrix::zeros(0, of.value.width) }
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [f32] {
        if self.places[row] == 0 {
            self.rows.push(row as u32);
            self.places[row] = self.rows.len() as u32;
            self.sums.values.resize(self.rows.len() * self.sums.width, 0.0);
        }
        self.sums.row_mut(self.places[row] as usize - 1)
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, &[f32])> {
        self.rows.iter().map(|&row| row as usize).zip(self.sums.values.chunks_exact(self.sums.width))
    }

    pub fn clear(&mut self) {
        self.rows.drain(..).for_each(|row| self.places[row as usize] = 0);
        self.sums.values.clear();
    }

    pub fn add(&mut self, other: &Self) {
        for (row, gradient) in other.iter() {
            add_scaled(self.row_mut(row), 1.0, gradient);
        }
    }
}

/// Weights of which a batch uses few rows. They learn by RMSProp, with one variance for each row.
pub struct Sparse {
    pub value: Matrix,
    /// For each row, the moving average of its squared gradient, and that average's bias correction.
    variances: Vec<[f32; 2]>,
    /// Weight decay that has not been applied yet. It is saved up, since applying it touches every row.
    pending_decay: f32,
}

impl Sparse {
    pub fn new(value: Matrix) -> Self {
        Self { variances: vec![[0.0; 2]; value.height()], value, pending_decay: 1.0 }
    }

    /// One step. Rows decay whether they were used or not, which keeps a rare one from overfitting its few uses.
    pub fn step(&mut self, gradients: &RowGradients, rate: f32, decay: f32) {
        for (row, gradient) in gradients.iter() {
            let squares =
                if gradient.len() < 16 { gradient.iter().map(|g| g * g).sum() } else { dot(gradient, gradient) };
            let [variance, weight] = &mut self.variances[row];
            *variance += (1.0 - VARIANCE_INERTIA) * (squares / gradient.len() as f32 - *variance);
            *weight += (1.0 - VARIANCE_INERTIA) * (1.0 - *weight);
            add_scaled(self.value.row_mut(row), -rate / ((*variance / *weight).sqrt() + 1e-3), gradient);
        }
        self.pending_decay *= 1.0 - decay;
        if self.pending_decay < 0.995 {
            // The tiny term keeps idle rows out of the slow subnormal range.
            self.value.values.iter_mut().for_each(|value| *value = *value * self.pending_decay + 1e-20);
            self.pending_decay = 1.0;
        }
    }
}
