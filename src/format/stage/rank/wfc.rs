//! `wfc`: weighted frequency count. Symbols are ordered by their occurrences in a window, where nearer ones weigh more.

use super::leaders::{Leaders, ONE};
use super::{List, Ranking};

pub struct WeightedFrequency;

const WINDOW: usize = 2048;
/// The weight of an occurrence that is up to 1, 2, 4 and so on symbols back.
const WEIGHTS: [u64; 13] = [131072, 16384, 9290, 5048, 2633, 1320, 637, 296, 133, 57, 24, 9, 0];

struct Window {
    list: Leaders,
    symbols: [u32; 2 * WINDOW],
    now: usize,
}

impl Ranking for WeightedFrequency {
    fn list(&self, alphabet: u32, _: &[u32]) -> impl List {
        Window { list: Leaders::new(alphabet), symbols: [0; 2 * WINDOW], now: 0 }
    }
}

impl List for Window {
    fn request(&mut self, symbol: u32) -> u32 {
        self.symbols[self.now % (2 * WINDOW)] = symbol;
        self.now += 1;
        let rank = self.list.rescore(symbol, (self.list.score(symbol) / ONE + WEIGHTS[0]) * ONE + self.now as u64);
        // Only the occurrences that have just passed a power of two change their weight.
        for level in (0..WEIGHTS.len() - 1).take_while(|level| 1 << level < self.now) {
            let aged = self.symbols[(self.now - 1 - (1 << level)) % (2 * WINDOW)];
            self.list.rescore(aged, self.list.score(aged) - (WEIGHTS[level] - WEIGHTS[level + 1]) * ONE);
        }
        self.list.drop_below(ONE);
        rank
    }

    fn at(&self, rank: u32) -> u32 {
        self.list.at(rank)
    }
}

#[test]
fn agrees_with_summing_the_window() {
    use crate::format::stage::tests::{main_of, skewed};
    let input = skewed(3000, 300);
    for (at, rank) in main_of("wfc", input.clone()).into_iter().enumerate().step_by(7) {
        let mut scores: Vec<_> = (0..300).map(|symbol| (0, 0, -symbol)).collect();
        for (earlier, &symbol) in input.symbols[..at].iter().enumerate() {
            let level = (at - earlier).next_power_of_two().ilog2() as usize;
            let score = &mut scores[symbol as usize];
            (score.0, score.1) = (score.0 + WEIGHTS[level.min(12)], earlier + 1);
        }
        assert_eq!(scores.iter().filter(|&&score| score > scores[input.symbols[at] as usize]).count(), rank as usize);
    }
}
