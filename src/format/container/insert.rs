//! Pieces that lie within other bytes, as attachments do in a mail (docs/format-containers.md, "Insert layer").

use crate::error::{Result, check};
use crate::format::layer::Undo;
use crate::format::wire::Reader;

pub struct Insertions {
    /// For each piece: how much of the rest lies between it and the one before, and its length.
    pieces: Vec<[usize; 2]>,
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
