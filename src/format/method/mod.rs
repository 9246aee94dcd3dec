//! The three methods, each of which codes one stream.

pub mod compact;
pub mod media;
pub mod model;
pub mod mtf;
pub mod tree;
