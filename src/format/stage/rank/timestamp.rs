//! `timestamp`: a symbol goes before the first one that was requested at most once since its
//! own last request.

use super::splay::Splay;
use super::{List, Ranking};

pub struct Timestamp;

struct Stamped {
    /// Keyed by the time of each symbol's second latest request. Time 0 stands for never.
    list: Splay<true>,
    latest: Vec<u32>,
    now: u32,
}

impl Ranking for Timestamp {
    fn list(&self, alphabet: u32, _: &[u32]) -> impl List {
        Stamped { list: Splay::new(0, alphabet), latest: vec![0; alphabet as usize], now: 0 }
    }
}

impl List for Stamped {
    fn request(&mut self, symbol: u32) -> u32 {
        let rank = self.list.take(symbol);
        self.now += 1;
        let before = std::mem::replace(&mut self.latest[symbol as usize], self.now);
        self.list.insert(symbol, before, before, rank);
        rank
    }

    fn at(&self, rank: u32) -> u32 {
        self.list.at(rank)
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{assert_ranks_like, letters, main_of};
    // Each of the last three requests passes a symbol that came once since its own last one.
    assert_eq!(main_of("timestamp", letters("TROLOLO")), [3, 2, 1, 0, 1, 1, 1]);
    assert_ranks_like("timestamp", |list, requests, ranks| {
        let ((symbol, earlier), rank) = (requests.split_last().unwrap(), ranks[ranks.len() - 1] as usize);
        let Some(last) = earlier.iter().rposition(|other| other == symbol) else { return rank };
        list[..rank]
            .iter()
            .position(|other| earlier[last..].iter().filter(|&s| s == other).count() <= 1)
            .unwrap_or(rank)
    });
}
