//! Undoing the block sorting of bzip2, which tells only the row of the text's start.
//!
//! Each step along the rows waits for memory. So the text is followed from many rows at once, each
//! piece up to the row at which another starts, and the pieces are put in order afterwards.

use crate::format::alphabet::byte_counts;
use crate::format::sort::counts_to_first_rows;
use std::ops::Range;

const LANES: usize = 8;
/// A piece starts at one row in so many.
const SPACING: usize = 1 << 10;

#[derive(Clone, Default)]
struct Piece {
    lane: usize,
    /// In the text of that lane.
    range: Range<usize>,
    next: usize,
}

/// For each row, the next one above the byte that it starts with.
fn links(sorted: &[u8]) -> Vec<u32> {
    let mut starts = byte_counts(sorted);
    counts_to_first_rows(&mut starts, 0);
    let mut links = vec![0; sorted.len()];
    for (&byte, row) in sorted.iter().zip(0u32..) {
        let start = &mut starts[usize::from(byte)];
        links[*start as usize] = row << 8 | u32::from(byte);
        *start += 1;
    }
    links
}

pub fn invert(sorted: &[u8], origin: usize) -> Vec<u8> {
    let (links, phase) = (links(sorted), origin % SPACING);
    let mut pieces = vec![Piece::default(); sorted.len().div_ceil(SPACING)];
    let mut starts = (phase..sorted.len()).step_by(SPACING);
    let mut texts: [Vec<u8>; LANES] = std::array::from_fn(|_| Vec::with_capacity(sorted.len() / LANES * 9 / 8));
    // The row that each lane has reached, and its piece.
    let mut lanes: [_; LANES] = std::array::from_fn(|_| starts.next().map(|row| (row, row / SPACING)));
    while lanes.iter().any(Option::is_some) {
        for (number, (lane, text)) in lanes.iter_mut().zip(&mut texts).enumerate() {
            let Some((row, piece)) = lane else { continue };
            text.push(links[*row] as u8);
            *row = links[*row] as usize >> 8;
            if *row % SPACING == phase {
                let piece = &mut pieces[*piece];
                (piece.lane, piece.range.end, piece.next) = (number, text.len(), *row / SPACING);
                *lane = starts.next().map(|row| (row, row / SPACING));
                lane.iter().for_each(|&(_, next)| pieces[next].range.start = text.len());
            }
        }
    }
    // In a text that repeats itself exactly, the rows go round several times.
    let (mut text, mut piece) = (Vec::with_capacity(sorted.len()), &pieces[origin / SPACING]);
    while text.len() < sorted.len() {
        text.extend_from_slice(&texts[piece.lane][piece.range.clone()]);
        piece = &pieces[piece.next];
    }
    text.truncate(sorted.len());
    text
}
