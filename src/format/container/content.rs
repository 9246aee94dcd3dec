//! What a container tells of each thing that it holds. Only an encoder goes by it.

use crate::format::method::media::Shape;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// A file of any kind.
    Unknown,
    /// The file itself, once it is unpacked.
    Whole,
    /// The names of an archive's members.
    Headers,
    /// The XML of an office file, or the syntax of a PDF.
    Markup,
    /// What draws a page of a PDF.
    Page,
    /// A PostScript font.
    Outlines,
    /// Any other part of a document.
    Part,
    /// What a picture has besides its pixels.
    Metadata,
    Pixels(Shape),
    /// Pictures one after another, with each row behind the number of its filter.
    Rows(Vec<Shape>),
}
