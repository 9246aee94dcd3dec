//! A list whose first symbols are ordered by a score, and the rest by when they lost theirs.
//!
//! Only a bounded number of symbols has a score at any time, so no step depends on the alphabet.

use super::splay::Splay;

pub struct Leaders {
    /// Scores with their symbols, the best last. No two scores are equal.
    scored: Vec<(u64, u32)>,
    /// By symbol; 0 for none.
    scores: Vec<u64>,
    rest: Splay,
}

impl Leaders {
    pub fn new(alphabet: u32) -> Self {
        Self { scored: Vec::new(), scores: vec![0; alphabet as usize], rest: Splay::new(0, alphabet) }
    }

    #[inline]
    pub fn score(&self, symbol: u32) -> u64 {
        self.scores[symbol as usize]
    }

    pub fn scored_count(&self) -> usize {
        self.scored.len()
    }

    #[inline]
    fn place(&self, score: u64) -> usize {
        self.scored.partition_point(|entry| entry.0 < score)
    }

    #[inline]
    pub fn at(&self, rank: u32) -> u32 {
        match self.scored.len().checked_sub(rank as usize + 1) {
            Some(place) => self.scored[place].1,
            None => self.rest.at(rank - self.scored.len() as u32),
        }
    }

    /// Gives any symbol a new score, and returns the rank that it had.
    #[inline]
    pub fn rescore(&mut self, symbol: u32, score: u64) -> u32 {
        let (old, count) = (std::mem::replace(&mut self.scores[symbol as usize], score), self.scored.len());
        if old == 0 {
            self.scored.insert(self.place(score), (score, symbol));
            return count as u32 + self.rest.take(symbol);
        }
        let from = self.place(old);
        // Shift the entries between the old place and the new one by one.
        let mut to = from;
        if from > 0 && self.scored[from - 1].0 > score {
            to = self.place(score);
            self.scored.copy_within(to..from, to + 1);
        } else if self.scored.get(from + 1).is_some_and(|next| next.0 < score) {
            to = self.place(score) - 1;
            self.scored.copy_within(from + 1..=to, from);
        }
        self.scored[to] = (score, symbol);
        (count - 1 - from) as u32
    }

    /// Takes away the scores below `least`.
    #[inline]
    pub fn drop_below(&mut self, least: u64) {
        let count = self.scored.iter().take_while(|entry| entry.0 < least).count();
        for (_, symbol) in self.scored.drain(..count) {
            self.scores[symbol as usize] = 0;
            self.rest.push_front(symbol);
        }
    }

    /// Changes every score, keeping them distinct.
    pub fn rescore_all(&mut self, change: impl Fn(u64) -> u64) {
        for (score, symbol) in &mut self.scored {
            *score = change(*score);
            self.scores[*symbol as usize] = *score;
        }
        self.scored.sort();
    }
}

/// An amount of 1. A score's high half is its amount.
/// Its low half is the time of the latest request, which breaks ties.
pub const ONE: u64 = 1 << 32;
