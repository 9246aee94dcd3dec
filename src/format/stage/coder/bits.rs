//! `bits`: plain integers, as wide as the alphabet, or as a growing dictionary is so far.

use super::collect;
use crate::error::Result;
use crate::format::entropy::bits::{BitReader, BitWriter};
use crate::format::stage::{Code, Layout, Sequence, Shape};
use crate::format::wire::bit_length;

pub struct Bits;

/// How many bits the next symbol takes.
struct Width {
    shape: Shape,
    /// Symbols since the dictionary was last empty.
    passed: u32,
}

impl Width {
    fn get(&self) -> u32 {
        let limit = match self.shape.layout {
            Layout::Growing(first) | Layout::Restarting(first) => {
                first.saturating_add(self.passed).min(self.shape.alphabet)
            }
            _ => self.shape.alphabet,
        };
        bit_length((limit - 1).into())
    }

    fn pass(&mut self, symbol: u32) {
        self.passed = if self.shape.layout == Layout::Restarting(symbol + 1) { 0 } else { self.passed + 1 };
    }
}

impl Code for Bits {
    fn encode(&self, input: &Sequence, _: &[u32]) -> Vec<u8> {
        let (mut bits, mut width) = (BitWriter::default(), Width { shape: input.shape(), passed: 0 });
        for &symbol in &input.symbols {
            bits.put(symbol.into(), width.get());
            width.pass(symbol);
        }
        bits.finish()
    }

    fn decode(&self, coded: &[u8], shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (mut bits, mut width) = (BitReader::new(coded), Width { shape, passed: 0 });
        collect(shape.length, || {
            bits.take(width.get()).map(|symbol| symbol as u32).inspect(|&symbol| width.pass(symbol))
        })
    }
}

#[test]
fn vectors() {
    let input = Sequence::new(vec![1, 2, 3, 4], 5);
    assert_eq!(Bits.encode(&input, &[]), [0b0010_1001, 0b1100_0000]);
    assert_eq!(Bits.encode(&Sequence { layout: Layout::Growing(2), ..input }, &[]), [0b1101_1100]);
}
