//! Stages of run-length encoding.

pub mod rle0;
pub mod rle1;
pub mod rle2;
pub mod rle3;
pub mod rle_bit;
pub mod rle_exp;

use super::Shape;
use crate::error::{Result, check};

/// Appends a run that was read from a file, if it fits in a sequence of that `shape`.
#[inline]
fn push_run(symbols: &mut Vec<u32>, symbol: u32, length: usize, shape: Shape) -> Result<()> {
    check(length <= shape.length - symbols.len(), "a run is too long")?;
    symbols.extend(std::iter::repeat_n(symbol, length));
    Ok(())
}
