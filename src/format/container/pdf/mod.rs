//! PDF files (docs/format-pdf.md).
//!
//! A file is a *template* and the contents of its streams. The template is its syntax, with a mark
//! in place of each number that follows from the rest or is better coded as a difference.

mod builder;
mod contents;
mod layer;
mod lexer;
mod marks;
mod numbers;
mod scan;
mod table;

pub use layer::{Pdf, separate};
pub use scan::{OBJECT_END, SIGNATURE};
