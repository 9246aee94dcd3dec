//! The classic stages over large alphabets (docs/stages.md).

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
