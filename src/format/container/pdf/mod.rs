//! Rebuilding PDF files (docs/format-pdf.md).
//!
//! A file is a *template* and the contents of its streams. The template is the file's syntax, with a mark in place of
//! each number that can be worked out or is better coded as a difference.

mod builder;
mod layer;
mod marks;
mod numbers;
pub mod table;

pub use builder::{Builder, Given};
pub use layer::{Pdf, rebuild};
pub use marks::Mark;
