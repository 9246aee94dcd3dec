//! What a layer is to a decoder (docs/format.md, "Recipe").

use crate::choice::Encoding;
use crate::error::Result;

/// No input is longer, whatever its block. The recipe holds each to the limit of its own.
pub const MAX_INPUT: usize = 3 << 28;

/// A layer whose header has been read. It makes some bytes out of simpler inputs.
pub trait Undo {
    fn input_lengths(&self) -> Vec<usize>;

    /// Gives back the `length` bytes that the header was read for.
    ///
    /// The inputs have the lengths above, and nothing else about them is certain. The caller
    /// checks the length of the result.
    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>>;

    /// The encoding that it restores, for a listing.
    fn encoding(&self) -> Option<Encoding> {
        None
    }

    /// How many pixels it decodes on the way, which take time and memory beyond its bytes.
    fn pixels(&self) -> usize {
        0
    }
}

/// The input of a layer that has just one.
pub fn only_input(mut inputs: Vec<Vec<u8>>) -> Vec<u8> {
    debug_assert_eq!(inputs.len(), 1);
    inputs.pop().unwrap_or_default()
}
