//! `huffman`: the shortest prefix code, made by joining the two rarest subtrees in turn.

use super::prefix::Lengths;

pub struct Huffman;

impl Lengths for Huffman {
    fn lengths(&self, counts: &[u64]) -> Vec<u32> {
        // Two queues replace a heap: the leaves from the rarest up, and the joined nodes from the oldest on.
        let (mut weights, mut parents) = (counts.to_vec(), vec![0; 2 * counts.len() - 1]);
        let (mut leaves_left, mut next_joined) = (counts.len(), counts.len());
        for parent in counts.len()..parents.len() {
            let mut weight = 0;
            for _ in 0..2 {
                let takes_leaf = leaves_left > 0
                    && weights.get(next_joined).is_none_or(|&joined| weights[leaves_left - 1] <= joined);
                let node = if takes_leaf { leaves_left - 1 } else { next_joined };
                if takes_leaf {
                    leaves_left -= 1
                } else {
                    next_joined += 1
                }
                parents[node] = parent;
                weight += weights[node];
            }
            weights.push(weight);
        }
        let mut depths = vec![0; parents.len()];
        for node in (0..parents.len() - 1).rev() {
            depths[node] = depths[parents[node]] + 1;
        }
        depths.truncate(counts.len());
        depths
    }
}

#[test]
fn vectors() {
    assert_eq!(Huffman.lengths(&[15, 7, 6, 6, 5]), [1, 3, 3, 3, 3]);
}
