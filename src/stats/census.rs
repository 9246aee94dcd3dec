//! Counting the symbols of one unit, and the pairs that they form.

use super::report::Point;
use crate::format::alphabet::Interner;
use crate::format::choice::Unit;
use crate::system::scratch::Scratch;

/// Counts of pairs of symbols. Most look-ups miss the cache, so they are made a batch at a time.
struct Pairs {
    /// The pair plus one, and its count.
    slots: Scratch<[u64; 2]>,
    used: usize,
}

impl Pairs {
    #[inline]
    fn home(&self, key: u64) -> usize {
        (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - self.slots.len().ilog2())) as usize
    }

    fn add_all(&mut self, entries: impl ExactSizeIterator<Item = [u64; 2]> + Clone) {
        while (self.used + entries.len()) * 4 > self.slots.len() * 3 {
            let grown = Self { slots: Scratch::zeroed(2 * self.slots.len()), used: 0 };
            let old = std::mem::replace(self, grown);
            self.insert(old.slots.iter().copied().filter(|slot| slot[0] != 0));
        }
        // These loads do not wait for each other, and leave the slots in the cache.
        std::hint::black_box(entries.clone().fold(0, |all, [key, _]| all | self.slots[self.home(key)][0]));
        self.insert(entries);
    }

    fn insert(&mut self, entries: impl Iterator<Item = [u64; 2]>) {
        let mask = self.slots.len() - 1;
        for [key, count] in entries {
            let mut index = self.home(key);
            let slots = &mut *self.slots;
            while slots[index][0] != key && slots[index][0] != 0 {
                index = (index + 1) & mask;
            }
            self.used += usize::from(slots[index][0] == 0);
            slots[index] = [key, slots[index][1] + count];
        }
    }
}

/// The symbols of one unit as they are read.
pub struct Census {
    pub unit: Unit,
    pub symbols: Interner,
    /// Read and not yet counted, by their numbers.
    pub pending: Vec<u32>,
}

impl Census {
    pub fn new(unit: Unit) -> Self {
        Self { unit, symbols: Interner::default(), pending: Vec::new() }
    }

    /// Reads a name or an end tag, which is one symbol of any unit but the byte.
    pub fn add_whole(&mut self, markup: &[u8]) {
        for symbol in markup.chunks(if self.unit == Unit::Byte { 1 } else { markup.len() }) {
            self.pending.push(self.symbols.intern(symbol));
        }
    }
}

/// Their counts, which another thread can keep up while the next symbols are read.
pub struct Counts {
    pub of_symbols: Vec<u64>,
    pub total: u64,
    pub growth: Vec<Point>,
    pairs: Pairs,
    /// The last symbol that was counted, if its text goes on.
    pub last: Option<u32>,
    /// At which total the alphabet's size is next noted.
    next_point: u64,
}

const BATCH: usize = 512;

impl Counts {
    pub fn new() -> Self {
        let pairs = Pairs { slots: Scratch::zeroed(4 * BATCH), used: 0 };
        Self { of_symbols: Vec::new(), total: 0, growth: Vec::new(), pairs, last: None, next_point: 1 }
    }

    /// Counts `symbols`, which are numbered in the order of their first appearance.
    pub fn add(&mut self, symbols: &[u32]) {
        for &symbol in symbols {
            match self.of_symbols.get_mut(symbol as usize) {
                Some(count) => *count += 1,
                None => self.of_symbols.push(1),
            }
            self.total += 1;
            if self.total == self.next_point {
                self.growth.push(Point { symbols: self.total, distinct: self.of_symbols.len() as u64 });
                self.next_point += self.next_point.div_ceil(5);
            }
        }
        let entry = |pair: &[u32]| [(u64::from(pair[0]) << 32 | u64::from(pair[1])) + 1, 1];
        self.pairs.add_all(self.last.zip(symbols.first()).map(|(last, &first)| entry(&[last, first])).into_iter());
        for start in (0..symbols.len()).step_by(BATCH) {
            self.pairs.add_all(symbols[start..].windows(2).take(BATCH).map(entry));
        }
        self.last = symbols.last().copied().or(self.last);
    }

    /// The first symbol and the count of each distinct pair.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, u64)> {
        self.pairs.slots.iter().filter(|slot| slot[0] != 0).map(|&[key, count]| (((key - 1) >> 32) as usize, count))
    }
}
