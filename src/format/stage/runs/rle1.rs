//! `rle1`: a run of more than three as an escape and its symbol. Its length goes to a side stream.

use super::push_run;
use crate::error::Result;
use crate::format::stage::{Layout, Output, Sequence, Shape, Transform};

pub struct Rle1;

impl Transform for Rle1 {
    fn forward(&self, input: Sequence, _: &[u32]) -> Output {
        let (mut symbols, mut lengths) = (Vec::new(), Vec::new());
        for (symbol, length) in input.runs() {
            if length > 3 {
                symbols.extend([input.alphabet, symbol]);
                lengths.push(length as u32);
            } else {
                symbols.extend(std::iter::repeat_n(symbol, length));
            }
        }
        input
            .rewritten(symbols, input.alphabet + 1, Layout::Multiples(input.alphabet))
            .with_sides([Sequence::of_amounts(lengths)])
    }

    fn inverse(&self, output: Output, shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (coded, [mut lengths]) = output.into_parts()?;
        let (mut symbols, mut length) = (Vec::new(), 1);
        for symbol in coded {
            if symbol == shape.alphabet {
                length = lengths.take()? as usize;
            } else {
                push_run(&mut symbols, symbol, std::mem::replace(&mut length, 1), shape)?;
            }
        }
        Ok(symbols)
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, sides_and_main};
    assert_eq!(sides_and_main("rle1", letters("aaabbbba")), [vec![4], vec![0, 0, 0, 2, 1, 0]]);
}
