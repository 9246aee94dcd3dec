//! Encoding a sequence through the stages of a pipeline (docs/format-stages.md, "Method mtf").

use super::lz;
use crate::encode::code::bwt::sort_wide;
use crate::error::{Error, Result};
use crate::format::stage::chain::{max_length, needs_packing};
use crate::format::stage::coder::arith::Arith;
use crate::format::stage::pipeline::Step;
use crate::format::stage::{Code, Output, Search, Sequence, Work};
use crate::format::wire::{put_section, put_size};

/// Is called with each transform and its output.
pub type Observer<'a> = &'a mut dyn FnMut(&Step, &Output);

/// Writes `sequence` through `steps`, the last of which is a coder.
pub fn encode(steps: &[Step], sequence: Sequence, observe: Observer, out: &mut Vec<u8>) -> Result<()> {
    let limit = max_length(sequence.symbols.len());
    encode_within(steps, sequence, limit, observe, out)
}

/// `limit` is the longest sequence that a decoder accepts.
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
    let for_transform = |sequence: Sequence| Sequence { layout: sequence.layout.for_transform(), ..sequence };
    let output = match step.stage.work {
        Work::Code(coder) => {
            put_section(out, &coder.encode(&sequence, &step.settings));
            return Ok(());
        }
        Work::Transform(transform) => transform.forward(for_transform(sequence), &step.settings),
        Work::Search(search, _) => forward(search, for_transform(sequence), &step.settings)?,
    };
    observe(step, &output);
    put_size(out, output.sides.len());
    for side in output.sides {
        side.shape().write(out);
        encode_within(&[steps[steps.len() - 1].for_sides()], side, limit, observe, out)?;
    }
    output.main.shape().write(out);
    encode_within(&steps[1..], output.main, limit, observe, out)
}

/// The forward direction of the stages that search.
fn forward(search: Search, mut input: Sequence, settings: &[u32]) -> Result<Output> {
    Ok(match search {
        Search::Bwt => {
            let rows = sort_wide(&mut input.symbols, input.alphabet)?.0;
            Sequence { whole_row: rows.first().copied(), ..input }.with_sides([Sequence::of_amounts(rows)])
        }
        Search::Lz77 => lz::lz77(&input, settings),
        Search::Lzss => lz::lzss(&input, settings),
    })
}

/// Renumbers the symbols that occur from 0, and writes the gaps between their old numbers.
fn pack(sequence: &Sequence, out: &mut Vec<u8>) -> Sequence {
    let mut used: Vec<u32> = ahash::AHashSet::from_iter(sequence.symbols.iter().copied()).into_iter().collect();
    used.sort_unstable();
    let gaps = used.iter().zip([0].iter().chain(&used)).map(|(symbol, before)| symbol - before);
    let gaps = Sequence::of_amounts(gaps.collect());
    gaps.shape().write(out);
    put_section(out, &Arith.encode(&gaps, &[]));
    let renumbered = sequence.symbols.iter().map(|&symbol| used.partition_point(|&other| other < symbol) as u32);
    Sequence::new(renumbered.collect(), used.len() as u32)
}
