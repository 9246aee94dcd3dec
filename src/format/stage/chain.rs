//! Decoding a sequence through the stages of a pipeline, last to first (docs/format-stages.md, "Method mtf").

use super::coder::arith::Arith;
use super::pipeline::Step;
use super::{Code, Output, Sequence, Shape, Work};
use crate::error::{Result, check};
use crate::format::wire::Reader;

/// No stage has more side streams.
const MAX_SIDES: usize = 3;

/// The longest that any sequence may be in a pipeline whose input has `length` symbols.
pub fn max_length(length: usize) -> usize {
    3 * length + 1024
}

/// Whether the alphabet is so sparse that the symbols that occur are renumbered from 0 before `step`.
pub fn needs_packing(step: &Step, shape: Shape) -> bool {
    // The second limit leaves room for a stage to double any alphabet.
    shape.alphabet as usize > shape.length + 256 && (!step.stage.takes_sparse || shape.alphabet >= 1 << 30)
}

/// The original number of each symbol of a packed sequence.
fn read_packing(input: &mut Reader, length: usize) -> Result<Vec<u32>> {
    let shape = Shape::read(input, length)?;
    check(shape.length > 0, "an alphabet is empty")?;
    let mut symbol = 0u32;
    let sum = |gap| {
        symbol = symbol.wrapping_add(gap);
        symbol
    };
    Ok(Arith.decode(input.section()?, shape, &[])?.into_iter().map(sum).collect())
}

/// Decodes a sequence of this `shape`.
pub fn decode(steps: &[Step], shape: Shape, input: &mut Reader) -> Result<Sequence> {
    decode_within(steps, shape, max_length(shape.length), input)
}

/// Skips a side stream. Returns its shape, and a reader that stands just after the shape.
fn skip_side<'a>(coder: &Step, limit: usize, input: &mut Reader<'a>) -> Result<(Shape, Reader<'a>)> {
    let (shape, start) = (Shape::read(input, limit)?, input.clone());
    if shape.length > 0 {
        if needs_packing(coder, shape) {
            Shape::read(input, shape.length)?;
            input.section()?;
        }
        input.section()?;
    }
    Ok((shape, start))
}

/// Decodes what the transform that is first in `steps` made of a sequence of shape `given`.
fn decode_output(steps: &[Step], given: Shape, limit: usize, input: &mut Reader) -> Result<Output> {
    // Side streams come first, but are decoded only once the later stages have succeeded. Otherwise a few bytes
    // could ask for the longest side streams of every stage at once.
    let coder = &[steps[steps.len() - 1].for_sides()];
    let waiting =
        (0..input.size(MAX_SIDES)?).map(|_| skip_side(&coder[0], limit, input)).collect::<Result<Vec<_>>>()?;
    let main = Shape::read(input, limit)?;
    // `m03` allocates for the whole length at once, so that is checked beforehand.
    check(!steps[1].stage.needs_sorted || main.length == given.length, "a sorted block has the wrong length")?;
    let main = decode_within(&steps[1..], main, limit, input)?;
    let sides = waiting.into_iter().map(|(shape, mut side)| decode_within(coder, shape, limit, &mut side));
    Ok(Output { sides: sides.collect::<Result<_>>()?, main })
}

fn decode_within(steps: &[Step], shape: Shape, limit: usize, input: &mut Reader) -> Result<Sequence> {
    let Some(step) = steps.first().filter(|_| shape.length > 0) else { return shape.checked(Vec::new()) };
    let used = needs_packing(step, shape).then(|| read_packing(input, shape.length)).transpose()?;
    let given = used
        .as_ref()
        .map_or(shape, |used| Shape { length: shape.length, ..Sequence::new(Vec::new(), used.len() as u32).shape() });
    let mut symbols = match step.stage.work {
        Work::Code(coder) => coder.decode(input.section()?, given, &step.settings)?,
        Work::Transform(transform) => {
            transform.inverse(decode_output(steps, given, limit, input)?, given, &step.settings)?
        }
        Work::Search(_, inverse) => inverse(decode_output(steps, given, limit, input)?, given)?,
    };
    if let Some(used) = used {
        symbols = given.checked(symbols)?.symbols.into_iter().map(|symbol| used[symbol as usize]).collect();
    }
    shape.checked(symbols)
}
