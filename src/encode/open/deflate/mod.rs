//! Inflating deflate streams, and finding the settings that would write them again (docs/format-deflate.md).

mod inflate;
mod inflater;
mod table;
#[cfg(test)]
mod tests;
mod writers;

pub use inflate::inflate;
pub use inflater::{Inflater, MAX_READ};
