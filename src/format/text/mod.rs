//! The decoders of the text layers, and their handling of characters. The encoders are in `encode::layers`.

pub mod case;
pub mod chars;
pub mod charset;
pub mod escapes;
pub mod interleave;
pub mod paragraphs;
pub mod repeats;
pub mod wiki;
pub mod wrap;
pub mod xml;
