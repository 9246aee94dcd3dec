//! Context-mixing models for what documents hold besides text: fonts, pages and pictures (docs/format-media.md).
//!
//! Each model is written once for both directions. An encoder is `given` the bytes, but predicts only from those that
//! have been coded already.

mod binary;
mod bytes;
mod candidates;
mod charstrings;
mod font;
mod glyphs;
mod instructions;
mod pages;
mod pictures;
mod predictor;
mod residuals;
mod shape;
mod true_type;

use crate::error::{Error, Result, check};
use crate::format::entropy::range::{Coder, Decoder};
use crate::format::wire::Reader;
pub use shape::Shape;

/// The order is part of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MediaModel {
    Binary,
    TrueType,
    /// Decrypted Type 1 fonts, and CFF fonts.
    Charstrings,
    /// The content streams of a PDF.
    Pages,
    Pictures,
}

pub const MODELS: [MediaModel; 5] =
    [MediaModel::Binary, MediaModel::TrueType, MediaModel::Charstrings, MediaModel::Pages, MediaModel::Pictures];

/// A rough upper bound on the memory of any model's tables, for `length` bytes.
pub fn table_memory(length: usize) -> u64 {
    (1 << 20) + (length as u64 * 700).min(44 << 20)
}

pub fn decode(mut input: Reader, length: usize) -> Result<Vec<u8>> {
    let number = input.byte()?;
    let &model = MODELS.get(usize::from(number)).ok_or(Error::Unsupported { what: "model", id: number.into() })?;
    let (mut lengths, mut shapes, mut left) = (Vec::new(), Vec::new(), length);
    // Two models need to know their pieces: the length of each font, or the shape of each picture.
    while left > 0 && matches!(model, MediaModel::TrueType | MediaModel::Pictures) {
        shapes.extend((model == MediaModel::Pictures).then(|| Shape::read(&mut input, left)).transpose()?);
        let piece = shapes.last().map_or_else(|| input.size(left), |shape| Ok(shape.bytes()))?;
        check(piece > 0, "a part is empty")?;
        lengths.push(piece);
        left -= piece;
    }
    code(&mut Decoder::new(input.rest()), model, &[], length, &lengths, &shapes, &[])
}

/// Codes `length` bytes and returns them. Only an encoder passes `given` and `smooth`.
pub fn code(
    coder: &mut impl Coder,
    model: MediaModel,
    given: &[u8],
    length: usize,
    lengths: &[usize],
    shapes: &[Shape],
    smooth: &[bool],
) -> Result<Vec<u8>> {
    match model {
        MediaModel::Binary => bytes::code_all(coder, binary::Binary::default(), given, length),
        MediaModel::Charstrings => bytes::code_all(coder, charstrings::Charstrings::default(), given, length),
        MediaModel::Pages => bytes::code_all(coder, pages::Pages::default(), given, length),
        MediaModel::TrueType => true_type::code(coder, given, lengths),
        MediaModel::Pictures => pictures::code(coder, given, shapes, smooth),
    }
}
