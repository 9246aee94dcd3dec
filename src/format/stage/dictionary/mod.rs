//! Dictionary stages: the Lempel-Ziv family.

pub mod lz77;
pub mod lz78;
pub mod lzap;
pub mod lzc;
pub mod lzmw;
pub mod lzss;
pub mod lzw;
pub mod lzy;
mod phrases;
pub mod window;

use super::Parameter;

/// How many phrases a dictionary may gain, and what happens once it is full.
pub const PARAMETERS: &[Parameter] = &[
    Parameter { name: "size", default: 1 << 20, range: 1..=1 << 24, words: &[] },
    Parameter { name: "full", default: 0, range: 0..=1, words: &["freeze", "clear"] },
];

/// Whether `settings` for [`PARAMETERS`] say `full=clear`.
#[inline]
fn clears_when_full(settings: &[u32]) -> bool {
    settings[1] == 1
}
