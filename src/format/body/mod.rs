//! The body of a block: a recipe, and the streams that it takes from (docs/format.md, "Block body").

pub mod coding;
pub mod layers;
pub mod limits;
pub mod memory;
pub mod read;
pub mod recipe;
pub mod stream;

pub use coding::Coding;
pub use read::{Body, least_memory};
pub use stream::{Stream, StreamKind};
