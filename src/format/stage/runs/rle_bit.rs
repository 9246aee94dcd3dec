//! `rle-bit`: a run as one symbol, then the bits of its length below the top one.
//!
//! The bits are symbols 0 and 1, and the others move up by two. A ranking that follows leaves
//! the bits alone, so it sees each run as one symbol.

use super::push_run;
use crate::error::{Result, check};
use crate::format::stage::{Layout, Output, Sequence, Shape, Transform};

pub struct RleBit;

impl Transform for RleBit {
    fn forward(&self, input: Sequence, _: &[u32]) -> Output {
        let mut symbols = Vec::new();
        for (symbol, length) in input.runs() {
            symbols.push(symbol + 2);
            symbols.extend((0..length.ilog2()).rev().map(|shift| (length >> shift) as u32 & 1));
        }
        input.rewritten(symbols, input.alphabet + 2, Layout::Digits).into()
    }

    fn inverse(&self, output: Output, shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (coded, []) = output.into_parts()?;
        let mut symbols = Vec::new();
        for run in coded.chunk_by(|_, &next| next < 2) {
            check(run[0] >= 2 && run.len() <= 32, "a run is ill-formed")?;
            push_run(
                &mut symbols,
                run[0] - 2,
                run[1..].iter().fold(1, |length, &bit| length << 1 | bit as usize),
                shape,
            )?;
        }
        Ok(symbols)
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, main_of};
    for (length, coded) in [(1, &[2][..]), (2, &[2, 0]), (3, &[2, 1]), (4, &[2, 0, 0]), (8, &[2, 0, 0, 0])] {
        assert_eq!(main_of("rle-bit", letters(&"a".repeat(length))), coded);
    }
    assert_eq!(main_of("rle-bit,mtf", letters("bbbaab")), [3, 1, 3, 0, 3]);
}
