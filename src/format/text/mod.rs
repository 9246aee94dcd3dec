//! From bytes to text, and from text to symbols.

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
