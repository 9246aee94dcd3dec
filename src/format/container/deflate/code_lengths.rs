//! Building Huffman code lengths from symbol counts, as known writers do (docs/format-deflate.md, "Code lengths").
//!
//! Every writer's code is optimal or nearly so. They differ in how they break ties.

use std::collections::VecDeque;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builder {
    /// As zlib and gzip do.
    Heap,
    /// As miniz does.
    Sorted,
}

impl Builder {
    /// A length of at most `limit` for each symbol, and 0 for those without a code.
    pub fn lengths(self, counts: &[u32], limit: u8) -> Vec<u8> {
        let mut lengths = vec![0; counts.len()];
        match self {
            Self::Heap => by_heap(counts, limit, &mut lengths),
            Self::Sorted => by_sorting(counts, limit, &mut lengths),
        }
        lengths
    }
}

/// A node of the Huffman tree. The leaves come first, numbered as their symbols.
#[derive(Clone, Copy, Default)]
struct Node {
    weight: u64,
    height: u8,
    parent: usize,
}

fn leaves(counts: &[u32]) -> Vec<Node> {
    counts.iter().map(|&count| Node { weight: count.into(), ..Node::default() }).collect()
}

/// Adds the parent of two nodes, and returns its number.
fn join(nodes: &mut Vec<Node>, [first, second]: [usize; 2]) -> usize {
    let (weight, height) = (nodes[first].weight + nodes[second].weight, nodes[first].height.max(nodes[second].height));
    (nodes[first].parent, nodes[second].parent) = (nodes.len(), nodes.len());
    nodes.push(Node { weight, height: height.saturating_add(1), parent: 0 });
    nodes.len() - 1
}

/// The depth of each node. `taken` has every node but the root, each before its parent.
fn depths(nodes: &[Node], taken: &[usize]) -> Vec<u8> {
    let mut depths = vec![0u8; nodes.len()];
    taken.iter().rev().for_each(|&node| depths[node] = depths[nodes[node].parent].saturating_add(1));
    depths
}

/// Limits the `depths` to `limit`, and deals them out to `symbols`, the longest first.
fn assign_limited(symbols: &[usize], depths: &[u8], limit: u8, lengths: &mut [u8]) {
    let (limit, mut counts) = (usize::from(limit), [0usize; 16]);
    symbols.iter().for_each(|&symbol| counts[usize::from(depths[symbol]).min(limit)] += 1);
    // The Kraft sum, in units of the longest code. Clamping has pushed it over `1 << limit`.
    let used: usize = (1..=limit).map(|length| counts[length] << (limit - length)).sum();
    // Each round makes one of the longest codes the sibling of a shorter one, which frees one unit.
    for _ in 1 << limit..used {
        let Some(shorter) = (1..limit).rfind(|&length| counts[length] > 0) else { break };
        counts[shorter] -= 1;
        counts[shorter + 1] += 2;
        counts[limit] -= 1;
    }
    let longest_first = (1..=limit).rev().flat_map(|length| std::iter::repeat_n(length as u8, counts[length]));
    symbols.iter().zip(longest_first).for_each(|(&symbol, length)| lengths[symbol] = length);
}

/// Sifts down the node at `place`, by weight and then height. Ties go to the parent, and then to the right child, as in
/// zlib.
fn sink(heap: &mut [usize], mut place: usize, nodes: &[Node]) {
    let key = |node: usize| (nodes[node].weight, nodes[node].height);
    while let Some(&left) = heap.get(2 * place + 1) {
        let child = 2 * place + 1 + usize::from(heap.get(2 * place + 2).is_some_and(|&right| key(right) <= key(left)));
        if key(heap[place]) <= key(heap[child]) {
            break;
        }
        heap.swap(place, child);
        place = child;
    }
}

fn by_heap(counts: &[u32], limit: u8, lengths: &mut [u8]) {
    let (mut nodes, mut heap) =
        (leaves(counts), Vec::from_iter((0..counts.len()).filter(|&symbol| counts[symbol] > 0)));
    // zlib makes no code of fewer than two symbols, and adds dummies.
    while heap.len() < 2 {
        let next = heap.last().map_or(0, |&last| if last < 2 { last + 1 } else { 0 });
        nodes[next].weight = 1;
        heap.push(next);
    }
    (0..heap.len() / 2).rev().for_each(|place| sink(&mut heap, place, &nodes));
    let mut taken = Vec::new();
    while heap.len() > 1 {
        let lightest = heap.swap_remove(0);
        sink(&mut heap, 0, &nodes);
        taken.extend([lightest, heap[0]]);
        heap[0] = join(&mut nodes, [lightest, heap[0]]);
        sink(&mut heap, 0, &nodes);
    }
    let depths = depths(&nodes, &taken);
    taken.retain(|&node| node < counts.len());
    if taken.iter().any(|&symbol| depths[symbol] > limit) {
        assign_limited(&taken, &depths, limit, lengths);
    } else {
        lengths.copy_from_slice(&depths[..counts.len()]);
    }
}

fn by_sorting(counts: &[u32], limit: u8, lengths: &mut [u8]) {
    let (mut nodes, mut symbols) =
        (leaves(counts), Vec::from_iter((0..counts.len()).filter(|&symbol| counts[symbol] > 0)));
    symbols.sort_by_key(|&symbol| counts[symbol]);
    if let [only] = symbols[..] {
        lengths[only] = 1;
        return;
    }
    // Parents are made in order of weight, so two queues do the work of a heap. Ties go to the leaf.
    let (mut waiting, mut joined, mut taken) = (VecDeque::from(symbols.clone()), VecDeque::new(), Vec::new());
    while waiting.len() + joined.len() > 1 {
        let pair = [(); 2].map(|()| {
            let weight = |queue: &VecDeque<usize>| queue.front().map_or(u64::MAX, |&node| nodes[node].weight);
            if weight(&joined) < weight(&waiting) { joined.pop_front() } else { waiting.pop_front() }.unwrap_or(0)
        });
        taken.extend(pair);
        joined.push_back(join(&mut nodes, pair));
    }
    assign_limited(&symbols, &depths(&nodes, &taken), limit, lengths);
}
