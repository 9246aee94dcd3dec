//! The LSTM in floating point, for training. [`crate::format::method::model::v2::network`] is its integer form.

use super::layer::Layer;
use super::matrix::{Matrix, add_scaled};
use super::optimizer::{RowGradients, Sparse};
use super::spelling::Parts;
use crate::format::method::model::tokens::Tokens;
use crate::format::method::model::v2::dictionary::{HINT_CLASSES, PREFIX_CLASSES};
use crate::format::method::model::v2::network::FEATURES;
use fastrand::Rng;

/// Two layers predict a little better than one of twice the size.
const LAYERS: usize = 2;
/// The weight decay of embeddings and nodes: they forget in about one pass what the text does not show again.
const DECAY_PER_PASS: f32 = 1.3;

pub struct Network {
    pub parts: Parts,
    pub layers: Vec<Layer>,
    pub tables: Tables<Sparse>,
}

/// The weights that are looked up by row, or their gradients.
pub struct Tables<T> {
    /// A row for each part of a token's spelling.
    pub embeddings: T,
    /// Added to the embedding, by what the dictionary knows of the word so far.
    pub prefixes: T,
    /// A row for each node of the tree.
    pub nodes: T,
    pub node_biases: T,
    /// For each class of the dictionary's hints, a bias and the weight of its odds.
    pub hints: T,
}

impl<T> Tables<T> {
    pub fn each_mut(&mut self) -> [&mut T; 5] {
        let Self { embeddings, prefixes, nodes, node_biases, hints } = self;
        [embeddings, prefixes, nodes, node_biases, hints]
    }
}

impl Tables<Sparse> {
    pub fn gradients(&self) -> Tables<RowGradients> {
        Tables {
            embeddings: RowGradients::new(&self.embeddings),
            prefixes: RowGradients::new(&self.prefixes),
            nodes: RowGradients::new(&self.nodes),
            node_biases: RowGradients::new(&self.node_biases),
            hints: RowGradients::new(&self.hints),
        }
    }

    /// One optimizer step at `pace` times the full learning rate. The `gradients` come from this `share` of a pass.
    pub fn step(&mut self, gradients: &Tables<RowGradients>, pace: f32, share: f32) {
        let decay = DECAY_PER_PASS * pace * share.min(0.01);
        self.embeddings.step(&gradients.embeddings, 0.012 * pace, decay);
        self.prefixes.step(&gradients.prefixes, 0.003 * pace, 0.0);
        self.nodes.step(&gradients.nodes, 0.005 * pace, decay);
        self.node_biases.step(&gradients.node_biases, 0.01 * pace, 0.0);
        self.hints.step(&gradients.hints, 0.004 * pace, 0.0);
    }
}

impl Network {
    pub fn random(tokens: &Tokens, cells: usize, random: &mut Rng) -> Self {
        let parts = Parts::new(tokens);
        let tables = Tables {
            embeddings: Sparse::new(Matrix::random(parts.count, FEATURES, 0.05, random)),
            prefixes: Sparse::new(Matrix::zeros(PREFIX_CLASSES, FEATURES)),
            nodes: Sparse::new(Matrix::zeros(tokens.len() - 1, FEATURES)),
            node_biases: Sparse::new(Matrix::zeros(tokens.len() - 1, 1)),
            hints: Sparse::new(Matrix { values: [0.0, 0.5].repeat(HINT_CLASSES), width: 2 }),
        };
        let layers = (0..LAYERS).map(|_| Layer::random(cells, random)).collect();
        Self { parts, layers, tables }
    }

    #[inline(always)]
    pub fn add_embedding(&self, token: usize, sum: &mut [f32]) {
        for part in self.parts.of(token) {
            add_scaled(sum, 1.0, self.tables.embeddings.value.row(part));
        }
    }

    /// All its weights, in the order of a checkpoint.
    pub fn matrices(&mut self) -> impl Iterator<Item = &mut Matrix> {
        let layers =
            self.layers.iter_mut().flat_map(|layer| [&mut layer.gates, &mut layer.biases, &mut layer.projection]);
        self.tables.each_mut().into_iter().map(|table| &mut table.value).chain(layers.map(|dense| &mut dense.value))
    }
}
