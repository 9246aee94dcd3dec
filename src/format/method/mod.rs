//! The methods that code a stream: `model`, `tree`, `mtf`, and the models for media.

pub mod compact;
pub mod media;
pub mod model;
pub mod mtf;
pub mod tree;
