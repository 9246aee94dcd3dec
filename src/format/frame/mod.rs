//! The frame: what a `.syl` file holds around the bodies of its blocks (docs/format.md, "Frame").

pub mod annex;
pub mod block;
pub mod layout;
pub mod map;
pub mod parser;
