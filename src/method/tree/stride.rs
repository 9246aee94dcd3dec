//! Effort 0: walks that choose among 16 branches at a step (docs/format.md, "Effort 0").
//!
//! A symbol takes about three steps instead of ten, and each step is a few vector operations.

use crate::alphabet::tree::{LEAF, Tree};
use crate::entropy::range::Coder;

const BRANCHES: usize = 16;
const TOTAL: u32 = 1 << 15;
/// Each branch has one part of the total for good, and they share the rest.
const SHARED: i16 = (TOTAL as usize - BRANCHES) as i16;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Fork {
    /// The shares of the branches up to each one, learned at two rates.
    slow: [i16; BRANCHES],
    fast: [i16; BRANCHES],
    /// The last symbol of each branch.
    lasts: [u16; BRANCHES],
    /// The fork that each leads to, or 0 if it is one symbol.
    links: [u16; BRANCHES],
}

#[derive(Default)]
pub struct Forks(Vec<Fork>);

/// A subtree, and its symbols.
#[derive(Clone, Copy)]
struct Branch {
    link: u32,
    first: usize,
    last: usize,
}

impl Forks {
    /// Each fork opens the heaviest of its branches until it has 16.
    pub fn new(tree: &Tree, weights: &[u64]) -> Self {
        let mut sums = vec![0];
        weights.iter().for_each(|weight| sums.push(sums[sums.len() - 1] + weight));
        let weight = |branch: &Branch| sums[branch.last + 1] - sums[branch.first];
        let (mut forks, mut roots) = (Vec::new(), vec![Branch { link: tree.root, first: 0, last: weights.len() - 1 }]);
        while let Some(&root) = roots.get(forks.len()) {
            let mut branches = vec![root];
            while branches.len() < BRANCHES
                && let Some(at) = (0..branches.len())
                    .filter(|&at| branches[at].link & LEAF == 0)
                    .max_by_key(|&at| weight(&branches[at]))
            {
                let Branch { link, first, last } = branches[at];
                let [left, right] = tree.children[link as usize];
                branches[at] = Branch { link: left, first, last: link as usize };
                branches.insert(at + 1, Branch { link: right, first: link as usize + 1, last });
            }
            let mut fork = Fork { slow: [SHARED; _], fast: [SHARED; _], lasts: [root.last as u16; _], links: [0; _] };
            for (at, branch) in branches.iter().enumerate() {
                fork.slow[at] =
                    (weight(&Branch { first: root.first, ..*branch }) * SHARED as u64 / weight(&root)) as i16;
                fork.lasts[at] = branch.last as u16;
                if branch.link & LEAF == 0 {
                    fork.links[at] = roots.len() as u16;
                    roots.push(*branch);
                }
            }
            forks.push(Fork { fast: fork.slow, ..fork });
        }
        Self(forks)
    }

    #[inline(always)]
    pub fn walk<C: Coder>(&mut self, coder: &mut C, symbol: u32) -> u32 {
        let mut link = 0;
        loop {
            let fork = &mut self.0[link];
            let mut ends = [0; BRANCHES + 1];
            for at in 0..BRANCHES {
                ends[at + 1] = ((fork.slow[at] as u16 + fork.fast[at] as u16) >> 1) + at as u16 + 1;
            }
            let (limits, point) =
                if C::DECODES { (&ends[1..], coder.peek(TOTAL) as u16 + 1) } else { (&fork.lasts[..], symbol as u16) };
            let taken =
                usize::from(limits.iter().map(|&limit| u16::from(limit < point)).sum::<u16>()).min(BRANCHES - 1);
            coder.narrow(ends[taken].into(), (ends[taken + 1] - ends[taken]).into(), TOTAL);

            for at in 0..BRANCHES {
                let target = if at as i16 >= taken as i16 { SHARED } else { 0 };
                fork.slow[at] += (target - fork.slow[at]) >> 7;
                fork.fast[at] += (target - fork.fast[at]) >> 3;
            }
            link = fork.links[taken].into();
            if link == 0 {
                return fork.lasts[taken].into();
            }
        }
    }
}
