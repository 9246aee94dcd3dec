//! `lzss`: a flag, then a symbol or a match of at least two. Flags, distances and lengths go to
//! side streams.

use super::window::{self, LONGEST, Match, WINDOW};
use crate::error::{Error, Result};
use crate::format::stage::{Output, Parameter, Shape};

pub const PARAMETERS: &[Parameter] =
    &[WINDOW, LONGEST, Parameter { name: "parse", default: 0, range: 0..=1, words: &["greedy", "optimal"] }];

pub fn inverse(output: Output, shape: Shape) -> Result<Vec<u32>> {
    let (plain, [flags, mut distances, mut lengths]) = output.into_parts()?;
    let (mut symbols, mut plain) = (Vec::new(), plain.into_iter());
    for flag in flags.0 {
        if flag == 0 {
            symbols.push(plain.next().ok_or(Error::Damaged("symbols end early"))?);
        } else {
            window::copy(&mut symbols, Match { distance: distances.take()?, length: lengths.take()? }, shape)?;
        }
    }
    Ok(symbols)
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, sides_and_main};
    assert_eq!(sides_and_main("lzss", letters("abababc")), [&[0, 0, 1, 0][..], &[2], &[4], &[0, 1, 2]]);
    // The greedy parse takes `ab`, and so cuts into the long match that starts at `b`.
    let text = letters("ab-bcdefghij-abcdefghij");
    assert_eq!(sides_and_main("lzss", text.clone())[2], [2, 8]);
    assert_eq!(sides_and_main("lzss:parse=optimal", text)[2], [9]);
}
