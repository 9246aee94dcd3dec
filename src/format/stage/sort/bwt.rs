//! `bwt`: the Burrows-Wheeler transform, by sorted suffixes. The rows where its chains start are a side stream.

use crate::error::Result;
use crate::format::bwt::{Rows, invert};
use crate::format::stage::{Output, Shape};
use crate::system::cores::Cores;

pub fn inverse(output: Output, shape: Shape) -> Result<Vec<u32>> {
    let (symbols, [rows]) = output.into_parts()?;
    let mut symbols = shape.checked(symbols)?.symbols;
    invert(&mut symbols, shape.alphabet as usize, &Rows::new(rows.0.collect(), shape.length)?, Cores::One);
    Ok(symbols)
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, sides_and_main};
    // Rows count the empty suffix, which sorts first.
    assert_eq!(sides_and_main("bwt", letters("abrakadabra")), [vec![3], letters("ardkraaaabb").symbols]);
    assert_eq!(sides_and_main("bwt", letters("TROLOLO")), [vec![7], letters("OOOLLRT").symbols]);
}
