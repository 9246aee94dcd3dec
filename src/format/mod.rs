//! Everything that a decoder runs. Once released, nothing here may change what a file decodes to (docs/architecture.md, "The code").

pub mod alphabet;
pub mod body;
pub mod bwt;
pub mod choice;
pub mod container;
pub mod entropy;
pub mod frame;
pub mod index;
pub mod layer;
pub mod method;
pub mod stage;
pub mod text;
pub mod vectors;
pub mod wire;
