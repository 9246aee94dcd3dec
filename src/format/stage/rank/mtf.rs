//! `mtf`, `mtf1` and `mtf2`: move-to-front, at once or in two steps.

use super::splay::Splay;
use super::{List, Ranking};

#[derive(Clone, Copy)]
pub enum MoveToFront {
    Always,
    /// From rank 1 to the front, and from further back to rank 1.
    FromSecond,
    /// The same, but rank 1 stays where it is just after a 0.
    FromSecondAfterMiss,
}

/// The first ranks, where most requests find their symbol, are in an array of this length. The rest are a splay tree.
const FRONT: u32 = 256;

struct Recency {
    rule: MoveToFront,
    front: Vec<u32>,
    rest: Splay,
    last_rank: u32,
}

impl Ranking for MoveToFront {
    fn list(&self, alphabet: u32, _: &[u32]) -> impl List {
        let front = alphabet.min(FRONT);
        Recency { rule: *self, front: (0..front).collect(), rest: Splay::new(front, alphabet), last_rank: 1 }
    }
}

impl Recency {
    /// Moves `symbol`, which is at `rank` and not in the splay tree.
    #[inline]
    fn promote(&mut self, symbol: u32, rank: u32) {
        let target = match (self.rule, rank) {
            (MoveToFront::Always, _) | (_, 0) | (MoveToFront::FromSecond, 1) => 0,
            (MoveToFront::FromSecondAfterMiss, 1) => usize::from(self.last_rank == 0),
            _ => 1,
        };
        self.last_rank = rank;
        // A symbol from beyond the array pushes the array's last symbol out.
        let freed = (rank as usize).min(self.front.len() - 1);
        if freed < rank as usize {
            self.rest.push_front(self.front[freed]);
        }
        if freed > target {
            self.front.copy_within(target..freed, target + 1);
            self.front[target] = symbol;
        }
    }
}

impl List for Recency {
    #[inline]
    fn request(&mut self, symbol: u32) -> u32 {
        let rank = if self.rest.contains(symbol) {
            FRONT + self.rest.take(symbol)
        } else {
            self.front.iter().take_while(|&&other| other != symbol).count() as u32
        };
        self.promote(symbol, rank);
        rank
    }

    #[inline]
    fn at(&self, rank: u32) -> u32 {
        self.front.get(rank as usize).copied().unwrap_or_else(|| self.rest.at(rank - FRONT))
    }

    /// The rank is known, which spares searching the front.
    #[inline]
    fn request_rank(&mut self, rank: u32) -> u32 {
        let symbol = self.at(rank);
        if rank >= FRONT {
            self.rest.take(symbol);
        }
        self.promote(symbol, rank);
        symbol
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{assert_ranks_like, letters, main_of};
    assert_eq!(main_of("mtf", letters("OORLLTO")), [1, 0, 2, 2, 0, 3, 3]);
    assert_ranks_like("mtf", |_, _, _| 0);
    assert_ranks_like("mtf1", |_, _, ranks| usize::from(ranks[ranks.len() - 1] > 1));
    assert_ranks_like("mtf2", |_, _, ranks| usize::from(matches!(ranks, [.., 0, 1] | [.., 2..=u32::MAX])));
}
