//! The context hashes and the match model of the context-mixing predictor (docs/format-model.md, "Contexts").

use super::predicted_stretch::{LongMatch, MAX_MATCH_LENGTH};
use crate::format::entropy::logistic::hash;

pub const CONTEXTS: usize = 6;
/// The faster setting uses only this many contexts, which do nearly as well in a short text.
pub const FEW_CONTEXTS: usize = 4;

/// The parent of each context is a shorter one. A context gets a new counter only where its parent already has one,
/// so that contexts which occur once do not crowd the table.
pub const PARENTS: [usize; CONTEXTS] = [0, 0, 1, 0, 2, 3];

/// A symbol's position in its word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Between,
    Start,
    Inside,
    /// A case flag, which applies to the next word.
    Flag,
}

/// The match model looks up the last occurrence of the latest symbols, at each of these lengths.
const MATCH_ORDERS: [usize; 3] = [12, 5, 2];
/// A candidate match is verified backward for at most this many symbols.
const MAX_CHECKED: usize = 32;

/// The symbols coded so far, and the state that is derived from them.
pub struct History {
    pub symbols: Vec<u16>,
    /// That of the last symbol.
    place: Place,
    /// Hashes of the latest word, finished or not, and of the one before it.
    words: [u32; 2],
    /// A hash of the symbols since the latest word, or 0 inside a word.
    between: u32,
    /// The match model's hash table: for each hash of a few symbols, the position after their last occurrence.
    last_seen: Vec<u32>,
    /// The position of the symbol that the match predicts, or 0 if there is no match.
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

    /// The symbol that the match predicts, and the confidence in it: 1 to 15 by the length of the match, plus 16 if
    /// any of its last eight predictions missed.
    #[inline(always)]
    pub fn expected(&self) -> Option<(u32, usize)> {
        let symbol = *self.symbols.get(self.match_end).filter(|_| self.match_end > 0)?;
        let length = match self.match_length {
            short @ 0..8 => short,
            long => (6 + long / 4).min(14),
        };
        Some((symbol.into(), 1 + length + 16 * usize::from(self.misses & 0xff != 0)))
    }

    /// The match, if it has at least `min_length` symbols.
    #[inline(always)]
    pub fn long_match(&self, min_length: usize, contexts: &[u32; CONTEXTS]) -> Option<LongMatch> {
        let (expected, _) = self.expected().filter(|_| self.match_length >= min_length)?;
        Some(LongMatch {
            expected,
            length: self.match_length,
            misses: self.misses,
            contexts: [contexts[1], contexts[4]],
        })
    }

    /// Records `symbol`, and returns the contexts of the next one. An `ending` replaces the hash of the current word,
    /// which would only repeat the order-1 context where a whole word is one symbol.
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
            // The low bit keeps the hash from being 0, which means "inside a word".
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
            self.match_length = if expected == symbol { (self.match_length + 1).min(MAX_MATCH_LENGTH) } else { 0 };
            // The match recovers from a changed word or number, and is dropped after five misses in eight.
            self.match_end = if (self.misses & 0xff).count_ones() > 4 { 0 } else { self.match_end + 1 };
        }
    }

    #[inline(always)]
    fn find_match(&mut self, orders: &[u32; 13]) {
        let mask = self.last_seen.len() - 1;
        for order in MATCH_ORDERS {
            let slot = &mut self.last_seen[orders[order] as usize & mask];
            let end = std::mem::replace(slot, self.symbols.len() as u32) as usize;
            // A candidate replaces only a shorter match. The table has no check bits, so compare the symbols.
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
