//! Feeding a planned document to the model of steps, and choosing what each number is coded against.

use crate::error::Result;
use crate::format::text::xml::numbers::Source::*;
use crate::format::text::xml::numbers::{Bases, Choice, SOURCES, Script};
use crate::format::wire::{Reader, bit_length, unzigzag, zigzag};
use ahash::AHashMap;

/// The first sources are always tried. They include `Plain`, which can code any number.
const ALWAYS_TRIED: usize = 4;
/// After this many numbers, a series tries the sources that it has not used only once in [`RETRY_EVERY`] numbers.
const WARM_UP: usize = 64;
const RETRY_EVERY: usize = 8;
/// A series' counts are halved when one exceeds this, so that they favour recent use.
const MAX_USES: u16 = 1000;

/// Reads the script of a [`Plan`](super::forms::Plan).
pub struct PlannedScript<'a> {
    input: Reader<'a>,
    /// For each series, how often it has used each source lately.
    uses: Vec<[u16; SOURCES.len()]>,
    /// By series and number, the number's index among those that the series has seen.
    seen_indexes: AHashMap<(u32, i64), u32>,
}

/// About `8 * log2(count)`: the exponent of a float and the top three bits of its mantissa.
#[inline]
fn log_in_eighths(count: u32) -> i32 {
    ((count as f32).to_bits() >> 20) as i32 - 127 * 8
}

impl<'a> PlannedScript<'a> {
    pub fn new(script: &'a [u8]) -> Self {
        Self { input: Reader::new(script), uses: Vec::new(), seen_indexes: AHashMap::new() }
    }

    /// The next value's form, by its number in the plan.
    #[inline]
    pub fn form(&mut self) -> Result<usize> {
        Ok(self.input.varint()? as usize)
    }

    /// The source that looks cheapest for `number`. Costs are in eighths of a bit.
    #[inline]
    fn choose(&self, bases: &Bases, number: i64) -> Choice {
        let (series, uses) = (bases.series, &self.uses[bases.id]);
        let last = series.last_source();
        if matches!(SOURCES[last], Latest(_) | Memory(_) | Recent(_)) && number == bases.of(SOURCES[last]) {
            return Choice { source: last, residual: 0 };
        }
        let (mut best, mut best_cost) = (Choice::default(), i32::MAX);
        for (index, &source) in SOURCES.iter().enumerate() {
            let is_unused = uses[index] == 0 && index >= ALWAYS_TRIED && series.count > WARM_UP;
            if is_unused && !series.count.is_multiple_of(RETRY_EVERY) {
                continue;
            }
            let difference = number.wrapping_sub(bases.of(source));
            let residual = match source {
                Latest(_) | Memory(_) | Recent(_) if difference == 0 => 0,
                Plain | Stride | Near(_) => zigzag(difference),
                Step(unit) if difference % unit == 0 => zigzag(difference / unit),
                Seen => match self.seen_indexes.get(&(bases.id as u32, number)) {
                    Some(&index) if series.has_few_values() => index.into(),
                    Some(&index) => (series.seen.len() - 1 - index as usize) as u64,
                    None => continue,
                },
                _ => continue,
            };
            let residual_cost = match source {
                Latest(_) | Memory(_) | Recent(_) => 0,
                // A discount, since a known number often lets the memories predict the next ones.
                Seen => 7 * bit_length(residual) as i32,
                _ => 8 * bit_length(residual) as i32 + 8,
            };
            // The usual source gets more credit than its probability earns, because erratic choices
            // are hard to predict.
            let cost = residual_cost - log_in_eighths(u32::from(uses[index]) + 2) * 5 / 4;
            if cost < best_cost {
                (best, best_cost) = (Choice { source: index, residual }, cost);
            }
        }
        best
    }
}

impl Script for PlannedScript<'_> {
    #[inline]
    fn count(&mut self) -> Result<usize> {
        Ok(self.input.varint()? as usize)
    }

    #[inline]
    fn number(&mut self, bases: &Bases) -> Result<Choice> {
        let number = unzigzag(self.input.varint()? << 1 | self.input.varint()?);
        if bases.id >= self.uses.len() {
            self.uses.resize(bases.id + 1, Default::default());
        }
        let choice = self.choose(bases, number);
        let uses = &mut self.uses[bases.id];
        uses[choice.source] += 1;
        if uses[choice.source] > MAX_USES {
            uses.iter_mut().for_each(|uses| *uses /= 2);
        }
        Ok(choice)
    }

    #[inline]
    fn note_seen(&mut self, series: usize, number: i64, index: usize) {
        self.seen_indexes.insert((series as u32, number), index as u32);
    }
}
