//! Running a sequence through a pipeline, and back (docs/format-stages.md, "Method mtf").

use super::coder::arith::Arith;
use super::pipeline::Step;
use super::{Code, Output, Sequence, Shape, Work};
use crate::error::{Error, Result, check};
use crate::format::wire::{Reader, put_section, put_size};

const MAX_SIDES: usize = 3;

/// The longest that any sequence may be in a pipeline whose input has `length` symbols.
fn max_length(length: usize) -> usize {
    3 * length + 1024
}

/// Whether `step` needs the symbols that occur to be renumbered from 0.
fn needs_packing(step: &Step, shape: Shape) -> bool {
    // The second limit leaves room for a stage to double any alphabet.
    shape.alphabet as usize > shape.length + 256 && (!step.stage.takes_sparse || shape.alphabet >= 1 << 30)
}

/// Renumbers the symbols that occur, and writes which they were.
fn pack(sequence: &Sequence, out: &mut Vec<u8>) -> Sequence {
    let mut used: Vec<u32> = ahash::AHashSet::from_iter(sequence.symbols.iter().copied()).into_iter().collect();
    used.sort_unstable();
    let gaps = Sequence::of_amounts(
        used.iter().zip([0].iter().chain(&used)).map(|(symbol, before)| symbol - before).collect(),
    );
    gaps.shape().write(out);
    put_section(out, &Arith.encode(&gaps, &[]));
    Sequence::new(
        sequence.symbols.iter().map(|&symbol| used.partition_point(|&other| other < symbol) as u32).collect(),
        used.len() as u32,
    )
}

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

/// Is shown each step with what it made.
pub type Observer<'a> = &'a mut dyn FnMut(&Step, &Output);

/// Writes `sequence` through `steps`, the last of them a coder.
pub fn encode(steps: &[Step], sequence: Sequence, observe: Observer, out: &mut Vec<u8>) -> Result<()> {
    let limit = max_length(sequence.symbols.len());
    encode_within(steps, sequence, limit, observe, out)
}

fn encode_within(
    steps: &[Step],
    mut sequence: Sequence,
    limit: usize,
    observe: Observer,
    out: &mut Vec<u8>,
) -> Result<()> {
    if sequence.symbols.len() > limit {
        return Err(Error::InvalidOption("this pipeline makes its input more than three times as long".into()));
    }
    let Some(step) = steps.first().filter(|_| !sequence.symbols.is_empty()) else { return Ok(()) };
    if needs_packing(step, sequence.shape()) {
        sequence = pack(&sequence, out);
    }
    match step.stage.work {
        Work::Code(coder) => put_section(out, &coder.encode(&sequence, &step.settings)),
        Work::Transform(transform) => {
            let output =
                transform.forward(Sequence { layout: sequence.layout.for_transform(), ..sequence }, &step.settings);
            observe(step, &output);
            put_size(out, output.sides.len());
            for side in output.sides {
                side.shape().write(out);
                encode_within(&[steps[steps.len() - 1].for_sides()], side, limit, observe, out)?;
            }
            output.main.shape().write(out);
            encode_within(&steps[1..], output.main, limit, observe, out)?;
        }
    }
    Ok(())
}

/// Reads back a sequence of that `shape`.
pub fn decode(steps: &[Step], shape: Shape, input: &mut Reader) -> Result<Sequence> {
    decode_within(steps, shape, max_length(shape.length), input)
}

/// Moves past a side, and returns its shape and where the rest of it starts.
fn pass_side<'a>(coder: &Step, limit: usize, input: &mut Reader<'a>) -> Result<(Shape, Reader<'a>)> {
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

fn decode_within(steps: &[Step], shape: Shape, limit: usize, input: &mut Reader) -> Result<Sequence> {
    let Some(step) = steps.first().filter(|_| shape.length > 0) else { return shape.checked(Vec::new()) };
    let used = needs_packing(step, shape).then(|| read_packing(input, shape.length)).transpose()?;
    let given = used
        .as_ref()
        .map_or(shape, |used| Shape { length: shape.length, ..Sequence::new(Vec::new(), used.len() as u32).shape() });
    let mut symbols = match step.stage.work {
        Work::Code(coder) => coder.decode(input.section()?, given, &step.settings)?,
        Work::Transform(transform) => {
            // The sides wait until the later stages have proved themselves. Otherwise a few bytes
            // could ask for the longest sides of every stage at once.
            let coder = &[steps[steps.len() - 1].for_sides()];
            let waiting =
                (0..input.size(MAX_SIDES)?).map(|_| pass_side(&coder[0], limit, input)).collect::<Result<Vec<_>>>()?;
            let main = Shape::read(input, limit)?;
            // That coder takes its memory at once.
            check(!steps[1].stage.needs_sorted || main.length == given.length, "a sorted block has the wrong length")?;
            let main = decode_within(&steps[1..], main, limit, input)?;
            let sides = waiting.into_iter().map(|(shape, mut side)| decode_within(coder, shape, limit, &mut side));
            transform.inverse(Output { sides: sides.collect::<Result<_>>()?, main }, given, &step.settings)?
        }
    };
    if let Some(used) = used {
        symbols = given.checked(symbols)?.symbols.into_iter().map(|symbol| used[symbol as usize]).collect();
    }
    shape.checked(symbols)
}
