//! A binary tree whose leaves are the symbols in order (docs/format.md, "Trees").

use crate::error::{Result, check};

/// Marks a link as leading to a symbol rather than to a node.
pub const LEAF: u32 = 1 << 31;
/// How far a node's probability stays from certainty, in 65,536ths.
const MARGIN: u128 = 64;
/// No tree in a file is deeper.
pub const MAX_DEPTH: usize = 64;

/// Node `k` has the symbols up to `k` on its left, and the higher ones on its right.
///
/// A *link* is the number of a node, or a symbol plus [`LEAF`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    pub root: u32,
    pub children: Vec<[u32; 2]>,
}

impl Tree {
    /// Splits each range of symbols where its weight is most nearly halved. No weight is 0.
    pub fn balanced(weights: impl IntoIterator<Item = u64>) -> Self {
        let mut sums = vec![0];
        for weight in weights {
            sums.push(sums[sums.len() - 1] + weight);
        }
        let symbols = sums.len() - 1;
        let mut children = vec![[0; 2]; symbols.saturating_sub(1)];
        let root = Self::split(&sums, 0, symbols, &mut children);
        Self { root, children }
    }

    /// Builds the subtree of the symbols `start..end`, and returns its link. `sums` are the cumulative weights.
    ///
    /// The weight falls by a constant factor every two levels, which bounds the recursion.
    fn split(sums: &[u64], start: usize, end: usize, children: &mut [[u32; 2]]) -> u32 {
        if end - start <= 1 {
            return LEAF | start as u32;
        }
        let twice_middle = sums[start] + sums[end];
        // Take the first cut at or after the middle of the weight, or the one before if that is nearer.
        let mut cut = start + 1 + sums[start + 1..end - 1].partition_point(|&sum| 2 * sum < twice_middle);
        if cut > start + 1 && sums[cut - 1] + sums[cut] > twice_middle {
            cut -= 1;
        }
        children[cut - 1] = [Self::split(sums, start, cut, children), Self::split(sums, cut, end, children)];
        cut as u32 - 1
    }

    /// The one tree whose leaves lie at these depths.
    pub fn from_depths(depths: &[u8]) -> Result<Self> {
        let mut children = vec![[0; 2]; depths.len().saturating_sub(1)];
        // Subtrees that wait for their right sibling: link, depth and last symbol.
        let mut waiting: Vec<(u32, u8, u32)> = Vec::new();
        for (symbol, &leaf_depth) in (0..).zip(depths) {
            check(usize::from(leaf_depth) <= MAX_DEPTH, "a tree is too deep")?;
            let (mut link, mut depth) = (LEAF | symbol, leaf_depth);
            while let Some((left, _, node)) = waiting.pop_if(|top| top.1 == depth && depth > 0) {
                children[node as usize] = [left, link];
                (link, depth) = (node, depth - 1);
            }
            waiting.push((link, depth, symbol));
        }
        check(matches!(waiting[..], [(_, 0, _)]), "depths do not make a tree")?;
        Ok(Self { root: waiting[0].0, children })
    }

    /// The depth of each leaf.
    pub fn depths(&self) -> Vec<u8> {
        (0..=self.children.len() as u32).map(|symbol| self.path(symbol).count() as u8).collect()
    }

    /// The nodes from the root to `symbol`, each with the side taken.
    pub fn path(&self, symbol: u32) -> impl Iterator<Item = (usize, bool)> {
        let mut link = self.root;
        std::iter::from_fn(move || {
            // A link to a leaf is past all nodes, which ends the path.
            let (node, goes_right) = (link as usize, symbol > link);
            link = self.children.get(node)?[usize::from(goes_right)];
            Some((node, goes_right))
        })
    }

    /// For each node, the total weight on its left and on its right.
    pub fn side_weights(&self, weights: &[u64]) -> Vec<[u64; 2]> {
        let mut sides = vec![[0; 2]; self.children.len()];
        self.weigh(self.root, weights, &mut sides);
        sides
    }

    /// For each node, the probability of going right, in 16 bits.
    pub fn probabilities(&self, weights: &[u64]) -> Vec<u16> {
        let probability = |[left, right]: [u64; 2]| {
            ((u128::from(right) << 16) / u128::from(left + right)).clamp(MARGIN, 65_535 - MARGIN) as u16
        };
        self.side_weights(weights).into_iter().map(probability).collect()
    }

    /// Fills in `sides` for the subtree at `link`, and returns its weight.
    fn weigh(&self, link: u32, weights: &[u64], sides: &mut [[u64; 2]]) -> u64 {
        let Some(children) = self.children.get(link as usize) else {
            return weights.get((link & !LEAF) as usize).copied().unwrap_or(0);
        };
        sides[link as usize] = children.map(|child| self.weigh(child, weights, sides));
        sides[link as usize].iter().sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn depths_describe_the_tree() {
        let mut random = fastrand::Rng::with_seed(2);
        for symbols in 1..200 {
            let tree = Tree::balanced((0..symbols).map(|_| 1 << random.u32(0..20)));
            assert_eq!(Tree::from_depths(&tree.depths()).unwrap(), tree);
        }
        assert_eq!(Tree::balanced([4, 2, 1, 1]).depths(), [1, 2, 3, 3]);
        for bad in [&[][..], &[1], &[0, 0], &[2, 1, 2], &[1, 1, 1]] {
            assert!(Tree::from_depths(bad).is_err());
        }
    }
}
