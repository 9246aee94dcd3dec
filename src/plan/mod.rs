//! What only an encoder decides (docs/architecture.md, "What auto chooses"). Anyone may tune it.

pub mod boundary;
pub mod classic;
mod cutting;
mod levels;
pub mod memory;
mod trials;

pub use trials::{Job, Observer, encode};
