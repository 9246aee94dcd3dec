//! What a file keeps beside its blocks so that records can be found in it (docs/format-index.md).
//!
//! An outline tells where reading can start, and key tables where a value is. Readers of records cut
//! XML with the same lexer, so a stored index means what they would find.

pub mod charset;
mod indexer;
pub mod key;
pub mod key_table;
pub mod lexer;
pub mod outline;
pub mod outliner;
pub mod prolog;
pub mod values;

pub use indexer::Indexer;
