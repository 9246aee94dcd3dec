//! Dividing the contents of a block into pieces, and gathering similar pieces into streams.

pub mod boundary;
pub mod documents;
pub mod dumps;
pub mod groups;
pub mod languages;
pub mod pieces;
pub mod streams;
