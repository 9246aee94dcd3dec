//! Finding where a document first breaks XML 1.0 (fifth edition), in linear time and bounded memory.
//!
//! It is a top-down parser that pulls the document's original bytes. It never recurses, keeps no parsed elements, and
//! opens no external entity.
//! Numbers in brackets are the specification's productions, and "WFC" names a well-formedness constraint.

mod attributes;
mod chars;
mod charset;
mod checker;
mod content;
mod declarations;
mod decoder;
mod definitions;
mod doctype;
mod document;
mod entities;
mod input;
mod open_elements;
mod place;
mod subset;
mod tokens;
mod xml_declaration;

pub use checker::{Checker, Chunks};
pub use declarations::Declarations;
pub use document::Verdict;
pub use place::Place;
