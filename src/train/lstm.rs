//! The network in floating point, with its gradients. `lexicon::network` is its integer twin.

use super::optimizer::{Parameter, row, row_mut};
use super::product::Factor;
use crate::alphabet::tree::Tree;
use crate::method::model::network::{EMBEDDING, INPUT, OUTPUT};
use fastrand::Rng;
use ndarray::{Array2, ArrayView1, s};

/// Passages learned side by side.
pub const LANES: usize = 64;
/// Tokens of each lane that a gradient flows back through.
pub const STEPS: usize = 24;
const DROPOUT: f32 = 0.05;

pub struct Lstm {
    /// A row for each token.
    pub embeddings: Parameter,
    /// From the input to the write gates, the candidates and the read gates.
    pub gates: Parameter,
    pub gate_biases: Parameter,
    /// From the cells to the output.
    pub projection: Parameter,
    /// A row for each node of the tree.
    pub nodes: Parameter,
    pub node_biases: Parameter,
}

/// The activations of one batch. Row `step * LANES + lane` belongs to that step of that lane.
pub struct Batch {
    /// The token to predict in each row, behind one step of the tokens before them.
    pub tokens: Vec<Option<u16>>,
    inputs: Array2<f32>,
    gates: Array2<f32>,
    /// Behind one step of the state before the batch, as are `outputs`.
    cells: Array2<f32>,
    hidden: Array2<f32>,
    outputs: Array2<f32>,
    output_gradients: Array2<f32>,
    input_gradients: Array2<f32>,
    /// Random zeros and their complement, read at a fresh offset for each row.
    dropout: Vec<f32>,
    dropout_offsets: Vec<usize>,
}

impl Batch {
    pub fn new(cells: usize, random: &mut Rng) -> Self {
        let rows = STEPS * LANES;
        Self {
            tokens: vec![None; rows + LANES],
            inputs: Array2::zeros((rows, INPUT)),
            gates: Array2::zeros((rows, 3 * cells)),
            cells: Array2::zeros((rows + LANES, cells)),
            hidden: Array2::zeros((rows, cells)),
            outputs: Array2::zeros((rows + LANES, OUTPUT)),
            output_gradients: Array2::zeros((rows, OUTPUT)),
            input_gradients: Array2::zeros((rows, INPUT)),
            dropout: (0..1 << 14).map(|_| if random.f32() < DROPOUT { 0.0 } else { 1.0 / (1.0 - DROPOUT) }).collect(),
            dropout_offsets: vec![0; rows],
        }
    }

    /// Starts `lane` from where it ended, or from nothing.
    pub fn carry(&mut self, lane: usize, continues: bool) {
        let last = STEPS * LANES + lane;
        self.tokens[lane] = self.tokens[last].filter(|_| continues);
        for state in [&mut self.cells, &mut self.outputs] {
            let carried = &state.row(last) * f32::from(continues);
            state.row_mut(lane).assign(&carried);
        }
    }

    /// Each token that was predicted, with the output that predicted it.
    pub fn predictions(&self) -> impl Iterator<Item = (u16, ArrayView1<'_, f32>)> {
        (LANES..self.tokens.len()).filter_map(|index| Some((self.tokens[index]?, self.outputs.row(index))))
    }
}

/// A parabola in place of tanh, which integers compute exactly.
#[inline]
fn soft_tanh(x: f32) -> f32 {
    let x = x.clamp(-2.0, 2.0);
    x - 0.25 * x * x.abs()
}

#[inline]
fn gate(x: f32) -> f32 {
    0.5 + 0.5 * soft_tanh(0.5 * x)
}

#[inline]
fn soft_tanh_slope(x: f32) -> f32 {
    (1.0 - 0.5 * x.abs()).max(0.0)
}

#[inline]
fn add_scaled(target: &mut [f32], scale: f32, source: &[f32]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += scale * source);
}

impl Lstm {
    pub fn new(tokens: usize, cells: usize, random: &mut Rng) -> Self {
        let mut gate_biases = Array2::zeros((1, 3 * cells));
        // Cells start with memories of many lengths.
        row_mut(&mut gate_biases, 0)[..cells].fill_with(|| 1.5 - 4.0 * random.f32());
        Self {
            embeddings: Parameter::random(tokens, EMBEDDING, 0.3, random),
            gates: Parameter::random(INPUT, 3 * cells, 0.15, random),
            gate_biases: Parameter::new(gate_biases),
            projection: Parameter::random(cells, OUTPUT, 0.1, random),
            nodes: Parameter::random(tokens - 1, OUTPUT, 0.0, random),
            node_biases: Parameter::random(tokens - 1, 1, 0.0, random),
        }
    }

    pub fn parameters(&mut self) -> [&mut Parameter; 6] {
        let Self { embeddings, gates, gate_biases, projection, nodes, node_biases } = self;
        [embeddings, gates, gate_biases, projection, nodes, node_biases]
    }

    pub fn cells(&self) -> usize {
        self.projection.value.nrows()
    }

    /// Runs the batch, with dropout if `random` is given.
    pub fn forward(&self, batch: &mut Batch, mut random: Option<&mut Rng>) {
        let cells = self.cells();
        let (to_gates, to_output) = (Factor::new(self.gates.value.view()), Factor::new(self.projection.value.view()));
        for step in 0..STEPS {
            let rows = step * LANES..(step + 1) * LANES;
            for index in rows.clone() {
                let (embedding, fed_back) = row_mut(&mut batch.inputs, index).split_at_mut(EMBEDDING);
                fed_back.copy_from_slice(row(&batch.outputs, index));
                match batch.tokens[index] {
                    Some(token) => embedding.copy_from_slice(row(&self.embeddings.value, token.into())),
                    None => embedding.fill(0.0),
                }
                if let Some(random) = &mut random {
                    batch.dropout_offsets[index] = random.usize(..batch.dropout.len() - INPUT);
                    let mask = &batch.dropout[batch.dropout_offsets[index]..];
                    embedding.iter_mut().zip(mask).for_each(|(value, keep)| *value *= keep);
                }
            }
            let these = s![rows.clone(), ..];
            to_gates.times(batch.inputs.slice(these), batch.gates.slice_mut(these));
            for index in rows.clone() {
                let gates = row_mut(&mut batch.gates, index);
                add_scaled(gates, 1.0, row(&self.gate_biases.value, 0));
                let (write, candidate, read) =
                    (&gates[..cells], &gates[cells..][..cells], &gates[2 * cells..][..cells]);
                let states = batch.cells.as_slice_mut().expect("matrices are row-major");
                let (old, new) = states[index * cells..].split_at_mut(LANES * cells);
                let (old, new, hidden) =
                    (&old[..cells], &mut new[..cells], &mut row_mut(&mut batch.hidden, index)[..cells]);
                for k in 0..cells {
                    new[k] = old[k] + gate(write[k]) * (soft_tanh(candidate[k]) - old[k]);
                    hidden[k] = gate(read[k]) * new[k];
                }
            }
            let next = batch.outputs.slice_mut(s![rows.start + LANES..rows.end + LANES, ..]);
            to_output.times(batch.hidden.slice(these), next);
        }
    }

    /// The cost of the batch's tokens in bits. With `touched`, also gathers the gradients of the
    /// nodes, marking each, and of the outputs.
    pub fn cost(&mut self, batch: &mut Batch, tree: &Tree, mut touched: Option<&mut [bool]>) -> f64 {
        let mut bits = 0.0;
        batch.output_gradients.fill(0.0);
        for index in 0..STEPS * LANES {
            let Some(token) = batch.tokens[index + LANES] else { continue };
            let mut output = [0.0; OUTPUT];
            output.copy_from_slice(row(&batch.outputs, index + LANES));
            let mask = &batch.dropout[batch.dropout_offsets[index] + EMBEDDING..][..OUTPUT];
            if touched.is_some() {
                output.iter_mut().zip(mask).for_each(|(value, keep)| *value *= keep);
            }
            let gradient = row_mut(&mut batch.output_gradients, index);
            let mut probability = 1.0;
            for (node, goes_right) in tree.path(token.into()) {
                let logit =
                    self.nodes.value.row(node).dot(&ArrayView1::from(&output)) + self.node_biases.value[(node, 0)];
                let right = 1.0 / (1.0 + (-logit.clamp(-15.0, 15.0)).exp());
                let error = right - f32::from(goes_right);
                probability *= 1.0 - f64::from(error.abs());
                if let Some(touched) = &mut touched {
                    touched[node] = true;
                    add_scaled(gradient, error, row(&self.nodes.value, node));
                    add_scaled(row_mut(&mut self.nodes.gradient, node), error, &output);
                    self.node_biases.gradient[(node, 0)] += error;
                }
            }
            gradient.iter_mut().zip(mask).for_each(|(value, keep)| *value *= keep);
            bits -= probability.log2();
        }
        bits
    }

    /// Carries the outputs' gradients back to the rest. The gates' gradients replace the gates.
    fn backward(&mut self, batch: &mut Batch) {
        let cells = self.cells();
        let mut cell_gradients = Array2::zeros((LANES, cells));
        let mut hidden_gradients = Array2::zeros((LANES, cells));
        let (from_gates, from_output) = (Factor::new(self.gates.value.t()), Factor::new(self.projection.value.t()));
        for step in (0..STEPS).rev() {
            let rows = step * LANES..(step + 1) * LANES;
            let these = s![rows.clone(), ..];
            if step + 1 < STEPS {
                let fed_back = batch.input_gradients.slice(s![rows.end..rows.end + LANES, EMBEDDING..]);
                batch.output_gradients.slice_mut(these).scaled_add(1.0, &fed_back);
            }
            from_output.times(batch.output_gradients.slice(these), hidden_gradients.view_mut());
            for (lane, index) in rows.clone().enumerate() {
                let (write, rest) = row_mut(&mut batch.gates, index).split_at_mut(cells);
                let (candidate, read) = rest[..2 * cells].split_at_mut(cells);
                let (old, new) = (&row(&batch.cells, index)[..cells], &row(&batch.cells, index + LANES)[..cells]);
                let from_hidden = &row(&hidden_gradients, lane)[..cells];
                let from_later = &mut row_mut(&mut cell_gradients, lane)[..cells];
                for k in 0..cells {
                    let (written, value) = (gate(write[k]), soft_tanh(candidate[k]));
                    let cell = from_later[k] + from_hidden[k] * gate(read[k]);
                    read[k] = from_hidden[k] * new[k] * 0.25 * soft_tanh_slope(0.5 * read[k]);
                    write[k] = cell * (value - old[k]) * 0.25 * soft_tanh_slope(0.5 * write[k]);
                    candidate[k] = cell * written * soft_tanh_slope(candidate[k]);
                    from_later[k] = cell * (1.0 - written);
                }
                add_scaled(row_mut(&mut self.gate_biases.gradient, 0), 1.0, row(&batch.gates, index));
            }
            from_gates.times(batch.gates.slice(these), batch.input_gradients.slice_mut(these));
        }
        Factor::new(batch.gates.view()).times(batch.inputs.t(), self.gates.gradient.view_mut());
        Factor::new(batch.output_gradients.view()).times(batch.hidden.t(), self.projection.gradient.view_mut());
    }

    /// Learns from the batch at `pace` times the full rate, and returns its cost in bits.
    pub fn learn(&mut self, batch: &mut Batch, tree: &Tree, pace: f32, random: &mut Rng) -> f64 {
        let mut touched = vec![false; self.embeddings.value.nrows()];
        self.forward(batch, Some(random));
        let bits = self.cost(batch, tree, Some(&mut touched));
        self.backward(batch);
        for node in (0..touched.len()).filter(|&node| touched[node]) {
            self.nodes.step_row(node, 0.006 * pace, 0.0, 0.03);
            self.node_biases.step_row(node, 0.01 * pace, 0.0, 0.0);
        }

        touched.fill(false);
        for index in 0..STEPS * LANES {
            let Some(token) = batch.tokens[index].map(usize::from) else { continue };
            touched[token] = true;
            let kept = row(&batch.input_gradients, index).iter().zip(&batch.dropout[batch.dropout_offsets[index]..]);
            for (sum, (gradient, keep)) in row_mut(&mut self.embeddings.gradient, token).iter_mut().zip(kept) {
                *sum += gradient * keep;
            }
        }
        for token in (0..touched.len()).filter(|&token| touched[token]) {
            self.embeddings.step_row(token, 0.025 * pace, 0.0, 0.01);
        }
        let max_norm = (STEPS * LANES) as f32;
        self.gates.step(0.003 * pace, 0.03, max_norm);
        self.gate_biases.step(0.003 * pace, 0.0, max_norm);
        self.projection.step(0.002 * pace, 0.03, max_norm);
        bits
    }
}
