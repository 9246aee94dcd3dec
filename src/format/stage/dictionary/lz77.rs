//! `lz77`: triples of distance, length and next symbol. The first two go to side streams.

use super::window::{self, LONGEST, Match, WINDOW, Window};
use crate::error::Result;
use crate::format::stage::{Output, Parameter, Sequence, Shape, Transform};

pub struct Lz77;

pub const PARAMETERS: &[Parameter] = &[WINDOW, LONGEST];

impl Transform for Lz77 {
    fn forward(&self, input: Sequence, settings: &[u32]) -> Output {
        let window = Window::new(&input.symbols, settings);
        let (mut distances, mut lengths, mut symbols, mut at) = (Vec::new(), Vec::new(), Vec::new(), 0);
        while at < input.symbols.len() {
            let Match { distance, length } = window.longest(at, input.symbols.len() - 1);
            distances.push(distance);
            lengths.push(length);
            symbols.push(input.symbols[at + length as usize]);
            at += length as usize + 1;
        }
        input.shape().fill(symbols).with_sides([distances, lengths].map(Sequence::of_amounts))
    }

    fn inverse(&self, output: Output, shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (nexts, [mut distances, mut lengths]) = output.into_parts()?;
        let mut symbols = Vec::new();
        for next in nexts {
            let found = Match { distance: distances.take()?, length: lengths.take()? };
            if found.length > 0 {
                window::copy(&mut symbols, found, shape)?;
            }
            symbols.push(next);
        }
        Ok(symbols)
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, sides_and_main};
    assert_eq!(sides_and_main("lz77", letters("abababc")), [[0, 0, 2], [0, 0, 4], [0, 1, 2]]);
}
