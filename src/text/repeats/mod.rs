//! Long repeats, each as a mark in the text and a reference to its source (docs/format-dumps.md, "Repeats layer").
//!
//! Only an encoder runs `anchors` and `finder`.

mod anchors;
mod finder;
mod layer;

pub use finder::{Worth, find};
pub use layer::{Repeat, Repeats, separate};
