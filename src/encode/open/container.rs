//! A container that has been taken apart, which is what every opener returns.

use super::content::Content;
use crate::format::body::layers::Layer;
use std::borrow::Cow;
use std::ops::Range;

pub struct Container<'a> {
    /// The layer that rebuilds it, and that layer's header.
    pub layer: Layer,
    pub header: Vec<u8>,
    /// Where it lies in the bytes that were searched.
    pub span: Range<usize>,
    /// The layer's inputs.
    pub parts: Vec<Part<'a>>,
}

pub type Part<'a> = (Cow<'a, [u8]>, Content);

/// A container that has been rebuilt and compared with the original; or else how many bytes the search may skip.
pub type Outcome<'a> = Result<Container<'a>, usize>;

impl Container<'_> {
    /// A container whose layer has one input.
    pub fn of_one(layer: Layer, header: Vec<u8>, span: Range<usize>, part: Vec<u8>, content: Content) -> Self {
        Self { layer, header, span, parts: vec![(part.into(), content)] }
    }

    pub fn shifted(self, by: usize) -> Self {
        Self { span: self.span.start + by..self.span.end + by, ..self }
    }
}
