//! `rle2`: a run of more than two as its symbol plus the alphabet's size. Its length goes to a
//! side stream.

use super::push_run;
use crate::error::Result;
use crate::format::stage::{Layout, Output, Sequence, Shape, Transform};

pub struct Rle2;

impl Transform for Rle2 {
    fn forward(&self, input: Sequence, _: &[u32]) -> Output {
        let (mut symbols, mut lengths) = (Vec::new(), Vec::new());
        for (symbol, length) in input.runs() {
            if length > 2 {
                symbols.push(symbol + input.alphabet);
                lengths.push(length as u32);
            } else {
                symbols.extend(std::iter::repeat_n(symbol, length));
            }
        }
        input
            .rewritten(symbols, 2 * input.alphabet, Layout::Multiples(input.alphabet))
            .with_sides([Sequence::of_amounts(lengths)])
    }

    fn inverse(&self, output: Output, shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (coded, [mut lengths]) = output.into_parts()?;
        let mut symbols = Vec::new();
        for symbol in coded {
            match symbol.checked_sub(shape.alphabet) {
                Some(symbol) => push_run(&mut symbols, symbol, lengths.take()? as usize, shape)?,
                None => push_run(&mut symbols, symbol, 1, shape)?,
            }
        }
        Ok(symbols)
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, sides_and_main};
    assert_eq!(sides_and_main("rle2", letters("aabbba")), [vec![3], vec![0, 0, 3, 0]]);
}
