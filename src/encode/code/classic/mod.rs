//! Encoding with the method `mtf`: choosing a unit, and running its symbols through classic stages.

pub mod chain;
mod lz;
mod matches;
mod parsed;

use crate::error::Result;
use crate::format::choice::{Cut, Language, Unit};
use crate::format::stage::pipeline::Pipeline;
use crate::options::Options;
use crate::text::language;
use crate::text::sample;
use parsed::Parsed;
pub use parsed::table_size;

/// A table grows more slowly than its text, so a sample overstates the table's share. When the text is this many times
/// as long as the sample, a third of the table is not counted.
const MIN_RATIO_FOR_DISCOUNT: usize = 8;

/// The unit that codes a sample of `text` in the fewest bytes.
fn best_unit(text: &[u8], pipeline: &Pipeline, language: Language, cut: Cut) -> Result<Unit> {
    let sampled = sample(text, 4, 1 << 16).collect::<Vec<_>>().concat();
    let mut best = (usize::MAX, Unit::Byte);
    for &unit in Unit::ALL {
        let mut coded = Vec::new();
        let table = Parsed::new(&sampled, unit, language, cut).encode(pipeline, &mut |_, _| {}, &mut coded)?;
        let discount = if text.len() >= MIN_RATIO_FOR_DISCOUNT * sampled.len() { table / 3 } else { 0 };
        if coded.len() - discount < best.0 {
            best = (coded.len() - discount, unit);
        }
    }
    Ok(best.1)
}

/// The symbols of `text`, with the unit and the pipeline that `options` name or that suit it.
pub fn parse(text: &[u8], options: &Options) -> Result<(Parsed, Unit, Pipeline)> {
    let language = options.language.unwrap_or_else(|| language::detect(text));
    let pipeline = options.pipeline.clone().unwrap_or_default();
    let unit = options.unit.map_or_else(|| best_unit(text, &pipeline, language, options.cut), Ok)?;
    Ok((Parsed::new(text, unit, language, options.cut), unit, pipeline))
}
