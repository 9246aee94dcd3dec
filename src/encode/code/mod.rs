//! Choosing the method and the alphabet of each stream, and coding it.

pub mod classic;
pub mod clusters;
pub mod cutting;
pub mod lanes;
pub mod media;
pub mod sorting;
pub mod trials;
