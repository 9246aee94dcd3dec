//! The XML layer, which codes markup and typed values and leaves the text to a method (docs/format-xml.md).
//!
//! A decoder has no XML parser. To it, a document is a list of *steps*: a *chunk* of markup and, if the chunk has a
//! *field*, one value. A field is an attribute or the content of an element. Each value has a *form*: text, a fixed
//! choice, a pattern around numbers, or a copy of a recent value.

pub mod calendar;
mod digits;
pub mod format;
mod layer;
pub mod names;
pub mod numbers;
pub mod pattern;
pub mod references;
pub mod steps;
mod structure;

pub use layer::Layer;
