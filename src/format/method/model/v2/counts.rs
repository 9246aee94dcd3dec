//! What a context has seen at a node (docs/format-lexicon.md, "Counts").

use std::hint::select_unpredictable;

/// How often each side was taken of late: the left in the low four bits, the right in the high.
#[derive(Clone, Copy, Default)]
pub struct Counts(pub u8);

/// By counts, what follows each outcome.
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
    /// Those of the context with that `hash`: the ones in the slot, or none. A slot has the
    /// hash's top byte above them.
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
