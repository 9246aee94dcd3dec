//! The entropy coders, one of which ends each pipeline.

pub mod arith;
pub mod arith_static;
pub mod bits;
pub mod huffman;
pub mod huffman_adaptive;
pub mod m03;
pub mod ppm;
mod prefix;
pub mod shannon_fano;

use crate::error::Result;
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::Coder;
use crate::format::wire::bit_length;

/// Encodes `table`, which has a number for each symbol of an alphabet, or decodes into it.
fn code_table(coder: &mut impl Coder, table: &mut [u32]) -> Result<()> {
    let (mut mixer, mut sizes) = (Mixer::<2>::new(1, table.len(), 18), 0);
    for entry in table {
        *entry =
            mixer.magnitude(coder, &Contexts::new(0, [sizes & 0xff, sizes & 0xff_ffff]), (*entry).into(), 5) as u32;
        sizes = sizes << 8 | bit_length((*entry).into());
        coder.check()?;
    }
    Ok(())
}

/// The `length` symbols that `next` decodes. Memory grows as they come, since `length` is from a file.
fn collect(length: usize, mut next: impl FnMut() -> Result<u32>) -> Result<Vec<u32>> {
    (0..length).map(|_| next()).collect()
}
