//! A list of symbols as the in-order sequence of a splay tree with subtree sizes.
//!
//! A symbol's node is found by its number, so nothing is searched for. With `KEYED`, each
//! symbol also has a key, and the first one below a limit can be found.

const NIL: usize = 0;

/// Node 0 stands for none: its size stays 0, and its parent is written but never read.
#[derive(Clone, Copy, Default)]
struct Node {
    children: [u32; 2],
    parent: u32,
    size: u32,
}

pub struct Splay<const KEYED: bool = false> {
    nodes: Vec<Node>,
    root: usize,
    /// Each node's key, and the least in its subtree.
    keys: Vec<(u32, u32)>,
}

impl<const KEYED: bool> Splay<KEYED> {
    /// The symbols from `first` up to `alphabet`, in order. Lower ones may be put in later.
    pub fn new(first: u32, alphabet: u32) -> Self {
        let count = alphabet as usize + 1;
        let mut splay =
            Self { nodes: vec![Node::default(); count], root: NIL, keys: vec![(0, 0); if KEYED { count } else { 1 }] };
        splay.keys[NIL].1 = u32::MAX;
        // Build it balanced. Symbol `s` is node `s + 1`.
        let mut pending = vec![(first as usize + 1, count, NIL, 0)];
        while let Some((start, end, parent, side)) = pending.pop() {
            if start < end {
                let middle = start.midpoint(end);
                splay.nodes[middle].size = (end - start) as u32;
                splay.attach(parent, side, middle);
                pending.extend([(start, middle, middle, 0), (middle + 1, end, middle, 1)]);
            }
        }
        splay.root = std::mem::take(&mut splay.nodes[NIL].children[0]) as usize;
        splay
    }

    #[inline(always)]
    fn child(&self, node: usize, side: usize) -> usize {
        self.nodes[node].children[side] as usize
    }

    #[inline(always)]
    fn left_size(&self, node: usize) -> u32 {
        self.nodes[self.child(node, 0)].size
    }

    #[inline(always)]
    fn attach(&mut self, parent: usize, side: usize, child: usize) {
        self.nodes[parent].children[side] = child as u32;
        self.nodes[child].parent = parent as u32;
    }

    /// Gives `node` these children, of which the first goes to `side`.
    #[inline(always)]
    fn adopt(&mut self, node: usize, side: usize, first: usize, second: usize) {
        self.attach(node, side & 1, first);
        self.attach(node, !side & 1, second);
        self.nodes[node].size = self.nodes[first].size + self.nodes[second].size + 1;
        if KEYED {
            self.keys[node].1 = self.keys[node].0.min(self.keys[first].1).min(self.keys[second].1);
        }
    }

    /// Splays `node` to the top, and returns its left and right subtrees without linking them to it.
    #[inline(always)]
    fn split(&mut self, node: usize) -> [usize; 2] {
        let mut parts = self.nodes[node].children.map(|child| child as usize);
        let (mut below, mut parent) = (node, self.nodes[node].parent as usize);
        while parent != NIL {
            let side = usize::from(self.child(parent, 1) == below);
            let (grandparent, sibling) = (self.nodes[parent].parent as usize, self.child(parent, 1 - side));
            if grandparent != NIL && self.child(grandparent, side) == parent {
                // Zig-zig: the rotation that halves the depth of the path.
                let above = self.nodes[grandparent].parent as usize;
                self.adopt(grandparent, side, sibling, self.child(grandparent, 1 - side));
                self.adopt(parent, side, parts[1 - side], grandparent);
                (parts[1 - side], below, parent) = (parent, grandparent, above);
            } else {
                self.adopt(parent, side, parts[1 - side], sibling);
                (parts[1 - side], below, parent) = (parent, parent, grandparent);
            }
        }
        parts
    }

    /// Makes `node` the root, with these subtrees.
    #[inline(always)]
    fn crown(&mut self, node: usize, left: usize, right: usize) {
        self.adopt(node, 0, left, right);
        self.nodes[node].parent = NIL as u32;
        self.root = node;
    }

    #[inline]
    fn node_at(&self, mut rank: u32) -> usize {
        let mut node = self.root;
        loop {
            let left = self.left_size(node);
            if rank == left {
                return node;
            }
            let goes_right = rank > left;
            rank -= (left + 1) * u32::from(goes_right);
            node = self.child(node, usize::from(goes_right));
        }
    }

    pub fn contains(&self, symbol: u32) -> bool {
        self.nodes[symbol as usize + 1].size > 0
    }

    /// Takes out a symbol that is in the list, and returns the rank that it had.
    #[inline]
    pub fn take(&mut self, symbol: u32) -> u32 {
        let [left, right] = self.split(symbol as usize + 1);
        let rank = self.nodes[left].size;
        self.nodes[symbol as usize + 1].size = 0;
        self.nodes[right].parent = NIL as u32;
        if right == NIL {
            self.nodes[left].parent = NIL as u32;
            self.root = left;
        } else {
            // The next symbol of the list becomes the root that joins the two subtrees.
            let mut first = right;
            while self.child(first, 0) != NIL {
                first = self.child(first, 0);
            }
            let [_, rest] = self.split(first);
            self.crown(first, left, rest);
        }
        rank
    }

    /// The symbol at a rank within the list. The caller goes on to take it, which pays for the descent.
    #[inline]
    pub fn at(&self, rank: u32) -> u32 {
        self.node_at(rank) as u32 - 1
    }

    #[inline]
    pub fn push_front(&mut self, symbol: u32) {
        self.crown(symbol as usize + 1, NIL, self.root);
    }
}

impl Splay<true> {
    /// Puts `symbol` with `key` before the first one whose key is below `limit`, but no further
    /// back than `rank`.
    pub fn insert(&mut self, symbol: u32, key: u32, limit: u32, mut rank: u32) {
        let (mut node, mut passed, mut next, mut deepest) = (self.root, 0, NIL, NIL);
        while node != NIL {
            let here = passed + self.left_size(node);
            // Go left if this node, or any in its left subtree, is one that the symbol must precede.
            let goes_before = here >= rank || self.keys[node].0 < limit || self.keys[self.child(node, 0)].1 < limit;
            if goes_before {
                (next, rank) = (node, rank.min(here))
            } else {
                passed = here + 1
            }
            (deepest, node) = (node, self.child(node, usize::from(!goes_before)));
        }
        // It joins as a leaf and rises from there, which pays for the descent.
        let new = symbol as usize + 1;
        self.keys[new].0 = key;
        self.nodes[new] = Node { children: [NIL as u32; 2], parent: deepest as u32, size: 1 };
        if deepest != NIL {
            self.nodes[deepest].children[usize::from(next != deepest)] = new as u32;
        }
        let [left, right] = self.split(new);
        self.crown(new, left, right);
    }
}

#[test]
fn agrees_with_a_plain_list() {
    let mut random = fastrand::Rng::with_seed(14);
    for alphabet in [1, 2, 3, 10, 1000] {
        let (mut splay, mut list) = (Splay::<false>::new(0, alphabet), Vec::from_iter(0..alphabet));
        for _ in 0..5000 {
            let rank = random.u32(..alphabet) >> random.u32(..8);
            let symbol = list.remove(rank as usize);
            assert_eq!((splay.at(rank), splay.take(symbol), splay.contains(symbol)), (symbol, rank, false));
            splay.push_front(symbol);
            list.insert(0, symbol);
        }
    }
}
