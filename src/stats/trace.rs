//! Watching a text pass through the stages of a pipeline.

use super::figures::entropy;
use super::report::Compressed;
use crate::choice::{Cut, Language, Markup, Method, Unit};
use crate::error::Result;
use crate::method::mtf::{Parsed, best_unit};
use crate::options::Options;
use crate::parse::{charset, language};
use crate::stage::pipeline::{Pipeline, Step};
use crate::stage::{Output, Sequence};
use crate::wire::bit_length;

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
    /// Symbols that it may have.
    pub alphabet: u64,
    /// Symbols that it does have.
    pub distinct: u64,
    /// Bits a symbol, each taken alone.
    pub entropy0: f64,
    /// The symbols of a short sequence.
    pub symbols: Option<Vec<u32>>,
    /// Their spellings, while they are still the text's own.
    pub spellings: Option<Vec<Vec<u8>>>,
}

fn describe(stage: String, is_side: bool, sequence: &Sequence) -> StageReport {
    let mut counts = ahash::AHashMap::<u32, u64>::new();
    sequence.symbols.iter().for_each(|&symbol| *counts.entry(symbol).or_default() += 1);
    let mut counts: Vec<_> = counts.into_values().collect();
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
    let text = charset::to_plain(bytes, charset::detect(bytes), true);
    let (pipeline, language) =
        (options.pipeline.clone().unwrap_or_default(), options.language.unwrap_or_else(|| language::detect(&text)));
    let unit = options.unit.map_or_else(|| best_unit(&text, &pipeline, language, options.cut), Ok)?;
    let parsed = Parsed::new(&text, unit, language, options.cut);
    let (mut reports, spellings) = (vec![describe(unit.to_string(), false, &parsed.sequence)], parsed.entries.clone());
    let mut observe = |step: &Step, output: &Output| {
        reports.push(describe(step.to_string(), false, &output.main));
        reports.extend(output.sides.iter().map(|side| describe(step.to_string(), true, side)));
    };
    parsed.encode(&pipeline, &mut observe, &mut Vec::new())?;
    let only_moves = |stage: &str| stage == unit.name() || stage == "bwt" || stage.starts_with("st");
    for report in reports.iter_mut().filter(|report| !report.is_side).take_while(|report| only_moves(&report.stage)) {
        report.spellings = report
            .symbols
            .as_ref()
            .map(|symbols| symbols.iter().map(|&symbol| spellings.get(symbol).to_vec()).collect());
    }
    Ok(reports)
}

impl Compressed {
    /// Adds one block of a text, as it is saved.
    pub(super) fn add(&mut self, block: &[u8], unit: Unit, language: Language, markup: Markup, cut: Cut) -> Result<()> {
        let options = Options::new().method(Method::Mtf).unit(unit).language(language).markup(markup).cut(cut);
        let file = crate::frame::compress(block, &options)?;
        let table: usize = crate::frame::list(file.as_slice())?.iter().map(|block| block.table_length).sum();
        self.table_bytes += table as u64;
        self.data_bytes += (file.len() - table) as u64;

        let mut count_ranks = |step: &Step, output: &Output| {
            for &rank in output.main.symbols.iter().filter(|_| step.stage.name == "mtf") {
                let size = bit_length(rank.into()) as usize;
                self.ranks.resize(self.ranks.len().max(size + 1), 0);
                self.ranks[size] += 1;
            }
        };
        let text = charset::to_plain(block, charset::detect(block), true);
        Parsed::new(&text, unit, language, cut)
            .encode(&"bwt,mtf,bits".parse::<Pipeline>()?, &mut count_ranks, &mut Vec::new())
            .map(drop)
    }
}
