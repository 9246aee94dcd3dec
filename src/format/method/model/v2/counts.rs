//! A bit history in one byte: what a context has seen at a node (docs/format-lexicon.md, "Counts").

use std::hint::select_unpredictable;

/// How often each side was taken recently: the left in the low four bits, the right in the high four.
#[derive(Clone, Copy, Default)]
pub struct Counts(pub u8);

/// The state table: for each value of the counts, the next one after each outcome.
static NEXT: [[u8; 2]; 256] = {
    // What is left of a count when the other side is taken.
    const FADED: [u8; 16] = [0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 7, 8, 8, 9, 9, 10];
    let (mut next, mut counts) = ([[0; 2]; 256], 0);
    while counts < 256 {
        let (left, right) = (counts % 16, counts / 16);
        next[counts][0] = (left + (left < 15) as usize) as u8 | FADED[right] << 4;
        next[counts][1] = FADED[left] | ((right + (right < 15) as usize) as u8) << 4;
        counts += 1;
    }
    next
};

impl Counts {
    /// The counts of the context with this `hash`, or zeros if `slot` belongs to another. The high byte of a slot is
    /// the top byte of its context's hash.
    #[inline(always)]
    pub fn find(slot: u16, hash: u32) -> Self {
        Self(select_unpredictable(u32::from(slot >> 8) == hash >> 24, slot as u8, 0))
    }

    #[inline(always)]
    pub fn to_slot(self, hash: u32) -> u16 {
        ((hash >> 24) as u16) << 8 | u16::from(self.0)
    }

    #[inline(always)]
    pub fn updated(self, right: bool) -> Self {
        Self(NEXT[usize::from(self.0)][usize::from(right)])
    }
}
