//! PDF files (docs/format-pdf.md).
//!
//! A file is a *template* and the contents of its streams. The template is its syntax, with a mark
//! in place of each number that follows from the rest or is better coded as a difference.

mod builder;
mod layer;
mod marks;
mod numbers;
pub mod table;

pub use builder::{Builder, Given};
pub use layer::{Pdf, rebuild};
pub use marks::Mark;
