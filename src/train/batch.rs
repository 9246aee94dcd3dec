//! One thread's share of a training step: the forward and backward pass over several passages side by side.

use super::layer::Activations;
use super::matrix::{Matrix, add_scaled, dot};
use super::network::{Network, Tables};
use super::optimizer::RowGradients;
use crate::encode::code::tokenizer::Tokenizer;
use crate::format::alphabet::tree::Tree;
use crate::format::method::model::tokens::Tokens;
use crate::format::method::model::v2::dictionary::{Dictionary, Prefix};
use crate::format::method::model::v2::network::FEATURES;
use crate::system::cpu::accelerated;
use fastrand::Rng;
use std::cmp::Ordering;

/// Backpropagation through time is truncated at this many tokens.
pub const STEPS: usize = 24;
/// The dropout rates of the embeddings and of the top layer's output.
const DROPOUT: [f32; 2] = [0.15, 0.1];

/// The parts of a lexicon that are not learned by gradient descent.
#[derive(Clone, Copy)]
pub struct Alphabet<'a> {
    pub tokens: &'a Tokens,
    pub tree: &'a Tree,
    pub dictionary: Dictionary<'a>,
}

/// In each matrix, row `step * lanes + lane` belongs to that step of that lane.
pub struct Batch {
    /// What is left of each lane's passage, last token first.
    lanes: Vec<Vec<u16>>,
    /// The token to predict in each row, with the prefix that ends in it. The last step of the previous batch comes
    /// first, so `tokens[row]` is a row's input and `tokens[row + lanes]` its target.
    tokens: Vec<Option<(u16, Prefix)>>,
    embeddings: Matrix,
    embedding_gradients: Matrix,
    pub layers: Vec<Activations>,
    pub gradients: Tables<RowGradients>,
    /// A long dropout mask for each rate. Each row reads it at a random offset, which saves drawing a mask of its own.
    dropout: [Vec<f32>; 2],
    dropout_offsets: Vec<usize>,
    tokenizer: Tokenizer,
    random: Rng,
}

#[inline(always)]
fn mask(values: &mut [f32], mask: &[f32]) {
    values.iter_mut().zip(mask).for_each(|(value, keep)| *value *= keep);
}

impl Batch {
    pub fn new(network: &Network, lanes: usize, mut random: Rng) -> Self {
        let rows = STEPS * lanes;
        let dropout = |share: f32| (0..1 << 12).map(|_| f32::from(random.f32() >= share) / (1.0 - share)).collect();
        Self {
            lanes: vec![Vec::new(); lanes],
            tokens: vec![None; rows + lanes],
            embeddings: Matrix::zeros(rows, FEATURES),
            embedding_gradients: Matrix::zeros(rows, FEATURES),
            layers: network.layers.iter().map(|layer| Activations::new(layer, lanes, STEPS)).collect(),
            gradients: network.tables.gradients(),
            dropout: DROPOUT.map(dropout),
            dropout_offsets: vec![0; rows],
            tokenizer: Tokenizer::default(),
            random,
        }
    }

    /// Fills the rows with tokens, and returns how many. A lane with fewer than `least` left starts on the next text.
    pub fn feed(&mut self, alphabet: Alphabet, least: usize, mut next_text: impl FnMut(&mut Rng) -> Vec<u8>) -> usize {
        let (mut fed, lanes) = (0, self.lanes.len());
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            let continues = lane.len() >= least;
            self.layers.iter_mut().for_each(|layer| layer.carry(index, continues));
            self.tokens[index] = self.tokens[STEPS * lanes + index].filter(|_| continues);
            if !continues {
                lane.clear();
                self.tokenizer.tokenize(alphabet.tokens, &next_text(&mut self.random), lane);
                lane.reverse();
            }
            fed += lane.len().min(STEPS);
            for row in (index..STEPS * lanes).step_by(lanes) {
                let before = self.tokens[row].unwrap_or_default().1;
                let after = |token: u16| alphabet.dictionary.after(before, token, alphabet.tokens.role(token));
                self.tokens[row + lanes] = lane.pop().map(|token| (token, after(token)));
            }
        }
        fed
    }

    /// Each token that was predicted, with the output that predicted it.
    pub fn predictions(&self) -> impl Iterator<Item = (u16, &[f32])> {
        let outputs = self.layers[self.layers.len() - 1].results().chunks_exact(FEATURES);
        self.tokens[self.lanes.len()..]
            .iter()
            .zip(outputs)
            .filter_map(|(token, output)| Some((token.as_ref()?.0, output)))
    }

    /// The forward pass. Returns the cost of the rows in bits.
    pub fn measure(&mut self, network: &Network, alphabet: Alphabet) -> f64 {
        accelerated(
            #[inline(always)]
            || {
                self.forward(network, false);
                self.cost(network, alphabet, false)
            },
        )
    }

    /// The forward pass with dropout, and then the backward pass. Returns the cost in bits.
    pub fn learn(&mut self, network: &Network, alphabet: Alphabet) -> f64 {
        self.gradients.each_mut().into_iter().for_each(RowGradients::clear);
        let last_offset = self.dropout[0].len() - FEATURES;
        self.dropout_offsets.fill_with(|| self.random.usize(..last_offset));
        accelerated(
            #[inline(always)]
            || {
                self.forward(network, true);
                let bits = self.cost(network, alphabet, true);
                self.backward(network);
                bits
            },
        )
    }

    #[inline(always)]
    fn forward(&mut self, network: &Network, learns: bool) {
        self.embeddings.values.fill(0.0);
        for (row, &offset) in self.dropout_offsets.iter().enumerate() {
            let Some((token, prefix)) = self.tokens[row] else { continue };
            let embedding = self.embeddings.row_mut(row);
            network.add_embedding(token.into(), embedding);
            add_scaled(embedding, 1.0, network.tables.prefixes.value.row(prefix.class()));
            if learns {
                mask(embedding, &self.dropout[0][offset..]);
            }
        }
        let mut below = &self.embeddings.values[..];
        for (layer, activations) in network.layers.iter().zip(&mut self.layers) {
            layer.forward(below, activations);
            below = activations.results();
        }
    }

    /// The cross-entropy of the targets under the hierarchical softmax over the tree. With `learns`, it also computes
    /// the gradients of that output layer.
    #[inline(always)]
    fn cost(&mut self, network: &Network, Alphabet { tree, dictionary, .. }: Alphabet, learns: bool) -> f64 {
        let (tables, gradients, lanes) = (&network.tables, &mut self.gradients, self.lanes.len());
        let top = self.layers.last_mut().expect("a network has layers");
        let (mut bits, mut sums, mut output) = (0.0, Vec::new(), [0.0; FEATURES]);
        top.output_gradients.values.fill(0.0);
        for (row, &offset) in self.dropout_offsets.iter().enumerate() {
            let Some((token, _)) = self.tokens[row + lanes] else { continue };
            let prefix = self.tokens[row].unwrap_or_default().1;
            output.copy_from_slice(top.outputs.row(row + lanes));
            if learns {
                mask(&mut output, &self.dropout[1][offset..]);
            }
            let mut tails = dictionary.tails(prefix, &mut sums);
            let (output_gradient, mut probability) = (top.output_gradients.row_mut(row), 1.0);
            // As in the coder, the root is skipped where no tail can come.
            for (node, goes_right) in tree.path(token.into()).skip(usize::from(!prefix.is_in_word)) {
                let hint = match (node as u32).cmp(&tree.root) {
                    Ordering::Less => None,
                    Ordering::Equal => Some(prefix.hint()),
                    Ordering::Greater => tails.hint(node as u32).inspect(|_| tails.take(goes_right)),
                };
                let hint = hint.map(|hint| (hint.class, [1.0, hint.odds as f32 / 256.0]));
                let mut logit = dot(tables.nodes.value.row(node), &output) + tables.node_biases.value.values[node];
                if let Some((class, [_, odds])) = hint {
                    let weights = tables.hints.value.row(class);
                    logit += weights[0] + weights[1] * odds;
                }
                let error = 1.0 / (1.0 + (-logit.clamp(-15.0, 15.0)).exp()) - f32::from(goes_right);
                probability *= 1.0 - f64::from(error.abs());
                if learns {
                    add_scaled(output_gradient, error, tables.nodes.value.row(node));
                    add_scaled(gradients.nodes.row_mut(node), error, &output);
                    gradients.node_biases.row_mut(node)[0] += error;
                    if let Some((class, inputs)) = hint {
                        add_scaled(gradients.hints.row_mut(class), error, &inputs);
                    }
                }
            }
            mask(output_gradient, &self.dropout[1][offset..]);
            bits -= probability.log2();
        }
        bits
    }

    #[inline(always)]
    fn backward(&mut self, network: &Network) {
        for (index, layer) in network.layers.iter().enumerate().rev() {
            let (below, rest) = self.layers.split_at_mut(index);
            let below = below.last_mut().map_or(&mut self.embedding_gradients, |below| &mut below.output_gradients);
            layer.backward(&mut rest[0], below);
        }
        for (row, &offset) in self.dropout_offsets.iter().enumerate() {
            let Some((token, prefix)) = self.tokens[row] else { continue };
            let gradient = self.embedding_gradients.row_mut(row);
            mask(gradient, &self.dropout[0][offset..]);
            add_scaled(self.gradients.prefixes.row_mut(prefix.class()), 1.0, gradient);
            for part in network.parts.of(token.into()) {
                add_scaled(self.gradients.embeddings.row_mut(part), 1.0, gradient);
            }
        }
    }
}
