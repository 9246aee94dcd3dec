//! Choosing the method and the alphabet of each stream, and coding it.

mod bwt;
pub mod classic;
pub mod cutting;
pub mod lanes;
pub mod markup;
pub mod media;
pub mod tokenizer;
pub mod tree;
pub mod trials;
pub mod workspace;
