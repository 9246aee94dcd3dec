//! Finding matches in a sliding window, by hash chains.

use crate::format::entropy::logistic::hash;
use crate::format::stage::dictionary::window::Match;

/// A set of hash chains.
struct Chains {
    /// How many symbols are hashed.
    order: usize,
    /// How many earlier positions are tried.
    tries: usize,
}

/// The first finds short matches nearby, and the second reaches further back for longer ones.
const CHAINS: [Chains; 2] = [Chains { order: 2, tries: 4 }, Chains { order: 4, tries: 16 }];
const MAX_HASH_SLOTS: usize = 1 << 22;

pub struct MatchFinder<'a> {
    symbols: &'a [u32],
    max_distance: usize,
    max_length: usize,
    /// For each of [`CHAINS`] and each position: the previous position with the same hash plus one, or 0.
    earlier: [Vec<u32>; 2],
}

impl<'a> MatchFinder<'a> {
    /// `settings` start with the stage's `window` and `length`.
    pub fn new(symbols: &'a [u32], settings: &[u32]) -> Self {
        let earlier = CHAINS.map(|Chains { order, .. }| {
            let mut latest = vec![0; symbols.len().next_power_of_two().min(MAX_HASH_SLOTS)];
            let mask = latest.len() - 1;
            let link = |(start, place): (&[u32], u32)| {
                std::mem::replace(&mut latest[start.iter().copied().fold(0, hash) as usize & mask], place)
            };
            symbols.windows(order).zip(1..).map(link).collect()
        });
        Self { symbols, max_distance: settings[0] as usize, max_length: settings[1] as usize, earlier }
    }

    /// Calls `found` with ever longer matches for the symbols from `at` up to `end`.
    #[inline]
    pub fn matches(&self, at: usize, end: usize, mut found: impl FnMut(Match)) {
        let ahead = &self.symbols[at..end.min(at + self.max_length)];
        let mut best = 1;
        for (earlier, Chains { tries, .. }) in self.earlier.iter().zip(CHAINS) {
            let before = |&place: &usize| (*earlier.get(place)? as usize).checked_sub(1);
            let candidates = std::iter::successors(before(&at), before).take(tries);
            for place in candidates.take_while(|place| at - place <= self.max_distance) {
                let Some(&next) = ahead.get(best) else { return };
                // A longer match must agree at the symbol just after the best one, so that is compared first.
                if self.symbols[place + best] == next {
                    let length = ahead.iter().zip(&self.symbols[place..]).take_while(|(a, b)| a == b).count();
                    if length > best {
                        best = length;
                        found(Match { distance: (at - place) as u32, length: length as u32 });
                    }
                }
            }
        }
    }

    /// The longest match. Its length is 0 if no two symbols match.
    pub fn longest(&self, at: usize, end: usize) -> Match {
        let mut best = Match::default();
        self.matches(at, end, |found| best = found);
        best
    }
}
