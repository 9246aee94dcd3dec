//! The decoder's table of layers (docs/format.md, "Recipe"). A new one needs a file and a line here.

use super::limits::MAX_NODES;
use crate::error::{Error, Result};
use crate::format::container::base64::Base64;
use crate::format::container::filters::Filters;
use crate::format::container::insert::Insertions;
use crate::format::container::jpeg::Jpeg;
use crate::format::container::pdf::Pdf;
use crate::format::container::png::Png;
use crate::format::container::tar::Tar;
use crate::format::container::type1::Type1;
use crate::format::container::zip::Zip;
use crate::format::container::{gzip, quoted, zlib};
use crate::format::layer::{CodedLayer, MAX_INPUT, Undo};
use crate::format::text::charset::Form;
use crate::format::text::escapes::Escapes;
use crate::format::text::interleave::Interleaving;
use crate::format::text::paragraphs::Paragraphs;
use crate::format::text::repeats::Repeats;
use crate::format::text::wiki::links::Links;
use crate::format::text::wiki::revisions::Revisions;
use crate::format::text::wrap::Wrapping;
use crate::format::text::xml;
use crate::format::wire::Reader;

/// Reads the header of a layer, given the length of its output.
type ReadHeader = for<'a> fn(&mut Reader<'a>, usize) -> Result<Box<dyn Undo + 'a>>;

#[derive(Clone, Copy)]
pub struct Layer {
    /// Its number in files, which never changes.
    pub number: u8,
    /// Its header is already entropy-coded, so it is stored outside the recipe, which gets compressed.
    pub is_precoded: bool,
    pub read: ReadHeader,
}

const fn plain(number: u8, read: ReadHeader) -> Layer {
    Layer { number, is_precoded: false, read }
}

const fn precoded(number: u8, read: ReadHeader) -> Layer {
    Layer { number, is_precoded: true, read }
}

pub const JOIN: Layer = plain(1, |input, length| Ok(Box::new(Join(input.parts(length, MAX_NODES)?))));
pub const CHARSET: Layer = plain(2, |input, length| Ok(Box::new(Form::read(input, length)?)));
pub const XML: Layer = precoded(3, |input, length| Ok(Box::new(xml::Layer::read(input, length)?)));
pub const WRAP: Layer = precoded(4, |input, length| Ok(Box::new(Wrapping::read(input, length)?)));
pub const INTERLEAVE: Layer = precoded(5, |input, length| Ok(Box::new(Interleaving::read(input, length)?)));
pub const TAR: Layer = plain(6, |input, length| Ok(Box::new(Tar::read(input, length)?)));
pub const GZIP: Layer = precoded(7, |input, _| Ok(Box::new(CodedLayer::read(input, MAX_INPUT, gzip::rebuild)?)));
pub const ZIP: Layer = precoded(8, |input, length| Ok(Box::new(Zip::read(input, length)?)));
pub const INSERT: Layer = plain(9, |input, length| Ok(Box::new(Insertions::read(input, length)?)));
pub const ZLIB: Layer = precoded(10, |input, _| Ok(Box::new(CodedLayer::read(input, MAX_INPUT, zlib::rebuild)?)));
pub const PDF: Layer = precoded(11, |input, length| Ok(Box::new(Pdf::read(input, length)?)));
pub const PNG: Layer = precoded(12, |input, length| Ok(Box::new(Png::read(input, length)?)));
pub const FILTERS: Layer = precoded(13, |input, length| Ok(Box::new(Filters::read(input, length)?)));
pub const JPEG: Layer = precoded(14, |input, length| Ok(Box::new(Jpeg::read(input, length)?)));
pub const TYPE_1: Layer = plain(15, |input, length| Ok(Box::new(Type1::read(input, length)?)));
pub const BASE64: Layer = plain(16, |input, length| Ok(Box::new(Base64::read(input, length)?)));
pub const QUOTED: Layer = precoded(17, |input, length| Ok(Box::new(CodedLayer::read(input, length, quoted::rebuild)?)));
pub const PARAGRAPHS: Layer = precoded(18, |input, length| Ok(Box::new(Paragraphs::read(input, length)?)));
pub const ESCAPES: Layer = plain(19, |input, length| Ok(Box::new(Escapes::read(input, length)?)));
pub const REPEATS: Layer = precoded(20, |input, length| Ok(Box::new(Repeats::read(input, length)?)));
pub const REVISIONS: Layer = plain(21, |_, length| Ok(Box::new(Revisions(length))));
pub const LINKS: Layer = plain(22, |input, _| Ok(Box::new(Links::read(input)?)));

const LAYERS: [Layer; 22] = [
    JOIN, CHARSET, XML, WRAP, INTERLEAVE, TAR, GZIP, ZIP, INSERT, ZLIB, PDF, PNG, FILTERS, JPEG, TYPE_1, BASE64,
    QUOTED, PARAGRAPHS, ESCAPES, REPEATS, REVISIONS, LINKS,
];

/// The layers that a short body may have, from the outermost in, each with its bit in the first byte.
pub const SHORT: [(Layer, u8); 3] = [(CHARSET, 1 << 4), (XML, 1 << 5), (WRAP, 1 << 6)];

pub fn numbered(number: u64) -> Result<Layer> {
    let known = LAYERS.into_iter().find(|layer| u64::from(layer.number) == number);
    known.ok_or(Error::Unsupported { what: "layer", id: number })
}

/// The layer that concatenates inputs of these lengths.
struct Join(Vec<usize>);

impl Undo for Join {
    fn input_lengths(&self) -> Vec<usize> {
        self.0.clone()
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, _: usize) -> Result<Vec<u8>> {
        Ok(inputs.concat())
    }
}
