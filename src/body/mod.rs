//! The body of a block: a recipe, and the streams that it takes from (docs/format.md, "Block body").

mod coding;
mod draft;
pub mod layers;
pub mod limits;
pub mod memory;
mod read;
mod recipe;
mod stream;
mod write;

pub use coding::Coding;
pub use draft::{Draft, Node};
pub use read::{Body, least_memory};
pub use stream::{Kind, Stream};
