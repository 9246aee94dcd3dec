//! Turning a lexicon's network back into floating point, to train it further. It is the inverse of `quantize`.

use super::layer::Layer;
use super::matrix::Matrix;
use super::network::{Network, Tables};
use super::optimizer::Sparse;
use super::quantize::{BIAS_UNIT, EMBEDDING_UNIT, HINT_UNIT, NODE_UNIT, PROJECTION_UNITS, Units, gate_order};
use super::spelling::Parts;
use crate::format::method::model::v2::file::LexiconV2;
use crate::format::method::model::v2::matrix::{Matrix as Rounded, SHIFT};
use crate::format::method::model::v2::network::{self, FEATURES};

fn number(bytes: &[u8], unit: f32) -> f32 {
    f32::from(i16::from_le_bytes([bytes[0], bytes[1]])) * unit
}

/// Signed bytes, multiplied by the scale that follows them.
fn scaled(row: &[u8], unit: f32) -> impl Iterator<Item = f32> {
    let scale = number(&row[FEATURES..], unit);
    row[..FEATURES].iter().map(move |&byte| f32::from(byte as i8) * scale)
}

/// A matrix of the given shape with `rows` as its columns, in this `order`; and their biases.
fn columns(
    rows: &Rounded,
    order: impl Iterator<Item = (usize, Units)>,
    (height, width): (usize, usize),
) -> [Matrix; 2] {
    let (mut matrix, mut biases) = (Matrix::zeros(height, width), Matrix::zeros(1, width));
    for ((weights, scale, bias), (column, units)) in rows.rows().zip(order) {
        for (row, &weight) in weights.iter().enumerate() {
            matrix.row_mut(row)[column] = f32::from(weight) * scale as f32 * units.weight();
        }
        let offset = 128 * weights.iter().map(|&weight| i32::from(weight)).sum::<i32>();
        biases.values[column] = (bias.wrapping_add(offset.wrapping_mul(scale)) >> SHIFT) as f32 * units.value;
    }
    [matrix, biases]
}

fn layer(layer: &network::Layer, cells: usize) -> Layer {
    let [gates, biases] = columns(&layer.gates, gate_order(cells), (2 * FEATURES, 3 * cells));
    let features = (0..FEATURES).map(|column| (column, PROJECTION_UNITS));
    let [projection, _] = columns(&layer.projection, features, (cells, FEATURES));
    Layer::new(gates, biases, projection)
}

/// A file stores only each token's whole embedding. This moves what the tokens with a shared part have in common back
/// into that part, and leaves the sums unchanged.
fn share_out(embeddings: &mut Matrix, parts: &Parts, tokens: usize) {
    let mut members = vec![Vec::new(); parts.count];
    (0..tokens).for_each(|token| parts.of(token).skip(1).for_each(|part| members[part].push(token)));
    let mut order = Vec::from_iter(tokens..parts.count);
    order.sort_by_key(|&part| std::cmp::Reverse(members[part].len()));
    for part in order {
        for feature in 0..FEATURES {
            let sum: f32 = members[part].iter().map(|&token| embeddings.row(token)[feature]).sum();
            let common = sum / (members[part].len() + 1) as f32;
            embeddings.row_mut(part)[feature] = common;
            members[part].iter().for_each(|&token| embeddings.row_mut(token)[feature] -= common);
        }
    }
}

pub fn network(lexicon: LexiconV2) -> Network {
    let table = |values: Vec<f32>, width: usize| Sparse::new(Matrix { values, width });
    let (parts, tokens) = (Parts::new(lexicon.tokens), lexicon.tokens.len());
    let mut values: Vec<_> = lexicon.embeddings.iter().flat_map(|row| scaled(row, EMBEDDING_UNIT)).collect();
    let prefixes = values.split_off(tokens * FEATURES);
    values.resize(parts.count * FEATURES, 0.0);
    let mut embeddings = Matrix { values, width: FEATURES };
    share_out(&mut embeddings, &parts, tokens);
    let tables = Tables {
        embeddings: Sparse::new(embeddings),
        prefixes: table(prefixes, FEATURES),
        nodes: table(lexicon.nodes.iter().flat_map(|row| scaled(row, NODE_UNIT)).collect(), FEATURES),
        node_biases: table(lexicon.nodes.iter().map(|row| number(&row[FEATURES + 2..], BIAS_UNIT)).collect(), 1),
        hints: table(
            lexicon.hints.iter().flat_map(|row| [number(row, BIAS_UNIT), number(&row[2..], HINT_UNIT)]).collect(),
            2,
        ),
    };
    let layers = lexicon.network.layers.iter().map(|own| layer(own, lexicon.network.cells)).collect();
    Network { parts, layers, tables }
}
