//! Online tuning of the network's output, in the thorough setting (docs/format-lexicon.md, "Tuning").
//!
//! It learns a correction to the features: a linear map of the hidden units, plus offsets selected by the last tokens.

use super::lane::Lane;
use super::network::{FEATURES, Features, Network};
use crate::format::vectors::{Vector, Vectors, WIDTH};
use crate::system::scratch::Scratch;

/// The learning rate of each context's offsets, in 32,768ths.
const OFFSET_RATES: [i16; 3] = [1024, 2560, 1024];
/// The limit of the correction, in 4,096ths. Larger features make the nodes learn too fast, and on a long text the two
/// then diverge.
const MAX_ADDED: i16 = 2048;

pub struct Tuning {
    /// For each feature, a weight for each hidden unit, in units of 2^-17.
    weights: Vec<Vector>,
    /// In 4,096ths, by the hash of a context. Their number is a power of two.
    offsets: Scratch<Features>,
}

impl Tuning {
    /// For a segment of about this many `bytes`.
    pub fn new(network: &Network, bytes: usize) -> Self {
        let weights = vec![[0; WIDTH]; FEATURES * network.layers.len() * network.cells / WIDTH];
        Self { weights, offsets: Scratch::zeroed((bytes / 4).next_power_of_two().clamp(1 << 12, 1 << 17)) }
    }

    /// Adds the correction to the features of `lane`.
    #[inline(always)]
    pub fn apply(&self, v: impl Vectors, lane: &mut Lane) {
        let (hidden, mut added) = (&lane.state.hidden, Features::default());
        let pairs = added.as_flattened_mut().as_chunks_mut().0.iter_mut();
        for (pair, rows) in pairs.zip(self.weights.chunks_exact(2 * hidden.len())) {
            let mut sums = [[0; WIDTH / 2]; 2];
            for ((&hidden, &first), &second) in hidden.iter().zip(rows).zip(&rows[hidden.len()..]) {
                sums = [v.add_products(sums[0], first, hidden), v.add_products(sums[1], second, hidden)];
            }
            let [first, second] = v.totals(sums);
            *pair = [(first >> 16) as i16, (second >> 16) as i16];
        }
        for context in lane.history.tuned_contexts() {
            for (added, &offset) in added.iter_mut().zip(&self.offsets[context as usize & (self.offsets.len() - 1)]) {
                *added = v.add(*added, offset);
            }
        }
        for (feature, added) in lane.state.features.iter_mut().zip(added) {
            let added = v.min(v.max(added, [-MAX_ADDED; WIDTH]), [MAX_ADDED; WIDTH]);
            *feature = v.add(*feature, v.times(added, [1 << 13; WIDTH]));
        }
    }

    /// Takes one step along the gradient that `lane` has accumulated, and clears that gradient.
    #[inline(always)]
    pub fn learn(&mut self, v: impl Vectors, lane: &mut Lane) {
        let (gradient, hidden) = (std::mem::take(&mut lane.gradient), &lane.state.hidden);
        for (row, &gradient) in self.weights.chunks_exact_mut(hidden.len()).zip(gradient.as_flattened()) {
            let step = [((3 * i32::from(gradient) + 4) >> 3) as i16; WIDTH];
            for (weight, &hidden) in row.iter_mut().zip(hidden) {
                *weight = v.add(*weight, v.times(step, hidden));
            }
        }
        let mask = self.offsets.len() - 1;
        for (context, rate) in lane.history.tuned_contexts().into_iter().zip(OFFSET_RATES) {
            for (offset, &gradient) in self.offsets[context as usize & mask].iter_mut().zip(&gradient) {
                *offset = v.add(*offset, v.times(gradient, [rate; WIDTH]));
            }
        }
    }
}
