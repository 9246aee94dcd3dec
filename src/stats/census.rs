//! Counting the symbols of one unit, and pairs of adjacent symbols.

use super::report::Point;
use crate::format::choice::Unit;
use crate::system::scratch::Scratch;
use crate::text::interner::Interner;

/// Pairs are counted this many at a time.
const BATCH: usize = 512;
/// 2^64 divided by the golden ratio, for Fibonacci hashing.
const HASH_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// A hash table of pair counts, with linear probing. Most look-ups miss the CPU cache, so they are made in batches.
struct Pairs {
    /// A key and its count. The key is `(first << 32 | second) + 1`, so that 0 marks an empty slot.
    slots: Scratch<[u64; 2]>,
    used: usize,
}

impl Pairs {
    /// The slot at which probing for `key` starts.
    #[inline]
    fn home(&self, key: u64) -> usize {
        (key.wrapping_mul(HASH_MULTIPLIER) >> (64 - self.slots.len().ilog2())) as usize
    }

    fn add_all(&mut self, entries: impl ExactSizeIterator<Item = [u64; 2]> + Clone) {
        // Keep the table at most three quarters full, even if every entry is new.
        while (self.used + entries.len()) * 4 > self.slots.len() * 3 {
            let grown = Self { slots: Scratch::zeroed(2 * self.slots.len()), used: 0 };
            let old = std::mem::replace(self, grown);
            self.insert(old.slots.iter().copied().filter(|slot| slot[0] != 0));
        }
        // A prefetch in safe code: these loads are independent, so their cache misses overlap.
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
    /// The numbers of the symbols that have been read but not yet counted.
    pub pending: Vec<u32>,
}

impl Census {
    pub fn new(unit: Unit) -> Self {
        Self { unit, symbols: Interner::default(), pending: Vec::new() }
    }

    /// The most memory for its symbols: in a table that is being doubled, and later in the report.
    pub fn memory(&self) -> u64 {
        (144 * self.symbols.len() + 4 * self.symbols.total_length()) as u64
    }

    /// Adds an XML name or end tag, which is a single symbol in every unit except the byte.
    pub fn add_whole(&mut self, markup: &[u8]) {
        for symbol in markup.chunks(if self.unit == Unit::Byte { 1 } else { markup.len() }) {
            self.pending.push(self.symbols.intern(symbol));
        }
    }
}

/// The counts for a [`Census`]. They are separate so that another thread can update them while more text is read.
pub struct Counts {
    pub of_symbols: Vec<u64>,
    pub total: u64,
    pub growth: Vec<Point>,
    pairs: Pairs,
    /// The last symbol that was counted, unless its text has ended.
    pub last: Option<u32>,
    /// The total at which the next point of `growth` is taken. Points are 20% apart.
    next_point: u64,
}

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
        // The first pair starts with the last symbol of the previous call.
        self.pairs.add_all(self.last.zip(symbols.first()).map(|(last, &first)| entry(&[last, first])).into_iter());
        for start in (0..symbols.len()).step_by(BATCH) {
            self.pairs.add_all(symbols[start..].windows(2).take(BATCH).map(entry));
        }
        self.last = symbols.last().copied().or(self.last);
    }

    /// The most memory for the pairs: while their table is doubled, there are four slots for each.
    pub fn memory(&self) -> u64 {
        (4 * size_of::<[u64; 2]>() * self.pairs.used) as u64
    }

    /// The first symbol and the count of each distinct pair.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, u64)> {
        self.pairs.slots.iter().filter(|slot| slot[0] != 0).map(|&[key, count]| (((key - 1) >> 32) as usize, count))
    }
}
