//! The model of the numbers in fields (docs/format-xml.md, "Numbers").
//!
//! Each number is coded as a *source*, which names an earlier number, and for some sources a *residual*, such as the
//! difference from it. Any source that can spell the number is valid: the choice is the encoder's.

use super::format::Recent;
use crate::error::{Error, Result};
use crate::format::entropy::logistic::hash;
use crate::format::entropy::mixer::Contexts;
use crate::format::entropy::range::Coder;
use crate::format::entropy::value_predictor::{LastValue, ValuePredictor};
use crate::format::wire::{bit_length, unzigzag};

/// A field has a separate series for each of the first positions within its values. Later numbers share the last one.
const PLACES: usize = 6;
const MEMORIES: usize = 4;
const MEMORY_BITS: u32 = 17;
const LATEST: usize = 4;
/// At most this many numbers, over all series, can be referred to as [`Seen`].
const MAX_SEEN: usize = 1 << 20;

/// Where a number comes from.
#[derive(Clone, Copy)]
pub enum Source {
    /// One of the latest distinct numbers of its series.
    Latest(usize),
    /// The number that followed the last time in the same context. There is a memory for each of four contexts.
    Memory(usize),
    /// One of the latest numbers of any series.
    Recent(usize),
    /// An earlier number of its series, by an index.
    Seen,
    /// The number itself.
    Plain,
    /// A difference from the last number of its series, in these units.
    Step(i64),
    /// A difference from the second latest number of its series.
    Stride,
    /// A difference from one of the latest numbers of any series.
    Near(usize),
}

use Source::*;
/// The sources, by their numbers in the format. The common ones come first, where they take the fewest decisions.
pub const SOURCES: [Source; 28] = [
    Latest(0),
    Step(1),
    Memory(0),
    Plain,
    Seen,
    Latest(1),
    Memory(1),
    Memory(2),
    Memory(3),
    Latest(2),
    Latest(3),
    Stride,
    Step(100),
    Step(1000),
    Step(86_400),
    Recent(0),
    Recent(1),
    Recent(2),
    Recent(3),
    Recent(4),
    Recent(5),
    Recent(6),
    Recent(7),
    Near(0),
    Near(1),
    Near(2),
    Near(3),
    Near(4),
];

/// The numbers at one position in the values of one field.
#[derive(Clone, Default)]
pub struct Series {
    /// A move-to-front list of distinct numbers.
    latest: [i64; LATEST],
    /// The numbers that were new when they came, in that order.
    pub seen: Vec<i64>,
    pub count: usize,
    last_value: LastValue,
    /// The last sources, and the bit lengths of the last residuals: a byte each, the latest lowest.
    sources: u32,
    sizes: u32,
}

/// The context of a number in its document.
pub struct Surroundings {
    pub field: usize,
    pub place: usize,
    /// Hashes of the previous value, and of the next line of the text.
    pub value_before: u32,
    pub next_text: u32,
}

/// How one number is coded.
#[derive(Default)]
pub struct Choice {
    /// An index into [`SOURCES`].
    pub source: usize,
    pub residual: u64,
}

/// What an encoder tells the models, in the order of the document.
pub trait Script {
    /// How many terminators the next text holds, or how many numbers the next pattern.
    fn count(&mut self) -> Result<usize>;

    /// How to code the next number.
    fn number(&mut self, bases: &Bases) -> Result<Choice>;

    /// Notes that `number` now has this `index` among the numbers that `series` has seen.
    fn note_seen(&mut self, series: usize, number: i64, index: usize);
}

/// A decoder's script. Its answers are placeholders, which the range decoder ignores.
pub struct NoScript;

impl Script for NoScript {
    #[inline]
    fn count(&mut self) -> Result<usize> {
        Ok(0)
    }

    #[inline]
    fn number(&mut self, _: &Bases) -> Result<Choice> {
        Ok(Choice::default())
    }

    #[inline]
    fn note_seen(&mut self, _: usize, _: i64, _: usize) {}
}

/// The earlier numbers that the next one can be coded against.
pub struct Bases<'a> {
    /// The number of its series.
    pub id: usize,
    pub series: &'a Series,
    model: &'a Numbers,
    /// The slot of each of its memories.
    slots: &'a [usize; MEMORIES],
}

impl Bases<'_> {
    /// The number that `source` gives or starts from.
    #[inline(always)]
    pub fn of(&self, source: Source) -> i64 {
        match source {
            Latest(back) => self.series.latest[back],
            Memory(which) => self.model.memories[self.slots[which]],
            Recent(back) | Near(back) => *self.model.recent.get(back),
            Seen | Plain => 0,
            Step(_) => self.series.latest[0],
            Stride => self.series.latest[1],
        }
    }
}

pub struct Numbers {
    predictor: ValuePredictor<3>,
    series: Vec<Series>,
    recent: Recent<i64>,
    memories: Vec<i64>,
    seen_count: usize,
    /// Like those of a series, over all series.
    sources: u32,
    sizes: u32,
}

/// Hashes 64 bits to 32.
#[inline]
pub fn fold(number: i64) -> u32 {
    hash(number as u32, (number >> 32) as u32)
}

impl Series {
    /// The index in [`SOURCES`] of its last number's source.
    #[inline]
    pub fn last_source(&self) -> usize {
        self.sources as usize & 0xff
    }

    /// Whether a few numbers keep recurring. If so, a [`Seen`] number is coded by its index, and otherwise by its age.
    #[inline]
    pub fn has_few_values(&self) -> bool {
        self.seen.len() * 4 < self.count
    }
}

impl Numbers {
    pub fn new(steps: usize) -> Self {
        Self {
            predictor: ValuePredictor::new(4, 8 * steps, 18),
            series: Vec::new(),
            recent: Recent::default(),
            memories: vec![0; 1 << bit_length(16 * steps as u64).clamp(10, MEMORY_BITS)],
            seen_count: 0,
            sources: 0,
            sizes: 0,
        }
    }

    /// Codes the next number, and returns it.
    pub fn code(&mut self, coder: &mut impl Coder, script: &mut impl Script, around: &Surroundings) -> Result<i64> {
        let id = around.field * PLACES + around.place.min(PLACES - 1);
        if id >= self.series.len() {
            self.series.resize(id + 1, Series::default());
        }
        let mask = self.memories.len() - 1;
        let address = |which: u32, key: u32| hash(key, (id as u32) << 2 | which) as usize & mask;
        let (last, second_last) = (*self.recent.get(0), *self.recent.get(1));
        let before = if around.place == 0 { hash(around.value_before, fold(last)) } else { fold(last) };
        let slots = [
            address(0, before),
            address(1, around.next_text),
            address(2, fold(second_last)),
            address(3, fold(second_last)),
        ];
        slots.iter().for_each(|&at| crate::system::cpu::prefetch(&self.memories[at]));
        let choice = script.number(&Bases { id, series: &self.series[id], model: self, slots: &slots })?;

        let (series, key) = (&mut self.series[id], id as u32);
        let contexts = || {
            // Two bits for each memory: whether it holds a number, and whether that is the series' latest.
            let known = slots.iter().fold(0, |known, &at| {
                known << 2 | u32::from(self.memories[at] != 0) | u32::from(self.memories[at] == series.latest[0]) << 1
            });
            [
                key << 16 | known << 8 | self.sources & 0xff,
                hash(key, series.sources << 8 | self.sources & 0xff),
                hash(key << 8 | self.sizes & 0xff, self.sources),
            ]
        };
        let index = self.predictor.choice(coder, 0, &mut series.last_value, contexts, choice.source as u32);
        let series = &self.series[id];
        let source = *SOURCES.get(index as usize).ok_or(Error::Damaged("a number has no source"))?;
        let (base, key) = (Bases { id, series, model: self, slots: &slots }.of(source), key << 8 | index);
        let by_sizes = |kind| {
            Contexts::new(
                kind,
                [key, hash(key, series.sizes & 0xffff), hash(key, self.sizes & 0xff | (self.sources & 0xffff) << 8)],
            )
        };
        let (residual, number) = match source {
            Latest(_) | Memory(_) | Recent(_) => (0, base),
            Seen => {
                let residual = if series.has_few_values() {
                    let contexts = Contexts::new(1, [key, hash(key, fold(series.latest[0])), hash(key, before)]);
                    self.predictor.mixer.magnitude(coder, &contexts, choice.residual, 16)
                } else {
                    self.predictor.mixer.magnitude(coder, &by_sizes(2), choice.residual, 3)
                };
                let index = if series.has_few_values() {
                    residual
                } else {
                    (series.seen.len() as u64).wrapping_sub(1).wrapping_sub(residual)
                };
                let seen = usize::try_from(index).ok().and_then(|index| series.seen.get(index));
                (residual, *seen.ok_or(Error::Damaged("a number was never seen"))?)
            }
            Plain | Step(_) | Stride | Near(_) => {
                let residual = self.predictor.mixer.magnitude(coder, &by_sizes(3), choice.residual, 3);
                let unit = if let Step(unit) = source { unit } else { 1 };
                (residual, base.wrapping_add(unzigzag(residual).wrapping_mul(unit)))
            }
        };

        slots[..3].iter().for_each(|&at| self.memories[at] = number);
        // Polygons that share an edge list its points in opposite orders, so the last memory predicts backward.
        self.memories[address(3, fold(number))] = second_last;
        self.remember(script, id, index, residual, number);
        Ok(number)
    }

    #[inline]
    fn remember(&mut self, script: &mut impl Script, id: usize, index: u32, residual: u64, number: i64) {
        let series = &mut self.series[id];
        let rank = series.latest.iter().position(|&latest| latest == number);
        series.latest.copy_within(..rank.unwrap_or(LATEST - 1), 1);
        series.latest[0] = number;
        let is_new = rank.is_none() && !matches!(SOURCES[index as usize], Memory(_) | Seen);
        if is_new && self.seen_count < MAX_SEEN {
            script.note_seen(id, number, series.seen.len());
            series.seen.push(number);
            self.seen_count += 1;
        }
        series.count += 1;
        for (sources, sizes) in [(&mut series.sources, &mut series.sizes), (&mut self.sources, &mut self.sizes)] {
            (*sources, *sizes) = (*sources << 8 | index, *sizes << 8 | bit_length(residual));
        }
        self.recent.push(number);
    }
}
