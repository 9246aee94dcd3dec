//! `bwt`: the Burrows-Wheeler transform, in its suffix-sorted form.

use crate::error::Result;
use crate::format::sort::{Rows, invert, sort_wide};
use crate::format::stage::{Output, Sequence, Shape, Transform};
use crate::system::cores::Cores;

pub struct Bwt;

impl Transform for Bwt {
    fn forward(&self, mut input: Sequence, _: &[u32]) -> Output {
        let rows = sort_wide(&mut input.symbols, input.alphabet).unwrap_or_else(|error| error.unwind()).into_vec();
        Sequence { whole_row: rows.first().copied(), ..input }.with_sides([Sequence::of_amounts(rows)])
    }

    fn inverse(&self, output: Output, shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (symbols, [rows]) = output.into_parts()?;
        let mut symbols = shape.checked(symbols)?.symbols;
        invert(&mut symbols, shape.alphabet as usize, &Rows::new(rows.0.collect(), shape.length)?, Cores::One);
        Ok(symbols)
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, sides_and_main};
    // Rows count the empty suffix, which sorts first.
    assert_eq!(sides_and_main("bwt", letters("abrakadabra")), [vec![3], letters("ardkraaaabb").symbols]);
    assert_eq!(sides_and_main("bwt", letters("TROLOLO")), [vec![7], letters("OOOLLRT").symbols]);
}
