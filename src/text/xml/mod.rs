//! XML and HTML: markup and typed values are coded here, and the text is left to a method.
//!
//! Only an encoder runs `scanner` and `encoding`.

mod calendar;
mod digits;
pub mod encoding;
pub mod format;
mod layer;
pub mod names;
mod numbers;
mod pattern;
mod references;
pub mod scanner;
mod steps;
mod structure;
#[cfg(test)]
mod tests;

pub use encoding::separate;
pub use layer::Layer;
pub use references::unescaped;
