//! The interface through which a decoder undoes a layer (docs/format.md, "Recipe").

use crate::error::Result;
use crate::format::choice::Encoding;
use crate::format::wire::Reader;

/// The longest input of a layer in any block. The recipe checks the tighter limit of the block at hand.
pub const MAX_INPUT: usize = 3 << 28;

/// A layer whose header has been read. It makes some bytes out of simpler inputs.
pub trait Undo {
    /// The lengths of the inputs that [`Undo::undo`] needs, in order.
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

/// Makes `length` bytes from a coded section and a content.
pub type Rebuild = fn(coded: &[u8], content: &[u8], length: usize) -> Result<Vec<u8>>;

/// A layer whose header is the length of its one input, and a coded section.
pub struct CodedLayer<'a> {
    content_length: usize,
    coded: &'a [u8],
    rebuild: Rebuild,
}

impl<'a> CodedLayer<'a> {
    pub fn read(input: &mut Reader<'a>, max_content: usize, rebuild: Rebuild) -> Result<Self> {
        Ok(Self { content_length: input.size(max_content)?, coded: input.section()?, rebuild })
    }
}

impl Undo for CodedLayer<'_> {
    fn input_lengths(&self) -> Vec<usize> {
        vec![self.content_length]
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        (self.rebuild)(self.coded, &only_input(inputs), length)
    }
}
