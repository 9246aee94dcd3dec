//! `rle0`: runs of 0 as digits in bijective base 2, the lowest first. Other symbols move up by one.

use super::push_run;
use crate::error::Result;
use crate::format::stage::{Layout, Output, Sequence, Shape, Transform};

pub struct Rle0;

impl Transform for Rle0 {
    fn forward(&self, input: Sequence, _: &[u32]) -> Output {
        let mut symbols = Vec::new();
        for (symbol, length) in input.runs() {
            if symbol == 0 {
                // The bijective digits of a number are the bits of that number plus one, without the top bit.
                symbols.extend((0..(length + 1).ilog2()).map(|digit| ((length + 1) >> digit) as u32 & 1));
            } else {
                symbols.extend(std::iter::repeat_n(symbol + 1, length));
            }
        }
        input.rewritten(symbols, input.alphabet + 1, Layout::Digits).into()
    }

    fn inverse(&self, output: Output, shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (coded, []) = output.into_parts()?;
        let (mut symbols, mut weight) = (Vec::new(), 1);
        for symbol in coded {
            if symbol < 2 {
                push_run(&mut symbols, 0, weight << symbol, shape)?;
                weight *= 2;
            } else {
                push_run(&mut symbols, symbol - 1, 1, shape)?;
                weight = 1;
            }
        }
        Ok(symbols)
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, main_of};
    assert_eq!(main_of("rle0", letters("abaabaaabbaaaaaa")), [0, 2, 1, 2, 0, 0, 2, 2, 1, 1]);
}
