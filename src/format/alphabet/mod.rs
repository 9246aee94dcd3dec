//! Alphabets: the spellings of their symbols, their stored table, and binary trees over them.

mod strings;
pub mod table;
pub mod tree;

pub use strings::Strings;
