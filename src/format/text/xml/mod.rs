//! XML and HTML: markup and typed values are coded here, and the text is left to a method.
//!
//! Only an encoder runs `scanner` and `encoding`.

mod calendar;
mod digits;
pub mod format;
mod layer;
pub mod names;
mod numbers;
pub mod pattern;
pub mod references;
pub mod steps;
mod structure;
#[cfg(test)]
mod tests;

pub use layer::Layer;

pub use crate::text::xml::unescaped; // FORWARD
