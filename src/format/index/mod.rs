//! The annexes that let a reader find XML records without decoding a whole file (docs/format-index.md).
//!
//! An outline says where reading can start, and a key table says which spans hold a value. Both depend on how XML is
//! tokenized and how a key's value is worked out, so those rules live here too, and are frozen with the layouts.
//! A query works values out by rules of its own, which may change, and uses a table only where it cannot miss.

pub mod caveats;
pub mod charset;
mod code_pages;
pub mod key;
pub mod key_table;
pub mod lexer;
pub mod outline;
pub mod outliner;
pub mod prolog;
pub mod values;
