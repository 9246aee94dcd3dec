//! One recurrent layer in floating point, with its gradients: an LSTM with coupled gates and a projection.

use super::matrix::{Matrix, add_scaled};
use super::optimizer::Dense;
use super::product::{Left, Right, multiply};
use crate::format::method::model::v2::network::FEATURES;
use fastrand::Rng;
use std::ops::Range;

/// The gates' inputs are clamped to this magnitude, since the integer network has them in 8 bits.
const MAX_INPUT: f32 = 4.0;

pub struct Layer {
    /// Maps the output of the layer below and this layer's last output to the write gates, the candidates and the read
    /// gates.
    pub gates: Dense,
    pub biases: Dense,
    /// Maps the hidden units to what this layer adds to the output of the layer below.
    pub projection: Dense,
    /// Both matrices packed for `multiply`: for the forward pass, then transposed for the backward pass.
    packed_gates: [Right; 2],
    packed_projection: [Right; 2],
}

/// A layer's activations in one batch. Row `step * lanes + lane` belongs to that step of that lane.
pub struct Activations {
    lanes: usize,
    inputs: Matrix,
    /// The backward pass overwrites these with their gradients.
    gates: Matrix,
    /// Like `outputs`, it starts with one extra step: the state before the batch.
    cells: Matrix,
    hidden: Matrix,
    pub outputs: Matrix,
    pub output_gradients: Matrix,
    /// The gradients of the gates' weights, the biases and the projection.
    pub gradients: [Vec<f32>; 3],
    left: Left,
    right: Right,
}

/// Approximates tanh by two parabolas, which the integer network can compute.
#[inline(always)]
fn soft_tanh(x: f32) -> f32 {
    let x = x.clamp(-2.0, 2.0);
    x - 0.25 * x * x.abs()
}

#[inline(always)]
fn gate(x: f32) -> f32 {
    0.5 + 0.5 * soft_tanh(0.5 * x)
}

#[inline(always)]
fn soft_tanh_slope(x: f32) -> f32 {
    (1.0 - 0.5 * x.abs()).max(0.0)
}

impl Activations {
    pub fn new(layer: &Layer, lanes: usize, steps: usize) -> Self {
        let (rows, cells) = (lanes * steps, layer.cells());
        Self {
            lanes,
            inputs: Matrix::zeros(rows, 2 * FEATURES),
            gates: Matrix::zeros(rows, 3 * cells),
            cells: Matrix::zeros(rows + lanes, cells),
            hidden: Matrix::zeros(rows, cells),
            outputs: Matrix::zeros(rows + lanes, FEATURES),
            output_gradients: Matrix::zeros(rows, FEATURES),
            gradients: [&layer.gates, &layer.biases, &layer.projection].map(|dense| dense.value.values.clone()),
            left: Left::default(),
            right: Right::default(),
        }
    }

    /// Carries the state of `lane` over from the last batch if its text `continues`, and otherwise clears it.
    pub fn carry(&mut self, lane: usize, continues: bool) {
        for state in [&mut self.cells, &mut self.outputs] {
            let last = (state.height() - self.lanes + lane) * state.width;
            state.values.copy_within(last..last + state.width, lane * state.width);
            if !continues {
                state.row_mut(lane).fill(0.0);
            }
        }
    }

    /// The outputs of all steps.
    pub fn results(&self) -> &[f32] {
        self.outputs.rows(self.lanes..self.outputs.height())
    }

    fn steps(&self) -> impl DoubleEndedIterator<Item = Range<usize>> + use<> {
        let lanes = self.lanes;
        (0..self.inputs.height() / lanes).map(move |step| step * lanes..(step + 1) * lanes)
    }
}

impl Layer {
    pub fn random(cells: usize, random: &mut Rng) -> Self {
        let mut biases = Matrix::zeros(1, 3 * cells);
        // Varied biases of the write gates give the cells memories of many lengths.
        biases.values[..cells].fill_with(|| 1.5 - 4.0 * random.f32());
        Self::new(
            Matrix::random(2 * FEATURES, 3 * cells, 0.15, random),
            biases,
            Matrix::random(cells, FEATURES, 0.1, random),
        )
    }

    pub fn new(gates: Matrix, biases: Matrix, projection: Matrix) -> Self {
        let mut layer = Self {
            gates: Dense::new(gates),
            biases: Dense::new(biases),
            projection: Dense::new(projection),
            packed_gates: Default::default(),
            packed_projection: Default::default(),
        };
        layer.pack();
        layer
    }

    pub fn cells(&self) -> usize {
        self.projection.value.height()
    }

    /// Must be called after the weights have changed.
    pub fn pack(&mut self) {
        for (Matrix { values, width }, [forward, backward]) in
            [(&self.gates.value, &mut self.packed_gates), (&self.projection.value, &mut self.packed_projection)]
        {
            forward.set_columns(values, *width);
            backward.set_rows(values, *width);
        }
    }

    #[inline(always)]
    pub fn forward(&self, below: &[f32], batch: &mut Activations) {
        let (cells, lanes) = (self.cells(), batch.lanes);
        for rows in batch.steps() {
            for index in rows.clone() {
                let input = batch.inputs.row_mut(index);
                input[..FEATURES].copy_from_slice(&below[index * FEATURES..][..FEATURES]);
                input[FEATURES..].copy_from_slice(batch.outputs.row(index));
                input.iter_mut().for_each(|value| *value = value.clamp(-MAX_INPUT, MAX_INPUT));
            }
            let inputs = batch.left.set_rows(batch.inputs.rows(rows.clone()), 2 * FEATURES);
            multiply(inputs, &self.packed_gates[0], batch.gates.rows_mut(rows.clone()));
            for index in rows.clone() {
                let gates = batch.gates.row_mut(index);
                add_scaled(gates, 1.0, &self.biases.value.values);
                let (write, candidate, read) =
                    (&gates[..cells], &gates[cells..][..cells], &gates[2 * cells..][..cells]);
                let (old, new) = batch.cells.values[index * cells..].split_at_mut(lanes * cells);
                let (old, new, hidden) = (&old[..cells], &mut new[..cells], &mut batch.hidden.row_mut(index)[..cells]);
                for k in 0..cells {
                    // The tiny term keeps a fading cell out of the slow subnormal range.
                    new[k] = old[k] + gate(write[k]) * (soft_tanh(candidate[k]) - old[k]) + 1e-12;
                    hidden[k] = gate(read[k]) * new[k];
                }
            }
            let hidden = batch.left.set_rows(batch.hidden.rows(rows.clone()), cells);
            let outputs = batch.outputs.rows_mut(rows.start + lanes..rows.end + lanes);
            multiply(hidden, &self.packed_projection[0], outputs);
            add_scaled(outputs, 1.0, &below[rows.start * FEATURES..]);
        }
    }

    /// Backpropagation through time: sets the gradients of the weights, and of the outputs of the layer `below`.
    #[inline(always)]
    pub fn backward(&self, batch: &mut Activations, below: &mut Matrix) {
        let (cells, lanes) = (self.cells(), batch.lanes);
        let (mut cell_gradients, mut hidden_gradients) = (Matrix::zeros(lanes, cells), Matrix::zeros(lanes, cells));
        let mut input_gradients = Matrix::zeros(lanes, 2 * FEATURES);
        batch.gradients[1].fill(0.0);
        for rows in batch.steps().rev() {
            // An output also feeds the gates of the next step, whose gradient is still in `input_gradients`.
            for (lane, index) in rows.clone().enumerate() {
                add_scaled(batch.output_gradients.row_mut(index), 1.0, &input_gradients.row(lane)[FEATURES..]);
            }
            let outputs = batch.left.set_rows(batch.output_gradients.rows(rows.clone()), FEATURES);
            multiply(outputs, &self.packed_projection[1], &mut hidden_gradients.values);
            for (lane, index) in rows.clone().enumerate() {
                let (write, rest) = batch.gates.row_mut(index).split_at_mut(cells);
                let (candidate, read) = rest[..2 * cells].split_at_mut(cells);
                let (old, new) = (&batch.cells.row(index)[..cells], &batch.cells.row(index + lanes)[..cells]);
                let from_hidden = &hidden_gradients.row(lane)[..cells];
                let from_later = &mut cell_gradients.row_mut(lane)[..cells];
                for k in 0..cells {
                    let (written, value) = (gate(write[k]), soft_tanh(candidate[k]));
                    let cell = from_later[k] + from_hidden[k] * gate(read[k]);
                    read[k] = from_hidden[k] * new[k] * 0.25 * soft_tanh_slope(0.5 * read[k]);
                    write[k] = cell * (value - old[k]) * 0.25 * soft_tanh_slope(0.5 * write[k]);
                    candidate[k] = cell * written * soft_tanh_slope(candidate[k]);
                    from_later[k] = cell * (1.0 - written);
                }
                add_scaled(&mut batch.gradients[1], 1.0, batch.gates.row(index));
            }
            let gates = batch.left.set_rows(batch.gates.rows(rows.clone()), 3 * cells);
            multiply(gates, &self.packed_gates[1], &mut input_gradients.values);
            for (lane, index) in rows.enumerate() {
                let gradients = input_gradients.row_mut(lane);
                // An input that was clamped passes no gradient.
                for (gradient, input) in gradients.iter_mut().zip(batch.inputs.row(index)) {
                    *gradient *= f32::from(input.abs() < MAX_INPUT);
                }
                below.row_mut(index).copy_from_slice(batch.output_gradients.row(index));
                add_scaled(below.row_mut(index), 1.0, gradients);
            }
        }
        // The weights' gradients sum over all steps, so each is one product.
        let [of_gates, _, of_projection] = &mut batch.gradients;
        for (input, output, gradient) in
            [(&batch.inputs, &batch.gates, of_gates), (&batch.hidden, &batch.output_gradients, of_projection)]
        {
            let left = batch.left.set_columns(&input.values, input.width);
            multiply(left, batch.right.set_columns(&output.values, output.width), gradient);
        }
    }

    /// One optimizer step with the gradients of this many `tokens`, at `pace` times the full learning rate.
    pub fn step(&mut self, [gates, biases, projection]: &[Vec<f32>; 3], pace: f32, tokens: f32) {
        const DECAY: f32 = 0.03;
        self.gates.step(gates, 0.003 * pace, DECAY, tokens);
        self.biases.step(biases, 0.003 * pace, 0.0, tokens);
        self.projection.step(projection, 0.002 * pace, DECAY, tokens);
        self.pack();
    }
}
