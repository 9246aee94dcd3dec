//! A lexicon's words as a trie of tokens, with their frequencies (docs/format-lexicon.md, "Dictionary").
//!
//! It hints at how a word continues, so that the network need not spend its weights on spelling.

use crate::error::{Result, check};
use crate::format::method::model::tokens::Role;
use crate::format::wire::{Reader, bit_length};
use crate::system::cpu::prefetch;
use std::ops::Range;

pub const MAX_ENTRIES: usize = 1 << 20;
pub const MAX_GRADE: u8 = 63;
/// Weights are quantized to this many sizes. The first is for a weight of 0.
const SIZES: usize = 8;
/// A class is a pair of sizes. Hints have two sets of classes: for the nodes over the tails, and for the root.
pub const PREFIX_CLASSES: usize = SIZES * SIZES;
pub const HINT_CLASSES: usize = 2 * SIZES * SIZES;

/// The weight of each grade, which doubles three times in eight grades.
pub const WEIGHTS: [u32; MAX_GRADE as usize + 1] = {
    const EIGHTH_ROOTS: [u64; 8] = [256, 279, 304, 332, 362, 395, 431, 470];
    let (mut weights, mut grade) = ([0; MAX_GRADE as usize + 1], 1);
    while grade <= MAX_GRADE as usize {
        weights[grade] = (EIGHTH_ROOTS[3 * grade % 8] << (3 * grade / 8) >> 6) as u32;
        grade += 1;
    }
    weights
};

/// A node of the trie: the start of one or more words.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    /// Its last token.
    pub token: u16,
    /// The grades of the word that ends here, and of all longer words together.
    pub ending: u8,
    pub longer: u8,
    /// Its children end where those of the next entry start.
    pub first_child: u32,
}

type Packed = [u8; 6];

impl Entry {
    pub fn pack(self) -> Packed {
        let rest = self.first_child << 12 | u32::from(self.longer) << 6 | u32::from(self.ending);
        let ([a, b], [c, d, e, f]) = (self.token.to_le_bytes(), rest.to_le_bytes());
        [a, b, c, d, e, f]
    }

    #[inline(always)]
    fn unpack(&[a, b, c, d, e, f]: &Packed) -> Self {
        let rest = u32::from_le_bytes([c, d, e, f]);
        let (ending, longer) = (rest as u8 & MAX_GRADE, (rest >> 6) as u8 & MAX_GRADE);
        Self { token: u16::from_le_bytes([a, b]), ending, longer, first_child: rest >> 12 }
    }

    #[inline(always)]
    fn weights(self) -> [u32; 2] {
        [WEIGHTS[usize::from(self.ending)], WEIGHTS[usize::from(self.longer)]]
    }
}

/// The entries, borrowed from a lexicon file. The first ones have the numbers of their tokens.
#[derive(Clone, Copy)]
pub struct Dictionary<'a>(&'a [Packed]);

/// What the dictionary knows of the word so far.
#[derive(Clone, Copy, Default)]
pub struct Prefix {
    /// The weights of the word that ends here, and of all longer words together.
    weights: [u32; 2],
    /// The start and the end of its children among the entries.
    children: [u32; 2],
    /// Whether the last token is part of a word, even of one that the dictionary lacks.
    pub is_in_word: bool,
}

/// What the dictionary says of one decision.
#[derive(Clone, Copy)]
pub struct Hint {
    pub class: usize,
    /// The binary logarithm of the odds of going right, in 256ths.
    pub odds: i32,
}

#[inline(always)]
fn size(weight: u32) -> usize {
    const BY_BITS: [u8; 33] =
        [0, 1, 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 6, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7];
    usize::from(BY_BITS[bit_length(weight.into()) as usize]) % SIZES
}

#[inline(always)]
fn class([left, right]: [u32; 2]) -> usize {
    size(left) * SIZES + size(right)
}

/// The binary logarithm of `weight`, or of 4 if that is more, in 256ths. It is linear between powers of two.
#[inline(always)]
pub fn log2(weight: u32) -> i32 {
    let weight = weight.max(4);
    (256 * weight.ilog2() + (weight << weight.leading_zeros() >> 23 & 255)) as i32
}

impl Hint {
    /// The hint for a node whose sides have these weights.
    #[inline(always)]
    fn between(weights: [u32; 2]) -> Self {
        Self { class: class(weights), odds: log2(weights[1]) - log2(weights[0]) }
    }
}

impl Prefix {
    /// A prefix that the dictionary lacks.
    #[inline(always)]
    pub fn unknown(is_in_word: bool) -> Self {
        Self { is_in_word, ..Self::default() }
    }

    #[inline(always)]
    pub fn class(self) -> usize {
        class(self.weights)
    }

    /// The hint at the root of the tree, which decides whether the word continues.
    #[inline(always)]
    pub fn hint(self) -> Hint {
        Hint { class: PREFIX_CLASSES + self.class(), ..Hint::between(self.weights) }
    }
}

impl<'a> Dictionary<'a> {
    pub fn read(input: &mut Reader<'a>, tokens: usize) -> Result<Self> {
        let count = input.size(MAX_ENTRIES)?;
        check(count > tokens, "a dictionary lacks tokens")?;
        Ok(Self(input.bytes(count * size_of::<Packed>())?.as_chunks().0))
    }

    /// A range that is out of order or out of bounds is empty.
    #[inline(always)]
    fn children(self, prefix: Prefix) -> &'a [Packed] {
        self.0.get(prefix.children[0] as usize..prefix.children[1] as usize).unwrap_or_default()
    }

    /// The prefix that results from appending `token` to `before`.
    #[inline(always)]
    pub fn after(self, before: Prefix, token: u16, role: Role) -> Prefix {
        let index = match role {
            Role::Head => Some(usize::from(token)),
            Role::Tail => {
                let children = self.children(before);
                let at = count_up_to(children, token.into());
                let is_found = at > 0 && Entry::unpack(&children[at - 1]).token == token;
                is_found.then(|| before.children[0] as usize + at - 1)
            }
            _ => return Prefix::default(),
        };
        let Some([entry, next]) = index.and_then(|index| self.0[index..].first_chunk()) else {
            return Prefix::unknown(true);
        };
        let (entry, next) = (Entry::unpack(entry), Entry::unpack(next));
        prefetch(self.0.as_ptr().wrapping_add(entry.first_child as usize));
        Prefix { weights: entry.weights(), children: [entry.first_child, next.first_child], is_in_word: true }
    }

    /// Visits, depth first, each prefix that starts with one of the first `tokens` tokens. `visit` gets the prefix's
    /// tokens, and the grade of the word that ends there or 0. It trusts the links, so it is for built-in lexicons.
    pub fn for_each_prefix(self, tokens: usize, mut visit: impl FnMut(&[u16], u8)) {
        // `pending` holds the unvisited siblings at each depth of `path`.
        let (mut path, mut pending) = (Vec::new(), Vec::from_iter(Some(0..tokens)));
        while let Some(siblings) = pending.last_mut() {
            let Some(index) = siblings.next() else {
                pending.pop();
                path.pop();
                continue;
            };
            let (entry, next) = (Entry::unpack(&self.0[index]), Entry::unpack(&self.0[index + 1]));
            path.push(entry.token);
            visit(&path, entry.ending);
            if entry.first_child < next.first_child {
                pending.push(entry.first_child as usize..next.first_child as usize);
            } else {
                path.pop();
            }
        }
    }

    /// The tails that are known to follow `prefix`. `sums` is scratch space.
    #[inline(always)]
    pub fn tails(self, prefix: Prefix, sums: &'a mut Vec<u32>) -> Tails<'a> {
        let entries = self.children(prefix);
        sums.clear();
        Tails { entries, sums, below: 0..entries.len(), cut: 0 }
    }
}

/// How many of the sorted `entries` have a token up to `limit`. The binary search is written out because a lexicon's
/// entries may be unsorted, and then the standard library's result could change between versions.
#[inline(always)]
fn count_up_to(entries: &[Packed], limit: u32) -> usize {
    let (mut start, mut length) = (0, entries.len());
    while length > 0 {
        let half = length / 2;
        let is_within = u32::from(Entry::unpack(&entries[start + half]).token) <= limit;
        start += usize::from(is_within) * (length - half);
        length = half;
    }
    start
}

/// The known tails below the current node of the tree, during a walk.
pub struct Tails<'a> {
    entries: &'a [Packed],
    /// Prefix sums of the entries' weights. They are computed on first use, since most words end without needing them.
    sums: &'a mut Vec<u32>,
    /// The entries below the node, and the first of those that is to its right.
    below: Range<usize>,
    cut: usize,
}

impl Tails<'_> {
    fn add_up(&mut self) {
        let mut sum = 0u32;
        self.sums.push(sum);
        self.sums.extend(self.entries.iter().map(|entry| {
            let [ending, longer] = Entry::unpack(entry).weights();
            sum = sum.wrapping_add(ending + longer);
            sum
        }));
    }

    /// The hint at `node`, or none once no known tail is left. Call [`Tails::take`] with the decision next.
    #[inline(always)]
    pub fn hint(&mut self, node: u32) -> Option<Hint> {
        let Range { start, end } = self.below;
        self.cut = start + count_up_to(&self.entries[start..end], node);
        if start == end {
            return None;
        }
        if self.sums.is_empty() {
            self.add_up();
        }
        let middle = self.sums[self.cut];
        let weights = [middle.wrapping_sub(self.sums[start]), self.sums[end].wrapping_sub(middle)];
        Some(Hint::between(weights))
    }

    #[inline(always)]
    pub fn take(&mut self, right: bool) {
        self.below = if right { self.cut..self.below.end } else { self.below.start..self.cut };
    }
}
