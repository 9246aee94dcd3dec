//! The classic stages of text compression, for alphabets of any size (docs/stages.md).
//!
//! Most stages have both directions here. Suffix sorting and match finding are in `encode::code::classic`.

pub mod chain;
pub mod coder;
pub mod dictionary;
mod interface;
pub mod pipeline;
pub mod rank;
pub mod runs;
mod sequence;
pub mod sort;
mod table;
#[cfg(test)]
mod tests;
mod trie;

pub use interface::{Code, Parameter, Search, Stage, Transform, Work};
pub use sequence::{Layout, Output, Sequence, Shape};
pub use table::STAGES;
