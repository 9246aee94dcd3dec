//! The layers for MediaWiki dumps (docs/format-dumps.md).

pub mod links;
pub mod revisions;
