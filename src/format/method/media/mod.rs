//! Models for what documents hold besides text: fonts, pages and pictures (docs/format-media.md).
//!
//! Each is written once for both directions, and reads only what has been coded already.

mod binary;
mod bytes;
mod candidates;
mod font;
mod glyphs;
mod instructions;
mod outlines;
mod pages;
mod pictures;
mod predictor;
mod residuals;
mod shape;
#[cfg(test)]
mod tests;
mod true_type;

use crate::error::{Error, Result, check};
use crate::format::entropy::range::{Coder, Decoder, Encoder};
use crate::format::wire::{Reader, put_size};
pub use shape::Shape;
pub use true_type::is_true_type;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    Binary,
    TrueType,
    /// Type 1 fonts in the clear, and CFF.
    Outlines,
    /// The content streams of a PDF.
    Pages,
    Pictures,
}

const MODELS: [Model; 5] = [Model::Binary, Model::TrueType, Model::Outlines, Model::Pages, Model::Pictures];

/// About the most memory that the tables of any model take for so many bytes.
pub fn table_memory(length: usize) -> u64 {
    (1 << 20) + (length as u64 * 700).min(44 << 20)
}

/// Codes `bytes`, which are pieces of these `lengths`; or of these `shapes`, if they are pictures.
pub fn encode(model: Model, bytes: &[u8], lengths: &[usize], shapes: &[Shape]) -> Vec<u8> {
    let mut out = vec![model as u8];
    if model == Model::TrueType {
        lengths.iter().for_each(|&length| put_size(&mut out, length));
    }
    if model == Model::Pictures {
        shapes.iter().for_each(|shape| shape.write(&mut out));
    }
    let mut encoder = Encoder::new(&mut out);
    let coded = code(&mut encoder, model, bytes, bytes.len(), lengths, shapes);
    debug_assert!(coded.is_ok_and(|coded| coded == bytes));
    encoder.finish();
    out
}

pub fn decode(mut input: Reader, length: usize) -> Result<Vec<u8>> {
    let number = input.byte()?;
    let &model = MODELS.get(usize::from(number)).ok_or(Error::Unsupported { what: "model", id: number.into() })?;
    let (mut lengths, mut shapes, mut left) = (Vec::new(), Vec::new(), length);
    while left > 0 && matches!(model, Model::TrueType | Model::Pictures) {
        shapes.extend((model == Model::Pictures).then(|| Shape::read(&mut input, left)).transpose()?);
        let piece = shapes.last().map_or_else(|| input.size(left), |shape| Ok(shape.bytes()))?;
        check(piece > 0, "a part is empty")?;
        lengths.push(piece);
        left -= piece;
    }
    code(&mut Decoder::new(input.rest()), model, &[], length, &lengths, &shapes)
}

/// The `length` bytes that are `given` to an encoder.
fn code(
    coder: &mut impl Coder,
    model: Model,
    given: &[u8],
    length: usize,
    lengths: &[usize],
    shapes: &[Shape],
) -> Result<Vec<u8>> {
    match model {
        Model::Binary => bytes::code_all(coder, binary::Binary::default(), given, length),
        Model::Outlines => bytes::code_all(coder, outlines::Outlines::default(), given, length),
        Model::Pages => bytes::code_all(coder, pages::Pages::default(), given, length),
        Model::TrueType => true_type::code(coder, given, lengths),
        Model::Pictures => pictures::code(coder, given, shapes),
    }
}
