//! What the symbols so far say about the next one: contexts, and the longest match.

use super::runs::{self, Run};
use crate::format::entropy::logistic::hash;

pub const CONTEXTS: usize = 6;
/// The first ones, which do nearly as well in a short text.
pub const FEW_CONTEXTS: usize = 4;

/// A context makes a new counter only where this shorter one already has its own, so that
/// what happens once does not crowd the tables.
pub const PARENTS: [usize; CONTEXTS] = [0, 0, 1, 0, 2, 3];

/// A symbol's part in its word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Between,
    Start,
    Inside,
    /// It says how the next word is written.
    Flag,
}

/// Matches are looked for among the last places where so many symbols were the same.
const MATCH_ORDERS: [usize; 3] = [12, 5, 2];
const MAX_CHECKED: usize = 32;

pub struct History {
    pub symbols: Vec<u16>,
    place: Place,
    /// Hashes of the latest word, finished or not, and of the one before it.
    words: [u32; 2],
    /// What has come since the latest word.
    between: u32,
    /// For each hash of the last symbols, where they last ended.
    last_seen: Vec<u32>,
    match_end: usize,
    match_length: usize,
    /// The latest outcomes of the match's predictions, a miss as 1.
    misses: u32,
}

impl History {
    pub fn new(length: usize) -> Self {
        let last_seen = vec![0; (2 * length).next_power_of_two().clamp(1 << 10, 1 << 23)];
        Self {
            symbols: Vec::new(),
            place: Place::Between,
            words: Default::default(),
            between: 0,
            last_seen,
            match_end: 0,
            match_length: 0,
            misses: 0,
        }
    }

    /// The hashes of the last 0 to 12 symbols.
    #[inline(always)]
    fn orders(&self) -> [u32; 13] {
        let mut orders = [0; 13];
        let mut earlier = self.symbols.iter().rev();
        for order in 1..orders.len() {
            orders[order] = hash(orders[order - 1], earlier.next().map_or(0, |&symbol| u32::from(symbol) + 1));
        }
        orders
    }

    pub fn place(&self) -> Place {
        self.place
    }

    /// The symbol that followed last time, and the confidence in it, from 1 to 31.
    #[inline(always)]
    pub fn expected(&self) -> Option<(u32, usize)> {
        let symbol = *self.symbols.get(self.match_end).filter(|_| self.match_end > 0)?;
        let length = match self.match_length {
            short @ 0..8 => short,
            long => (6 + long / 4).min(14),
        };
        Some((symbol.into(), 1 + length + 16 * usize::from(self.misses & 0xff != 0)))
    }

    /// The match, if it is at least so long.
    #[inline(always)]
    pub fn run(&self, least: usize, contexts: &[u32; CONTEXTS]) -> Option<Run> {
        let (expected, _) = self.expected().filter(|_| self.match_length >= least)?;
        Some(Run { expected, length: self.match_length, misses: self.misses, contexts: [contexts[1], contexts[4]] })
    }

    /// Records `symbol`, and returns the next one's contexts. An `ending` takes the place of the
    /// word so far, which says nothing new where whole words are symbols.
    #[inline(always)]
    pub fn push(&mut self, symbol: u32, place: Place, ending: Option<u32>) -> [u32; CONTEXTS] {
        self.follow_match(symbol);
        self.symbols.push(symbol as u16);
        let orders = self.orders();
        self.find_match(&orders);

        let is_in_word = matches!(self.place, Place::Start | Place::Inside);
        match place {
            Place::Inside if is_in_word => self.words[0] = hash(self.words[0], symbol),
            Place::Start | Place::Inside => {
                self.words = [hash(1, symbol), self.words[0]];
                self.between = 0;
            }
            Place::Between | Place::Flag => self.between = hash(self.between, symbol) | 1,
        }
        self.place = place;

        let [word, previous] = self.words;
        let (current, last) = if self.between == 0 { (word, previous) } else { (self.between, word) };
        [
            u32::from(self.between == 0) + 2 * u32::from(place == Place::Flag),
            orders[1],
            orders[2],
            ending.unwrap_or(current),
            orders[3],
            hash(current, last),
        ]
    }

    #[inline(always)]
    fn follow_match(&mut self, symbol: u32) {
        if let Some((expected, _)) = self.expected() {
            self.misses = self.misses << 1 | u32::from(expected != symbol);
            self.match_length = if expected == symbol { (self.match_length + 1).min(runs::MAX_LENGTH) } else { 0 };
            // A match outlives a changed word or number, but not many.
            self.match_end = if (self.misses & 0xff).count_ones() > 4 { 0 } else { self.match_end + 1 };
        }
    }

    #[inline(always)]
    fn find_match(&mut self, orders: &[u32; 13]) {
        let mask = self.last_seen.len() - 1;
        for order in MATCH_ORDERS {
            let end = std::mem::replace(&mut self.last_seen[orders[order] as usize & mask], self.symbols.len() as u32)
                as usize;
            if self.match_length < order && end != self.match_end {
                let earlier = self.symbols[..end].iter().rev();
                let length =
                    earlier.zip(self.symbols.iter().rev()).take(MAX_CHECKED).take_while(|(a, b)| a == b).count();
                if length >= order && end < self.symbols.len() {
                    (self.match_end, self.match_length, self.misses) = (end, length, 0);
                }
            }
        }
    }
}
