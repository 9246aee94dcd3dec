//! Matches in a sliding window, as `lz77` and `lzss` store them.

use crate::error::{Result, check};
use crate::format::stage::{Parameter, Shape};

pub const WINDOW: Parameter = Parameter { name: "window", default: 1 << 20, range: 1..=1 << 30, words: &[] };
pub const LONGEST: Parameter = Parameter { name: "length", default: 1024, range: 2..=1 << 16, words: &[] };

#[derive(Clone, Copy, Default)]
pub struct Match {
    pub distance: u32,
    pub length: u32,
}

/// Appends a match that was read from a file, if it fits in a sequence of that `shape`.
pub fn copy(symbols: &mut Vec<u32>, Match { distance, length }: Match, shape: Shape) -> Result<()> {
    let (distance, end) = (distance as usize, symbols.len() + length as usize);
    check((1..=symbols.len()).contains(&distance) && end <= shape.length, "a match lies outside the block")?;
    (symbols.len()..end).for_each(|at| symbols.push(symbols[at - distance]));
    Ok(())
}
