//! Encoding fonts, pages and pictures with their models (docs/format-media.md).

#[cfg(test)]
mod tests;

use crate::format::entropy::range::Encoder;
use crate::format::method::media::{MediaModel, Shape, code};
use crate::format::wire::put_size;

/// One pair of rows in this many is enough to judge a picture.
const SAMPLED_ROWS: usize = 7;
/// In a smooth picture, fewer than one pixel in this many copies a neighbour.
const SMOOTH_RARITY: usize = 5;

/// Encodes `bytes`, which are pieces of these `lengths`, or pictures of these `shapes`.
pub fn encode(model: MediaModel, bytes: &[u8], lengths: &[usize], shapes: &[Shape]) -> Vec<u8> {
    let mut out = vec![model as u8];
    if model == MediaModel::TrueType {
        lengths.iter().for_each(|&length| put_size(&mut out, length));
    }
    let mut smooth = Vec::new();
    if model == MediaModel::Pictures {
        let mut start = 0;
        for &shape in shapes {
            shape.write(&mut out);
            smooth.push(is_smooth(&bytes[start..start + shape.bytes()], shape));
            start += shape.bytes();
        }
    }
    let mut encoder = Encoder::new(&mut out);
    let coded = code(&mut encoder, model, bytes, bytes.len(), lengths, shapes, &smooth);
    debug_assert!(coded.is_ok_and(|coded| coded == bytes));
    encoder.finish();
    out
}

/// Whether few pixels are the same as a neighbour, as in a photograph.
fn is_smooth(bytes: &[u8], shape: Shape) -> bool {
    let (mut same, mut all) = (0, 0);
    let rows = bytes.chunks_exact(shape.row_bytes);
    for (above, row) in rows.clone().zip(rows.skip(1)).step_by(SAMPLED_ROWS) {
        let pixels = |row| <[u8]>::chunks_exact(row, shape.pixel_bytes);
        for ((left, pixel), above) in pixels(row).zip(pixels(row).skip(1)).zip(pixels(above).skip(1)) {
            // Flat areas say nothing about the kind of picture, so they are not counted.
            all += usize::from(left != above);
            same += usize::from(left != above && (pixel == left || pixel == above));
        }
    }
    same * SMOOTH_RARITY < all
}
