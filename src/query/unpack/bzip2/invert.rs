//! The inverse Burrows-Wheeler transform of bzip2, which stores only the row at which the text starts.
//!
//! Each step from row to row is a cache miss. So the text is followed from several rows at once, each
//! piece up to the row at which another piece starts, and the pieces are put in order afterwards.

use crate::format::bwt::counts_to_first_rows;
use crate::text::byte_counts;
use std::ops::Range;

/// How many pieces are followed at once.
const LANES: usize = 8;
/// Pieces start this many rows apart, and one of them at the text's first row.
const SPACING: usize = 1 << 10;

#[derive(Clone, Default)]
struct Piece {
    lane: usize,
    /// Where its bytes are in the output of that lane.
    range: Range<usize>,
    /// The piece that follows it in the text.
    next: usize,
}

/// For each row: its first byte in the low 8 bits, and the row of the next byte of the text in the rest.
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
            // Another piece starts here, so this one ends and the lane takes up the next unstarted piece.
            if *row % SPACING == phase {
                let piece = &mut pieces[*piece];
                (piece.lane, piece.range.end, piece.next) = (number, text.len(), *row / SPACING);
                *lane = starts.next().map(|row| (row, row / SPACING));
                if let Some((_, next)) = *lane {
                    pieces[next].range.start = text.len();
                }
            }
        }
    }
    // In a periodic text the rows form a cycle that is shorter than the text, and is followed several times.
    let (mut text, mut piece) = (Vec::with_capacity(sorted.len()), &pieces[origin / SPACING]);
    while text.len() < sorted.len() {
        text.extend_from_slice(&texts[piece.lane][piece.range.clone()]);
        piece = &pieces[piece.next];
    }
    text.truncate(sorted.len());
    text
}
