//! Predicting how a share divides between the sides of a split.
//!
//! A binary decision starts from prior odds, which follow from the room left on each side. Each of seven hashed
//! contexts adds a learned logit.

use super::share::{Share, Split};
use crate::format::entropy::logistic::{hash, prediction_error, squash};
use crate::format::entropy::range::Coder;

const SLOT_BITS: u32 = 18;
const CONTEXTS: usize = 7;

/// A slot's learning rate, which falls with its uses.
static RATES: [i32; 256] = {
    let (mut rates, mut uses) = ([0; 256], 0);
    while uses < 256 {
        rates[uses] = 3600 / (uses as i32 + 16) + 10;
        uses += 1;
    }
    rates
};

/// About the binary logarithm of `value`, which is not 0, in 256ths.
#[inline]
fn log(value: u32) -> i32 {
    let fraction = (value << value.leading_zeros() >> 23 & 255) as i32;
    // Linear between powers of two, plus a parabola that corrects most of the error.
    value.ilog2() as i32 * 256 + fraction + ((fraction * (256 - fraction) * 89) >> 16)
}

/// The contexts of a share, as seen from the side with less room. Each is the index of its first slot.
#[inline]
fn contexts(split: &Split, share: &Share) -> [u32; CONTEXTS] {
    let (side, count) = (split.narrow_side(), share.count);
    let (narrow, wide) = (split.room[side], split.room[1 - side]);
    // Which sides are too small to take the whole share.
    let bounds = 2 * u32::from(count > wide) + u32::from(count > narrow);
    let (rough, fine) = (4 * count.min(3) + bounds, 4 * (count + 1).ilog2() + bounds);
    // How many intervals of the next order a side has, and their mean size.
    let spread = |side: usize| {
        let (rows, contexts) = (split.rows[side], split.contexts[side]);
        8 * contexts.ilog2().min(4) + ((log(rows) - log(contexts)) >> 8).min(5) as u32
    };
    let neighbours = u32::from(share.neighbours >> side & 1 | (share.neighbours >> (1 - side) & 1) << 1);
    let last_side = split.last_side.map_or(2, |last| (last ^ side) as u32);
    let rarity = log(narrow + wide) - log(count);
    // The logarithm of the count that the narrow side would get in proportion to its room.
    let expected = ((log(narrow) - rarity + 4096).max(0) >> 7) as u32;
    let order = (split.order + 1).ilog2();
    // Each context is four fields of a byte.
    let fields = [
        [count.min(8), narrow.min(8), wide.min(12), split.unplaced.min(5)],
        [rough, spread(side), spread(1 - side), 0],
        [fine, neighbours, u32::from(share.partings & 7), 0],
        [rough, split.outcomes & 63, last_side, 0],
        [count.min(2), order.min(2), u32::from(share.symbol >> 8), u32::from(share.symbol & 255)],
        [bounds, expected, split.contexts[side].ilog2().min(5), 0],
        [rough, (rarity >> 7).min(12) as u32, order, split.symbols.ilog2().min(6)],
    ];
    std::array::from_fn(|number| {
        hash(fields[number].iter().fold(0, |packed, field| packed << 8 | field), number as u32) >> (32 - SLOT_BITS)
    })
}

pub struct ShareModel {
    /// Each is a logit in units of 2^-27, whose low 8 bits count its uses instead.
    slots: Vec<i32>,
}

impl ShareModel {
    pub fn new() -> Self {
        Self { slots: vec![0; 1 << SLOT_BITS] }
    }

    /// Codes `bit`, whose `odds` before any learning are a binary logarithm in 256ths.
    #[inline]
    fn decide(&mut self, coder: &mut impl Coder, contexts: &[u32; CONTEXTS], node: u32, odds: i32, bit: bool) -> bool {
        let places = contexts.map(|first| (first + node) as usize % (1 << SLOT_BITS));
        let learned: i32 = places.iter().map(|&place| self.slots[place] >> 16).sum();
        // Two thirds is about ln 2, which turns a binary logarithm into a logit.
        let p = squash(odds * 2 / 3 + (learned >> 3));
        let bit = coder.bit(bit, p);
        for place in places {
            let (slot, error) = (&mut self.slots[place], prediction_error(bit, p));
            let uses = *slot & 255;
            *slot = slot.saturating_add(((error * RATES[uses as usize] + 128) & !255) + i32::from(uses < 255));
        }
        bit
    }

    /// Codes and returns `left`: how many of the share's occurrences go to the first side of `split`.
    #[inline]
    pub fn code(&mut self, coder: &mut impl Coder, split: &Split, share: &Share, left: u32) -> u32 {
        let (side, count) = (split.narrow_side(), share.count);
        let (narrow, wide) = (split.room[side], split.room[1 - side]);
        let mirrored = |part: u32| if side == 0 { part } else { count - part };
        // `part` is the narrow side's count, which the room on both sides bounds.
        let (mut least, mut most, part) = (count.saturating_sub(wide), count.min(narrow), mirrored(left));
        if least == most {
            return mirrored(least);
        }
        // A symbol's occurrences mostly stay together, so the two extremes are tried first.
        let contexts = contexts(split, share);
        if self.decide(coder, &contexts, 0, log(wide) - log(narrow) - log(count) / 2, part == least) {
            return mirrored(least);
        }
        least += 1;
        if least == most || self.decide(coder, &contexts, 1, -log(most - least), part == most) {
            return mirrored(most);
        }
        most -= 1;
        // Then a binary search, which cuts first at the proportional count and later at geometric means.
        let (mut cut, mut path) = ((u64::from(count) * u64::from(narrow) / u64::from(narrow + wide)) as u32, 1);
        while least < most {
            cut = cut.clamp(least, most - 1);
            let is_above = self.decide(coder, &contexts, 1 + path, log(most - cut) - log(cut + 1 - least), part > cut);
            (least, most) = if is_above { (cut + 1, most) } else { (least, cut) };
            path = (2 * path + u32::from(is_above)).min(8);
            cut = (u64::from(least) * u64::from(most)).isqrt() as u32;
        }
        mirrored(least)
    }
}
