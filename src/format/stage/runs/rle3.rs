//! `rle3`: a run and its length as one symbol of a large, sparse alphabet.

use super::push_run;
use crate::error::Result;
use crate::format::stage::{Layout, Output, Sequence, Shape, Transform};

pub struct Rle3;

/// A longer run takes several symbols.
const MAX_RUN: u32 = 999;
/// The limit on the alphabet times the longest run.
const MAX_PRODUCT: u32 = 1 << 30;

impl Transform for Rle3 {
    fn forward(&self, input: Sequence, _: &[u32]) -> Output {
        // Beyond a million symbols, runs are cut shorter so that the product fits.
        let longest = (MAX_PRODUCT / input.alphabet).clamp(1, MAX_RUN);
        let mut symbols = Vec::new();
        for (symbol, length) in input.runs() {
            let parts = (0..length as u32).step_by(longest as usize).map(|done| (length as u32 - done).min(longest));
            symbols.extend(parts.map(|part| input.alphabet * (part - 1) + symbol));
        }
        input.rewritten(symbols, input.alphabet * longest, Layout::Multiples(input.alphabet)).into()
    }

    fn inverse(&self, output: Output, shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (coded, []) = output.into_parts()?;
        let mut symbols = Vec::new();
        for symbol in coded {
            push_run(&mut symbols, symbol % shape.alphabet, (symbol / shape.alphabet) as usize + 1, shape)?;
        }
        Ok(symbols)
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, main_of};
    assert_eq!(main_of("rle3", letters("abbbaa")), [0, 5, 2]);
    assert_eq!(main_of("rle3", letters(&"a".repeat(1001))), [998, 1]);
}
