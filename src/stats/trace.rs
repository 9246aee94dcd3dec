//! Reporting on the output of each stage of a pipeline.

use super::figures::entropy;
use crate::encode::code::classic;
use crate::error::Result;
use crate::format::stage::pipeline::Step;
use crate::format::stage::{Output, Sequence};
use crate::options::Options;
use crate::text::encoding::{self, Hint};

/// Longer sequences are reported without their symbols.
const MAX_SHOWN: usize = 256;

/// A sequence of symbols between two stages.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StageReport {
    /// The stage that made it, or the unit for the text itself.
    pub stage: String,
    /// Whether it goes straight to the coder rather than to the next stage.
    pub is_side: bool,
    /// Symbols in the sequence.
    pub length: u64,
    /// The size of its alphabet.
    pub alphabet: u64,
    /// Distinct symbols that occur in it.
    pub distinct: u64,
    /// The order-0 entropy, in bits per symbol.
    pub entropy0: f64,
    /// The symbols of a short sequence.
    pub symbols: Option<Vec<u32>>,
    /// Their spellings, as long as the stages have only reordered the text's symbols.
    pub spellings: Option<Vec<Vec<u8>>>,
}

fn describe(stage: String, is_side: bool, sequence: &Sequence) -> StageReport {
    let mut counts = ahash::AHashMap::<u32, u64>::new();
    sequence.symbols.iter().for_each(|&symbol| *counts.entry(symbol).or_default() += 1);
    let mut counts: Vec<_> = counts.into_values().collect();
    // A fixed order makes the floating-point sum independent of the hash seed.
    counts.sort_unstable();
    StageReport {
        stage,
        is_side,
        length: sequence.symbols.len() as u64,
        alphabet: sequence.alphabet.into(),
        distinct: counts.len() as u64,
        entropy0: entropy(counts.iter().copied()),
        symbols: (sequence.symbols.len() <= MAX_SHOWN).then(|| sequence.symbols.clone()),
        spellings: None,
    }
}

/// The text's symbols, and what each stage of the pipeline in `options` makes of them.
///
/// `bytes` are taken as one block of plain text. Symbols are numbered in the order of their
/// spellings.
pub fn trace(bytes: &[u8], options: &Options) -> Result<Vec<StageReport>> {
    let text = encoding::plain_text(bytes, &encoding::parts(bytes, options.encoding, Hint::default()));
    let (parsed, unit, pipeline) = classic::parse(&text, options)?;
    let (mut reports, spellings) = (vec![describe(unit.to_string(), false, &parsed.sequence)], parsed.entries.clone());
    let mut observe = |step: &Step, output: &Output| {
        reports.push(describe(step.to_string(), false, &output.main));
        reports.extend(output.sides.iter().map(|side| describe(step.to_string(), true, side)));
    };
    parsed.encode(&pipeline, &mut observe, &mut Vec::new())?;
    // The Burrows-Wheeler and Schindler transforms only permute symbols, so spellings still apply after them.
    let only_moves = |stage: &str| stage == unit.name() || stage == "bwt" || stage.starts_with("st");
    for report in reports.iter_mut().filter(|report| !report.is_side).take_while(|report| only_moves(&report.stage)) {
        report.spellings = report
            .symbols
            .as_ref()
            .map(|symbols| symbols.iter().map(|&symbol| spellings.get(symbol).to_vec()).collect());
    }
    Ok(reports)
}
