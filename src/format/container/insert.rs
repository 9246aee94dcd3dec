//! Inserting pieces into other bytes, such as attachments into a mail (docs/format-containers.md, "Insert layer").

use crate::error::{Result, check};
use crate::format::layer::Undo;
use crate::format::wire::Reader;

pub struct Insertions {
    /// For each piece: the gap since the previous piece, and its own length.
    pieces: Vec<[usize; 2]>,
    /// The length of the first input, which is everything around the pieces.
    rest_length: usize,
}

impl Insertions {
    pub fn read(input: &mut Reader, length: usize) -> Result<Self> {
        let (mut pieces, mut left, mut rest_length) = (Vec::new(), length, length);
        for _ in 0..input.size(length)? {
            let gap = input.size(left)?;
            let piece = input.size(left - gap)?;
            check(piece > 0, "a part is empty")?;
            pieces.push([gap, piece]);
            (left, rest_length) = (left - gap - piece, rest_length - piece);
        }
        Ok(Self { pieces, rest_length })
    }
}

impl Undo for Insertions {
    fn input_lengths(&self) -> Vec<usize> {
        std::iter::once(self.rest_length).chain(self.pieces.iter().map(|&[_, length]| length)).collect()
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        let (mut out, mut rest) = (Vec::with_capacity(length), Reader::new(&inputs[0]));
        for (&[gap, _], piece) in self.pieces.iter().zip(&inputs[1..]) {
            out.extend_from_slice(rest.bytes(gap)?);
            out.extend_from_slice(piece);
        }
        out.extend_from_slice(rest.rest());
        Ok(out)
    }
}
