//! The three methods, and the choice among them.

pub mod block;
mod choose;
mod context;
pub mod memory;
pub mod mtf;
mod noise;
mod symbols;
mod tree;

pub use choose::{Job, encode};
