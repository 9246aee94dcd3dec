//! The alphabet's tree, cut into forks of 16 branches (docs/format-tree.md, "Forks").

use crate::format::alphabet::tree::{LEAF, Tree};
use crate::format::vectors::{Unsigned, WIDTH};

/// The branches of one *fork*: a node with up to 16 children. Unused branches have weight 0, and its last symbol.
pub struct Branches {
    /// The last symbol of each branch.
    pub lasts: Unsigned,
    /// The fork that each branch leads to, or 0 for a leaf.
    pub links: Unsigned,
    pub weights: [u64; WIDTH],
}

/// A subtree of the binary tree, with its range of symbols.
#[derive(Clone, Copy)]
struct Subtree {
    link: u32,
    first: usize,
    last: usize,
    weight: u64,
}

/// The forks of symbols with these `weights`: in breadth-first order.
///
/// A fork starts as one subtree, and replaces its heaviest branch by that branch's two children until it has 16.
pub fn cut(weights: &[u64]) -> Vec<Branches> {
    let (tree, mut sums) = (Tree::balanced(weights.iter().copied()), vec![0]);
    weights.iter().for_each(|weight| sums.push(sums[sums.len() - 1] + weight));
    let subtree = |link, first, last: usize| Subtree { link, first, last, weight: sums[last + 1] - sums[first] };

    let (mut forks, mut roots, mut open) = (Vec::new(), vec![subtree(tree.root, 0, weights.len() - 1)], Vec::new());
    // `roots` is the queue: it has the subtree of each fork that has been numbered.
    while let Some(&root) = roots.get(forks.len()) {
        open.splice(.., [root]);
        while open.len() < WIDTH
            && let Some(at) = (0..open.len()).filter(|&at| open[at].link & LEAF == 0).max_by_key(|&at| open[at].weight)
        {
            let Subtree { link, first, last, .. } = open[at];
            let [left, right] = tree.children[link as usize];
            open[at] = subtree(left, first, link as usize);
            open.insert(at + 1, subtree(right, link as usize + 1, last));
        }
        let mut fork = Branches { lasts: [root.last as u16; _], links: [0; _], weights: [0; _] };
        for (at, branch) in open.iter().enumerate() {
            (fork.lasts[at], fork.weights[at]) = (branch.last as u16, branch.weight);
            if branch.link & LEAF == 0 {
                fork.links[at] = roots.len() as u16;
                roots.push(*branch);
            }
        }
        forks.push(fork);
    }
    forks
}
