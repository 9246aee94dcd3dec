//! What is particular to the dumps of MediaWiki (docs/format-dumps.md).

pub mod links;
pub mod revisions;
