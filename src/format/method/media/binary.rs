//! The model for bytes of no known structure, which are mostly tables of numbers and names
//! (docs/format-media.md, "Binary").

use super::bytes::{ByteModel, Evidence, order};
use crate::format::entropy::logistic::hash;

#[derive(Default)]
pub struct Binary {
    offset: usize,
}

/// The evidence for the byte at `offset`. Besides plain orders, it uses the bytes 2 and 4 back: in a table of 16-bit or
/// 32-bit numbers, those are the same byte of the number before.
pub fn evidence(kind: usize, offset: usize, recent: u64) -> Evidence {
    let (back, column) = (|bytes: u32| (recent >> (8 * bytes - 8)) as u32 & 255, offset as u32 & 3);
    let contexts = [
        column,
        back(1) << 1 | column & 1,
        order(recent, 2),
        order(recent, 3),
        order(recent, 4),
        order(recent, 6),
        back(2) << 1 | column & 1,
        (back(4) << 8 | back(1) >> 4) << 2 | column,
        hash(back(2) << 8 | back(4), column & 1),
    ];
    Evidence::new(kind, contexts).guessing(back(2) as u8, 1 + usize::from(back(1) == back(3)) + 2 * (offset & 1))
}

impl ByteModel for Binary {
    fn evidence(&self, recent: u64) -> Evidence {
        evidence(0, self.offset, recent)
    }

    fn pass(&mut self, _: u8) {
        self.offset += 1;
    }
}
