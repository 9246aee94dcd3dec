//! Rounding a trained network to the integers of a lexicon file.

use super::lstm::Lstm;
use crate::method::model::kernels::BLOCK;
use crate::method::model::network::EMBEDDING;
use crate::wire::put_size;
use ndarray::{ArrayView2, Axis};

#[derive(PartialEq)]
enum Layout {
    Rows,
    Blocks,
    TwoParts,
}

fn write_matrix(matrix: ArrayView2<f32>, biases: Option<ArrayView2<f32>>, layout: Layout, out: &mut Vec<u8>) {
    const SCALE_UNIT: f32 = (1 << 20) as f32;
    let largest = matrix.fold_axis(Axis(1), 0.0f32, |largest, weight| largest.max(weight.abs()));
    let scales = largest.mapv(|largest| ((largest / 127.0 * SCALE_UNIT).ceil() as u16).max(1));
    let (height, width) = if layout == Layout::Rows { (1, matrix.ncols()) } else { (BLOCK, 2) };
    // The gates' columns for the embedding come before all those for the last output.
    let part_end = if layout == Layout::TwoParts { EMBEDDING } else { 0 };
    for columns in [0..part_end, part_end..matrix.ncols()] {
        for top in (0..matrix.nrows()).step_by(height) {
            for left in columns.clone().step_by(width) {
                for row in top..top + height {
                    let rounded =
                        |column| (matrix[(row, column)] * SCALE_UNIT / f32::from(scales[row])).round() as i8 as u8;
                    out.extend((left..left + width).map(rounded));
                }
            }
        }
    }
    out.extend(scales.iter().flat_map(|scale| scale.to_le_bytes()));
    out.extend(biases.iter().flatten().flat_map(|bias| ((bias * 1024.0).round() as i16).to_le_bytes()));
}

/// What `network::Weights` reads.
pub fn weights(lstm: &Lstm) -> Vec<u8> {
    let mut out = Vec::new();
    put_size(&mut out, lstm.cells() / BLOCK - 1);
    write_matrix(lstm.embeddings.value.view(), None, Layout::Rows, &mut out);
    write_matrix(lstm.gates.value.t(), Some(lstm.gate_biases.value.view()), Layout::TwoParts, &mut out);
    write_matrix(lstm.projection.value.t(), None, Layout::Blocks, &mut out);
    write_matrix(lstm.nodes.value.view(), Some(lstm.node_biases.value.view()), Layout::Rows, &mut out);
    out
}
