//! Rebuilding tar archives: ustar, GNU, pax and the old format without a signature.

pub mod header;
mod layer;
pub mod packing;

pub use layer::{Tar, assemble};
