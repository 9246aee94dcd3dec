//! tar archives: ustar, GNU, pax and the old format without a signature.

mod header;
mod layer;
mod packing;
pub mod scan;
#[cfg(test)]
mod tests;

pub use header::RECORD;
pub use layer::{Tar, separate};
