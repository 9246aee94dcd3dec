//! Long repeats, each as a mark in the text and a reference to its source (docs/format-dumps.md, "Repeats layer").
//!
//! Only an encoder runs `anchors` and `finder`.

pub mod layer;

pub use layer::{Repeat, Repeats, separate};
