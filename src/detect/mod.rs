//! Telling what some bytes are. No decoder runs this, so anyone may tune it.

pub mod containers;
pub mod documents;
pub mod encoding;
pub mod language;
pub mod margin;
pub mod markup;
pub mod noise;
pub mod paragraphs;
pub mod passages;
pub mod reading;
pub mod rtf;
