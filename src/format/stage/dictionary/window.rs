//! Finding and copying matches in a sliding window.

use crate::error::{Result, check};
use crate::format::entropy::logistic::hash;
use crate::format::stage::{Parameter, Shape};

pub const WINDOW: Parameter = Parameter { name: "window", default: 1 << 20, range: 1..=1 << 30, words: &[] };
pub const LONGEST: Parameter = Parameter { name: "length", default: 1024, range: 2..=1 << 16, words: &[] };

/// Earlier places are chained by their first so many symbols, and so many are tried in each chain.
const CHAINS: [(usize, usize); 2] = [(2, 4), (4, 16)];

#[derive(Clone, Copy, Default)]
pub struct Match {
    pub distance: u32,
    pub length: u32,
}

pub struct Window<'a> {
    symbols: &'a [u32],
    reach: usize,
    longest: usize,
    /// For each chain and place, the place before it plus one.
    earlier: [Vec<u32>; 2],
}

impl<'a> Window<'a> {
    /// `settings` start with [`WINDOW`] and [`LONGEST`].
    pub fn new(symbols: &'a [u32], settings: &[u32]) -> Self {
        let earlier = CHAINS.map(|(order, _)| {
            let mut latest = vec![0; symbols.len().next_power_of_two().min(1 << 22)];
            let mask = latest.len() - 1;
            let link = |(start, place): (&[u32], u32)| {
                std::mem::replace(&mut latest[start.iter().copied().fold(0, hash) as usize & mask], place)
            };
            symbols.windows(order).zip(1..).map(link).collect()
        });
        Self { symbols, reach: settings[0] as usize, longest: settings[1] as usize, earlier }
    }

    /// Calls `found` with ever longer matches for the symbols from `at` up to `end`.
    #[inline]
    pub fn matches(&self, at: usize, end: usize, mut found: impl FnMut(Match)) {
        let ahead = &self.symbols[at..end.min(at + self.longest)];
        let mut best = 1;
        for (earlier, (_, tries)) in self.earlier.iter().zip(CHAINS) {
            let before = |&place: &usize| (*earlier.get(place)? as usize).checked_sub(1);
            for place in
                std::iter::successors(before(&at), before).take(tries).take_while(|place| at - place <= self.reach)
            {
                let Some(&next) = ahead.get(best) else { return };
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

    /// The longest match, which is of length 0 if there is none of two symbols.
    pub fn longest(&self, at: usize, end: usize) -> Match {
        let mut best = Match::default();
        self.matches(at, end, |found| best = found);
        best
    }
}

/// Appends a match that was read from a file, if it fits in a sequence of that `shape`.
pub fn copy(symbols: &mut Vec<u32>, Match { distance, length }: Match, shape: Shape) -> Result<()> {
    let (distance, end) = (distance as usize, symbols.len() + length as usize);
    check((1..=symbols.len()).contains(&distance) && end <= shape.length, "a match lies outside the block")?;
    (symbols.len()..end).for_each(|at| symbols.push(symbols[at - distance]));
    Ok(())
}
