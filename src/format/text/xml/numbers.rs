//! Coding the numbers in fields, each against an earlier one (docs/format-xml.md, "Numbers").

use super::format::Recent;
use crate::error::{Error, Result};
use crate::format::entropy::logistic::hash;
use crate::format::entropy::mixer::Contexts;
use crate::format::entropy::range::Coder;
use crate::format::entropy::value_predictor::{LastValue, ValuePredictor};
use crate::format::wire::{bit_length, unzigzag, zigzag};
use ahash::AHashMap;

/// A field keeps apart the numbers at so many places in its values.
const PLACES: usize = 6;
const MEMORIES: usize = 4;
const MEMORY_BITS: u32 = 17;
const LATEST: usize = 4;
/// Over all fields, so many distinct numbers can be referred to by their index.
const MAX_SEEN: usize = 1 << 20;

/// Where a number comes from.
#[derive(Clone, Copy)]
enum Source {
    /// One of the latest distinct numbers of its series.
    Latest(usize),
    /// The number that came last time in the same circumstances.
    Memory(usize),
    /// One of the latest numbers of any series.
    Recent(usize),
    /// An earlier number of its series, by an index.
    Seen,
    /// The number itself.
    Plain,
    /// A difference from the last number of its series, in these units.
    Step(i64),
    /// A difference from the one before that.
    Stride,
    /// A difference from one of the latest numbers of any series.
    Near(usize),
}

use Source::*;
/// By their numbers in the format. The usual ones come first, where they take fewest decisions.
const SOURCES: [Source; 28] = [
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

/// The numbers at one place of one field.
#[derive(Clone, Default)]
struct Series {
    latest: [i64; LATEST],
    seen: Vec<i64>,
    count: usize,
    last_value: LastValue,
    /// The latest sources and the latest sizes of what was coded, a byte each.
    sources: u32,
    sizes: u32,
    /// How often the encoder has used each source of late.
    uses: [u16; SOURCES.len()],
}

/// What surrounds a number.
pub struct Surroundings {
    pub field: usize,
    pub place: usize,
    /// Hashes of the value before its own, and of the next text.
    pub value_before: u32,
    pub next_text: u32,
}

pub struct Numbers {
    predictor: ValuePredictor<3>,
    series: Vec<Series>,
    recent: Recent<i64>,
    memories: Vec<i64>,
    seen_count: usize,
    /// For the encoder: each number's index among those seen in its series.
    indexes: AHashMap<(u32, i64), u32>,
    /// The latest sources and sizes over all series.
    sources: u32,
    sizes: u32,
}

#[inline]
pub fn fold(number: i64) -> u32 {
    hash(number as u32, (number >> 32) as u32)
}

/// Eight times the logarithm, roughly.
#[inline]
fn eighths(count: u32) -> i32 {
    ((count as f32).to_bits() >> 20) as i32 - 127 * 8
}

impl Series {
    /// Few numbers that keep coming back are told by their index, others by how new they are.
    fn is_choice(&self) -> bool {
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
            indexes: AHashMap::new(),
            sources: 0,
            sizes: 0,
        }
    }

    /// The number that `source` gives or starts from.
    #[inline(always)]
    fn base(&self, series: &Series, memories: &[usize; MEMORIES], source: Source) -> i64 {
        match source {
            Latest(back) => series.latest[back],
            Memory(which) => self.memories[memories[which]],
            Recent(back) | Near(back) => *self.recent.get(back),
            Seen | Plain => 0,
            Step(_) => series.latest[0],
            Stride => series.latest[1],
        }
    }

    /// The source that looks cheapest, and what is coded with it.
    fn choose(&self, id: usize, memories: &[usize; MEMORIES], number: i64) -> (usize, u64) {
        let series = &self.series[id];
        let last = series.sources as usize & 0xff;
        if matches!(SOURCES[last], Latest(_) | Memory(_) | Recent(_))
            && number == self.base(series, memories, SOURCES[last])
        {
            return (last, 0);
        }
        let mut best = (i32::MAX, 0, 0);
        for (index, &source) in SOURCES.iter().enumerate() {
            // A source that this series has no use for is only tried now and then.
            if series.uses[index] == 0 && index > 3 && series.count > 64 && !series.count.is_multiple_of(8) {
                continue;
            }
            let difference = number.wrapping_sub(self.base(series, memories, source));
            let rest = match source {
                Latest(_) | Memory(_) | Recent(_) if difference == 0 => 0,
                Plain | Stride | Near(_) => zigzag(difference),
                Step(unit) if difference % unit == 0 => zigzag(difference / unit),
                Seen => match self.indexes.get(&(id as u32, number)) {
                    Some(&index) if series.is_choice() => index.into(),
                    Some(&index) => (series.seen.len() - 1 - index as usize) as u64,
                    None => continue,
                },
                _ => continue,
            };
            let rest_cost = match source {
                Latest(_) | Memory(_) | Recent(_) => 0,
                // Knowing one number often gives the next ones for free.
                Seen => 7 * bit_length(rest) as i32,
                _ => 8 * bit_length(rest) as i32 + 8,
            };
            // The usual source counts for more than it costs, because a choice made at random is noise.
            let cost = rest_cost - eighths(u32::from(series.uses[index]) + 2) * 5 / 4;
            if cost < best.0 {
                best = (cost, index, rest);
            }
        }
        (best.1, best.2)
    }

    pub fn code<C: Coder>(&mut self, coder: &mut C, around: &Surroundings, number: i64) -> Result<i64> {
        let id = around.field * PLACES + around.place.min(PLACES - 1);
        if id >= self.series.len() {
            self.series.resize(id + 1, Series::default());
        }
        let mask = self.memories.len() - 1;
        let address = |which: u32, key: u32| hash(key, (id as u32) << 2 | which) as usize & mask;
        let (last, second_last) = (*self.recent.get(0), *self.recent.get(1));
        let before = if around.place == 0 { hash(around.value_before, fold(last)) } else { fold(last) };
        let memories = [
            address(0, before),
            address(1, around.next_text),
            address(2, fold(second_last)),
            address(3, fold(second_last)),
        ];
        memories.iter().for_each(|&at| crate::system::cpu::prefetch(&self.memories[at]));
        let (index, rest) = if C::DECODES { (0, 0) } else { self.choose(id, &memories, number) };

        let (series, key) = (&mut self.series[id], id as u32);
        let contexts = || {
            // Whether the memories hold anything, and whether it is news.
            let known = memories.iter().fold(0, |known, &at| {
                known << 2 | u32::from(self.memories[at] != 0) | u32::from(self.memories[at] == series.latest[0]) << 1
            });
            [
                key << 16 | known << 8 | self.sources & 0xff,
                hash(key, series.sources << 8 | self.sources & 0xff),
                hash(key << 8 | self.sizes & 0xff, self.sources),
            ]
        };
        let index = self.predictor.choice(coder, 0, &mut series.last_value, contexts, index as u32);
        let series = &self.series[id];
        let source = *SOURCES.get(index as usize).ok_or(Error::Damaged("a number has no source"))?;
        let (base, key) = (self.base(series, &memories, source), key << 8 | index);
        let by_sizes = |kind| {
            Contexts::new(
                kind,
                [key, hash(key, series.sizes & 0xffff), hash(key, self.sizes & 0xff | (self.sources & 0xffff) << 8)],
            )
        };
        let (rest, number) = match source {
            Latest(_) | Memory(_) | Recent(_) => (0, base),
            Seen => {
                let rest = if series.is_choice() {
                    let contexts = Contexts::new(1, [key, hash(key, fold(series.latest[0])), hash(key, before)]);
                    self.predictor.mixer.magnitude(coder, &contexts, rest, 16)
                } else {
                    self.predictor.mixer.magnitude(coder, &by_sizes(2), rest, 3)
                };
                let index = if series.is_choice() {
                    rest
                } else {
                    (series.seen.len() as u64).wrapping_sub(1).wrapping_sub(rest)
                };
                let seen = usize::try_from(index).ok().and_then(|index| series.seen.get(index));
                (rest, *seen.ok_or(Error::Damaged("a number was never seen"))?)
            }
            Plain | Step(_) | Stride | Near(_) => {
                let rest = self.predictor.mixer.magnitude(coder, &by_sizes(3), rest, 3);
                let unit = if let Step(unit) = source { unit } else { 1 };
                (rest, base.wrapping_add(unzigzag(rest).wrapping_mul(unit)))
            }
        };

        memories[..3].iter().for_each(|&at| self.memories[at] = number);
        // Outlines that share an edge run along it in opposite directions.
        self.memories[address(3, fold(number))] = second_last;
        self.remember::<C>(id, index, rest, number);
        Ok(number)
    }

    #[inline]
    fn remember<C: Coder>(&mut self, id: usize, index: u32, rest: u64, number: i64) {
        let series = &mut self.series[id];
        let rank = series.latest.iter().position(|&latest| latest == number);
        series.latest.copy_within(..rank.unwrap_or(LATEST - 1), 1);
        series.latest[0] = number;
        let is_news = rank.is_none() && !matches!(SOURCES[index as usize], Memory(_) | Seen);
        if is_news && self.seen_count < MAX_SEEN {
            if !C::DECODES {
                self.indexes.insert((id as u32, number), series.seen.len() as u32);
            }
            series.seen.push(number);
            self.seen_count += 1;
        }
        series.count += 1;
        for (sources, sizes) in [(&mut series.sources, &mut series.sizes), (&mut self.sources, &mut self.sizes)] {
            (*sources, *sizes) = (*sources << 8 | index, *sizes << 8 | bit_length(rest));
        }
        self.recent.push(number);
        if !C::DECODES {
            series.uses[index as usize] += 1;
            if series.uses[index as usize] > 1000 {
                series.uses.iter_mut().for_each(|uses| *uses /= 2);
            }
        }
    }
}
