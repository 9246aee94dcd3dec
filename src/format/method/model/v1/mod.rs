//! Lexicons of version 1 (docs/format-model.md).

mod coding;
mod kernels;
mod network;
mod network_prior;

pub use coding::Parts;
