//! `lz77`: triples of distance, length and next symbol. The first two go to side streams.

use super::window::{self, LONGEST, Match, WINDOW};
use crate::error::Result;
use crate::format::stage::{Output, Parameter, Shape};

pub const PARAMETERS: &[Parameter] = &[WINDOW, LONGEST];

pub fn inverse(output: Output, shape: Shape) -> Result<Vec<u32>> {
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

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, sides_and_main};
    assert_eq!(sides_and_main("lz77", letters("abababc")), [[0, 0, 2], [0, 0, 4], [0, 1, 2]]);
}
