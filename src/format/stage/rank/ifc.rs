//! `ifc`: incremental frequency count. Symbols are ordered by counters, which grow faster while the mean rank falls.

use super::leaders::{Leaders, ONE};
use super::{List, Ranking};
use crate::format::stage::Parameter;

pub struct IncrementalFrequency;

pub const PARAMETERS: &[Parameter] = &[
    Parameter { name: "size", default: 32, range: 1..=4096, words: &[] },
    Parameter { name: "max", default: 8, range: 0..=4096, words: &[] },
    Parameter { name: "scale", default: 128, range: 1..=65_536, words: &[] },
];

/// The mean rank is in fixed point, and this is 1.
const MEAN_UNIT: i64 = 256;
const FIRST_INCREMENT: i64 = 256;
/// All counters are halved when one passes this, or when `MAX_COUNTED` symbols have one.
const MAX_COUNTER: u64 = 1024;
const MAX_COUNTED: usize = 2048;

struct Counted {
    list: Leaders,
    settings: [i64; 3],
    mean: i64,
    increment: i64,
    now: u64,
}

impl Ranking for IncrementalFrequency {
    fn list(&self, alphabet: u32, settings: &[u32]) -> impl List {
        let settings = std::array::from_fn(|i| settings[i].into());
        Counted { list: Leaders::new(alphabet), settings, mean: 0, increment: FIRST_INCREMENT, now: 0 }
    }
}

impl List for Counted {
    fn request(&mut self, symbol: u32) -> u32 {
        self.now += 1;
        let counter = self.list.score(symbol) / ONE + self.increment as u64;
        let rank = self.list.rescore(symbol, counter * ONE + self.now);

        let [size, max, scale] = self.settings;
        let mean = (self.mean * (size - 1) + i64::from(rank) * MEAN_UNIT) / size;
        let change = (mean - std::mem::replace(&mut self.mean, mean)).clamp(-max * MEAN_UNIT, max * MEAN_UNIT);
        self.increment -= self.increment * change / (scale * MEAN_UNIT);
        self.increment = self.increment.clamp(FIRST_INCREMENT / 2, FIRST_INCREMENT * 2);

        // A full list is halved until it is half empty, so that halving stays rare.
        let room = if self.list.scored_count() >= MAX_COUNTED { MAX_COUNTED / 2 } else { MAX_COUNTED };
        let mut is_due = counter > MAX_COUNTER;
        while std::mem::take(&mut is_due) || self.list.scored_count() > room {
            self.list.rescore_all(|score| score / ONE / 2 * ONE + score % ONE);
            self.list.drop_below(ONE);
        }
        rank
    }

    fn at(&self, rank: u32) -> u32 {
        self.list.at(rank)
    }
}

#[test]
fn a_frequent_symbol_keeps_the_front() {
    use crate::format::stage::tests::{letters, main_of};
    assert_eq!(main_of("ifc", letters("bbbabcb")), [1, 0, 0, 1, 0, 2, 0]);
}
