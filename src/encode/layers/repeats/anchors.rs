//! Content-defined anchors: positions picked by a hash of their bytes, so that a repeat has them where its source does.
//!
//! Only anchors go into the hash table, which keeps it small and the search fast.

use crate::system::cpu::{accelerated, prefetch};
use crate::system::scratch::Scratch;
use std::array::from_fn;
use std::ops::Range;

/// This many bytes are searched at once, so that the cache misses for their slots overlap.
const STRETCH: usize = 2048;
/// The most bytes that an anchor's hash covers.
const WINDOW: usize = 32;

/// A likely match: the bytes at `at` hash like those at the earlier `source`.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub at: usize,
    pub source: usize,
}

pub struct Anchors<'a> {
    text: &'a [u8],
    /// If set, one position in 32 is an anchor and its hash covers 32 bytes; otherwise both are 16. Sparse anchors are
    /// enough for long repeats.
    are_sparse: bool,
    /// The hash table. A slot has the last position that fell into it, and more bits of its hash as a tag.
    slots: Scratch<[u32; 2]>,
    /// How much of the text has been searched.
    searched: usize,
    /// The matches in the last stretch that are still to be returned, in reverse order.
    found: Vec<Anchor>,
    /// The place and the hash of each anchor in a stretch.
    picked: Vec<(usize, u64)>,
}

/// A bit for each of the first 64 positions of `bytes`, set if a cheap hash there has no bit of `mask`.
#[inline(always)]
fn picked_places(bytes: &[u8; 64 + WINDOW], mask: u8) -> u64 {
    let hash = |at: usize| bytes[at].wrapping_mul(5).wrapping_add(bytes[at + 1].wrapping_mul(3)) ^ bytes[at + 3];
    let flags: [u8; 64] = from_fn(|at| u8::from(hash(at).wrapping_add(bytes[at + 6]) & mask == 0));
    // The product gathers the low bits of eight bytes into the top one.
    let gather = |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |places, eight| places << 8 | gather(eight))
}

#[inline(always)]
fn hash(window: &[u8]) -> u64 {
    let mix = |sum: u64, eight: &[u8; 8]| {
        (sum.rotate_left(29) ^ u64::from_le_bytes(*eight)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    window.as_chunks().0.iter().fold(0, mix)
}

impl<'a> Anchors<'a> {
    pub fn new(text: &'a [u8], are_sparse: bool) -> Self {
        let slots = Scratch::zeroed((text.len() / 32).clamp(1 << 10, 1 << 19).next_power_of_two());
        Self { text, are_sparse, slots, searched: 0, found: Vec::new(), picked: Vec::new() }
    }

    #[inline(always)]
    fn search_stretch(&mut self) {
        let slots = &mut self.slots[..];
        let (shift, mask) = (64 - slots.len().ilog2(), if self.are_sparse { 31 } else { 15 });
        for start in (self.searched..self.searched + STRETCH).step_by(64) {
            let Some(bytes) = self.text.get(start..).and_then(<[u8]>::first_chunk) else { break };
            // Keep only the first of adjacent positions, or a run of one byte could be all anchors.
            let places = picked_places(bytes, mask);
            let mut places = places & !(places << 1);
            while places != 0 {
                let at = places.trailing_zeros() as usize;
                let hash =
                    if self.are_sparse { hash(&bytes[at..at + WINDOW]) } else { hash(&bytes[at..at + WINDOW / 2]) };
                prefetch(slots.as_ptr().wrapping_add((hash >> shift) as usize));
                self.picked.push((start + at, hash));
                places &= places - 1;
            }
        }
        for (at, hash) in self.picked.drain(..) {
            // A tag is odd, so that it never matches an empty slot.
            let tag = (hash >> 12) as u32 | 1;
            let [source, known] = std::mem::replace(&mut slots[(hash >> shift) as usize], [at as u32, tag]);
            if known == tag {
                self.found.push(Anchor { at, source: source as usize });
            }
        }
        self.found.reverse();
        self.searched += STRETCH;
    }

    /// The next anchor within `places` that matches an earlier one. Anchors before `places` are dropped for good.
    pub fn next_within(&mut self, places: Range<usize>) -> Option<Anchor> {
        loop {
            match self.found.pop_if(|anchor| anchor.at < places.end) {
                Some(anchor) if anchor.at >= places.start => return Some(anchor),
                Some(_) => {}
                None if !self.found.is_empty() || self.searched >= places.end => return None,
                None => accelerated(
                    #[inline(always)]
                    || self.search_stretch(),
                ),
            }
        }
    }
}
