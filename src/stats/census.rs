//! Counting the symbols of one unit, and the pairs that they form.

use super::report::Point;
use crate::alphabet::Interner;
use crate::scratch::Scratch;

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

pub struct Census {
    pub symbols: Interner,
    pub counts: Vec<u64>,
    pub total: u64,
    pub growth: Vec<Point>,
    pairs: Pairs,
    /// Symbols that are not counted yet, behind the last one that is, if its text goes on.
    pending: Vec<u32>,
    counted: usize,
    /// How many distinct symbols have been counted, and when that is next noted.
    distinct: u64,
    next_point: u64,
}

const BATCH: usize = 512;

impl Census {
    pub fn new() -> Self {
        let pairs = Pairs { slots: Scratch::zeroed(4 * BATCH), used: 0 };
        Self {
            symbols: Interner::default(),
            counts: Vec::new(),
            total: 0,
            growth: Vec::new(),
            pairs,
            pending: Vec::new(),
            counted: 0,
            distinct: 0,
            next_point: 1,
        }
    }

    /// Counts a symbol by its number in `self.symbols`.
    #[inline]
    pub fn push(&mut self, symbol: u32) {
        self.pending.push(symbol);
        if self.pending.len() >= BATCH {
            self.count_pending();
        }
    }

    fn count_pending(&mut self) {
        self.counts.resize(self.symbols.len(), 0);
        for &symbol in &self.pending[self.counted..] {
            self.distinct += u64::from(self.counts[symbol as usize] == 0);
            self.counts[symbol as usize] += 1;
            self.total += 1;
            if self.total == self.next_point {
                self.growth.push(Point { symbols: self.total, distinct: self.distinct });
                self.next_point += self.next_point.div_ceil(5);
            }
        }
        self.pairs
            .add_all(self.pending.windows(2).map(|pair| [(u64::from(pair[0]) << 32 | u64::from(pair[1])) + 1, 1]));
        self.pending.drain(..self.pending.len().saturating_sub(1));
        self.counted = self.pending.len();
    }

    /// Counts all that is pending. The next symbol forms no pair with the last.
    pub fn end_text(&mut self) {
        self.count_pending();
        self.pending.clear();
        self.counted = 0;
    }

    /// The first symbol and the count of each distinct pair.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, u64)> {
        self.pairs.slots.iter().filter(|slot| slot[0] != 0).map(|&[key, count]| (((key - 1) >> 32) as usize, count))
    }
}
