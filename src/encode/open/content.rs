//! What a container says about each of its parts. The encoder chooses a part's model by it.

use crate::format::method::media::Shape;

/// Longer XML is a table or a dump, and too much for the markup lexicon.
pub const MAX_MARKUP: usize = 4 << 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// A file of any kind.
    Unknown,
    /// The one file that a compressed file unpacks to.
    Whole,
    /// The names of an archive's members.
    Headers,
    /// The XML of an office file, or the syntax of a PDF.
    Markup,
    /// A content stream, which draws a page of a PDF.
    Page,
    /// A PostScript font.
    Charstrings,
    /// Any other part of a document.
    Part,
    /// Everything in a picture file except its pixels.
    Metadata,
    Pixels(Shape),
    /// Pictures one after another. Each row starts with the number of its PNG filter.
    Rows(Vec<Shape>),
}

/// Whether `bytes` start with a tag, after any byte order mark and white space.
pub fn is_xml(bytes: &[u8]) -> bool {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_start().starts_with(b"<")
}
