//! Move-to-front on the splay tree against an array list, with 80,000 equally likely symbols.

#[allow(dead_code, reason = "the tree has more to offer than this needs")]
#[path = "../src/format/stage/rank/splay.rs"]
mod splay;

use std::time::Instant;

const ALPHABET: u32 = 80_000;

/// The ranks of `symbols`, and the nanoseconds that each took.
fn time(symbols: &[u32], request: impl FnMut(&u32) -> u32) -> (Vec<u32>, f64) {
    let started = Instant::now();
    let ranks = symbols.iter().map(request).collect();
    (ranks, started.elapsed().as_nanos() as f64 / symbols.len() as f64)
}

fn main() {
    let mut random = fastrand::Rng::with_seed(1);
    let symbols: Vec<u32> = (0..200_000).map(|_| random.u32(..ALPHABET)).collect();
    let (mut tree, mut list) = (splay::Splay::<false>::new(0, ALPHABET), Vec::from_iter(0..ALPHABET));
    let (by_tree, tree_time) = time(&symbols, |&symbol| {
        let rank = tree.take(symbol);
        tree.push_front(symbol);
        rank
    });
    let (by_list, list_time) = time(&symbols, |&symbol| {
        let rank = list.iter().take_while(|&&other| other != symbol).count();
        list.copy_within(..rank, 1);
        list[0] = symbol;
        rank as u32
    });
    assert!(by_tree == by_list);
    println!(
        "splay tree {tree_time:.0} ns a symbol, array list {list_time:.0} ns: {:.1} times as fast",
        list_time / tree_time
    );
}
