//! Building the outline and the key tables of a frame. Their layout and meaning are frozen in `format/index/`.

mod indexer;
mod table_builder;

pub use indexer::Indexer;
