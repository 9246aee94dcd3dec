//! `rle-exp`: a run shrinks to the logarithm of its length, whose low bits go to a side stream.

use super::push_run;
use crate::error::{Result, check};
use crate::format::stage::{Output, Sequence, Shape, Transform};

pub struct RleExp;

impl Transform for RleExp {
    fn forward(&self, input: Sequence, _: &[u32]) -> Output {
        let (mut symbols, mut bits) = (Vec::new(), Vec::new());
        for (symbol, length) in input.runs() {
            let exponent = (length - 1).checked_ilog2();
            symbols.extend(std::iter::repeat_n(symbol, exponent.map_or(1, |exponent| 2 + exponent as usize)));
            bits.extend((0..exponent.unwrap_or(0)).rev().map(|shift| ((length - 1) >> shift) as u32 & 1));
        }
        input.shape().fill(symbols).with_sides([Sequence::new(bits, 2)])
    }

    fn inverse(&self, output: Output, shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (coded, [mut bits]) = output.into_parts()?;
        let mut symbols = Vec::new();
        for run in coded.chunk_by(|a, b| a == b) {
            check(run.len() <= 32, "a run is too long")?;
            // The second copy stands for the top bit of the length minus one, and each further copy for a side bit.
            let mut extra = usize::from(run.len() > 1);
            for _ in 2..run.len() {
                extra = extra << 1 | bits.take()? as usize & 1;
            }
            push_run(&mut symbols, run[0], 1 + extra, shape)?;
        }
        Ok(symbols)
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, sides_and_main};
    for (length, copies, bits) in [(1, 1, &[][..]), (2, 2, &[]), (3, 3, &[0]), (8, 4, &[1, 1]), (9, 5, &[0, 0, 0])] {
        assert_eq!(sides_and_main("rle-exp", letters(&"a".repeat(length))), [bits.to_vec(), vec![0; copies]]);
    }
}
