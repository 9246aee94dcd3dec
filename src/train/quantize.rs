//! Quantizing a trained network to the integers of a lexicon file (docs/format-lexicon.md, "File").

use super::layer::Layer;
use super::matrix::Matrix;
use super::network::Network;
use crate::format::method::model::v2::matrix::{GROUP, MAX_HALF_SUM, SHIFT, half_sum};
use crate::format::method::model::v2::network::FEATURES;
use crate::format::wire::put_size;

/// A matrix stores its rows in blocks of this many.
const BLOCK: usize = 16;

/// The real value of the integer 1 in a row's result, and in its inputs.
#[derive(Clone, Copy)]
pub struct Units {
    pub value: f32,
    pub input: f32,
}

/// The units of the write gates, the candidates and the read gates.
pub const GATE_UNITS: [Units; 3] = {
    let (gate, input) = (1.0 / 8192.0, 1.0 / 32.0);
    [Units { value: gate, input }, Units { value: gate / 2.0, input }, Units { value: gate, input }]
};
pub const PROJECTION_UNITS: Units = Units { value: 1.0 / 1024.0, input: 1.0 / 128.0 };
/// The real value of 1 in the scale of an embedding, the scale of a node, a bias, and the weight of a hint.
pub const EMBEDDING_UNIT: f32 = 1.0 / (1 << 17) as f32;
pub const NODE_UNIT: f32 = 1.0 / (1 << 20) as f32;
pub const BIAS_UNIT: f32 = 1.0 / 256.0;
pub const HINT_UNIT: f32 = 1.0 / 4096.0;

impl Units {
    /// The real value of a weight of 1 at a scale of 1.
    pub fn weight(self) -> f32 {
        self.value / self.input / (1 << SHIFT) as f32
    }
}

/// The columns of a layer's gates in the order of a file's rows, each with its units.
pub fn gate_order(cells: usize) -> impl Iterator<Item = (usize, Units)> {
    (0..3 * cells).map(move |row| {
        let (block, kind) = (row / (3 * BLOCK), row / BLOCK % 3);
        (kind * cells + block * BLOCK + row % BLOCK, GATE_UNITS[kind])
    })
}

struct Row {
    weights: Vec<i8>,
    scale: i16,
    bias: i32,
}

/// Quantizes one `column` of `matrix` into a row of the file, as finely as [`MAX_HALF_SUM`] allows.
fn matrix_row(matrix: &Matrix, column: usize, bias: f32, units: Units) -> Row {
    let exact: Vec<f32> = (0..matrix.height()).map(|row| matrix.row(row)[column] / units.weight()).collect();
    let largest = exact.iter().fold(1.0f32, |largest, weight| largest.max(weight.abs()));
    let mut scale = (largest / 127.0).ceil();
    let weights = loop {
        let weights: Vec<i8> = exact.iter().map(|weight| (weight / scale).round() as i8).collect();
        if weights.as_chunks::<GROUP>().0.iter().all(|group| half_sum(group) <= MAX_HALF_SUM) {
            break weights;
        }
        scale = (scale * 1.02).ceil();
    };
    // Inputs have 128 added to make them unsigned, and the bias cancels that.
    let (scale, sum) = (scale as i16, weights.iter().map(|&weight| i32::from(weight)).sum::<i32>());
    let bias = ((bias / units.value + 0.5) * (1 << SHIFT) as f32) as i32;
    Row { weights, scale, bias: bias.wrapping_sub((128 * sum).wrapping_mul(scale.into())) }
}

fn write_matrix(rows: &[Row], out: &mut Vec<u8>) {
    for block in rows.chunks_exact(BLOCK) {
        for quad in 0..block[0].weights.len() / 4 {
            out.extend(block.iter().flat_map(|row| row.weights.as_chunks::<4>().0[quad]).map(|weight| weight as u8));
        }
        out.extend(block.iter().flat_map(|row| row.scale.to_le_bytes()));
        out.extend(block.iter().flat_map(|row| row.bias.to_le_bytes()));
    }
}

fn write_layer(layer: &Layer, out: &mut Vec<u8>) {
    let gate = |(column, units)| matrix_row(&layer.gates.value, column, layer.biases.value.values[column], units);
    write_matrix(&gate_order(layer.cells()).map(gate).collect::<Vec<_>>(), out);
    let feature = |column| matrix_row(&layer.projection.value, column, 0.0, PROJECTION_UNITS);
    write_matrix(&(0..FEATURES).map(feature).collect::<Vec<_>>(), out);
}

fn put_number(out: &mut Vec<u8>, value: f32, unit: f32) {
    out.extend(((value / unit).round() as i16).to_le_bytes());
}

/// Writes signed bytes, and then their scale.
fn put_scaled(out: &mut Vec<u8>, values: &[f32], unit: f32) {
    let largest = values.iter().fold(0.0f32, |largest, value| largest.max(value.abs()));
    let scale = ((largest / 127.0 / unit).ceil() as i16).max(1);
    out.extend(values.iter().map(|value| (value / unit / f32::from(scale)).round() as i8 as u8));
    out.extend(scale.to_le_bytes());
}

/// Writes the layers, the embeddings, the nodes and the hints.
pub fn write(network: &Network, out: &mut Vec<u8>) {
    let tables = &network.tables;
    put_size(out, network.layers.len());
    put_size(out, network.layers[0].cells());
    network.layers.iter().for_each(|layer| write_layer(layer, out));
    for token in 0..=tables.nodes.value.height() {
        let mut embedding = [0.0; FEATURES];
        network.add_embedding(token, &mut embedding);
        put_scaled(out, &embedding, EMBEDDING_UNIT);
    }
    tables.prefixes.value.values.chunks_exact(FEATURES).for_each(|prefix| put_scaled(out, prefix, EMBEDDING_UNIT));
    for (weights, &bias) in tables.nodes.value.values.chunks_exact(FEATURES).zip(&tables.node_biases.value.values) {
        put_scaled(out, weights, NODE_UNIT);
        put_number(out, bias, BIAS_UNIT);
    }
    for &[bias, weight] in tables.hints.value.values.as_chunks().0 {
        put_number(out, bias, BIAS_UNIT);
        put_number(out, weight, HINT_UNIT);
    }
}
