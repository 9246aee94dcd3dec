//! `shannon-fano`: a prefix code made by halving the symbols, sorted by count, again and again.

use super::prefix::Lengths;
use crate::format::alphabet::tree::Tree;

pub struct ShannonFano;

impl Lengths for ShannonFano {
    fn lengths(&self, counts: &[u64]) -> Vec<u32> {
        Tree::balanced(counts.iter().copied()).depths().into_iter().map(u32::from).collect()
    }
}

#[test]
fn vectors() {
    assert_eq!(ShannonFano.lengths(&[15, 7, 6, 6, 5]), [2, 2, 2, 3, 3]);
}
