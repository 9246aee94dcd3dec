//! A trie over symbols of any alphabet, for dictionaries and contexts.

use ahash::AHashMap;

/// The roots are the first nodes. The others are numbered in the order of their creation.
pub struct Trie {
    children: AHashMap<(u32, u32), u32>,
    roots: u32,
}

impl Trie {
    pub fn new(roots: u32) -> Self {
        Self { children: AHashMap::new(), roots }
    }

    #[inline]
    pub fn child(&self, node: u32, symbol: u32) -> Option<u32> {
        self.children.get(&(node, symbol)).copied()
    }

    /// The child, which is created if need be, and whether it is new.
    #[inline]
    pub fn grow(&mut self, node: u32, symbol: u32) -> (u32, bool) {
        let next = self.roots + self.grown();
        let child = *self.children.entry((node, symbol)).or_insert(next);
        (child, child == next)
    }

    /// How many nodes there are besides the roots.
    pub fn grown(&self) -> u32 {
        self.children.len() as u32
    }

    pub fn clear(&mut self) {
        self.children.clear();
    }
}
