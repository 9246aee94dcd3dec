//! Writing the body of a block.

pub mod draft;
pub mod header;
pub mod write;
