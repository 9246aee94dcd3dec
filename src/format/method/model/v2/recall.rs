//! The recall: a nearest-neighbour cache over the LSTM's recent states (docs/format-lexicon.md, "Recall").
//!
//! Each similar state votes for the token that followed it. That finds a phrase again in another grammatical form,
//! where no context of tokens does.

use super::dictionary::log2;
use super::network::{FEATURES, Features};
use crate::format::vectors::{Sums, Vector, Vectors, WIDTH};
use crate::format::wire::bit_length;

/// This many of the latest states are kept. More gain next to nothing.
const STATES: usize = 512;
/// This many states are compared at once.
const GROUP: usize = WIDTH / 2;
/// A vote halves with each 2^13 of distance. This shift turns a distance into eighths of a halving.
const HALVING_SHIFT: u32 = 13 - 3;
/// A state that is five halvings beyond the nearest has no vote.
const MAX_EIGHTHS: i32 = 5 * 8;

/// States that are interleaved for SIMD.
struct Group {
    /// For each pair of features, those of each state.
    pairs: [[[i16; 2]; GROUP]; FEATURES / 2],
    /// Half of each state's squared length, negated.
    offsets: Sums,
    /// The token that followed each state.
    tokens: [u16; GROUP],
}

#[derive(Default)]
pub struct Recall {
    groups: Vec<Group>,
    count: usize,
    closeness: Vec<Sums>,
}

#[derive(Clone, Copy)]
pub struct Vote {
    pub token: u16,
    weight: u32,
}

/// A state as it is compared: the features in 64ths, so that sums of their products cannot overflow.
#[derive(Default)]
pub struct Key(Features);

impl Key {
    #[inline(always)]
    pub fn new(v: impl Vectors, mut features: Features) -> Self {
        features.iter_mut().for_each(|vector| *vector = v.times(*vector, [1 << 11; WIDTH]));
        Self(features)
    }

    #[inline(always)]
    fn half_square(&self) -> i32 {
        self.0.as_flattened().iter().map(|&feature| i32::from(feature).pow(2)).sum::<i32>() / 2
    }

    fn pairs(&self) -> &[[i16; 2]] {
        self.0.as_flattened().as_chunks().0
    }
}

/// `16384 / 2^(eighths / 8)`.
fn weight(eighths: i32) -> u32 {
    const FIRST: [u32; 8] = [16384, 15024, 13777, 12634, 11585, 10624, 9742, 8933];
    FIRST[eighths as usize % 8].checked_shr(eighths as u32 / 8).unwrap_or(0)
}

impl Recall {
    /// Stores `key` with the token that followed it, in place of the oldest state.
    #[inline(always)]
    pub fn remember(&mut self, key: &Key, token: u16) {
        let (group, place) = (self.count % STATES / GROUP, self.count % GROUP);
        if group == self.groups.len() {
            self.groups.push(Group { pairs: [[[0; 2]; GROUP]; FEATURES / 2], offsets: [0; GROUP], tokens: [0; GROUP] });
        }
        let group = &mut self.groups[group];
        group.pairs.iter_mut().zip(key.pairs()).for_each(|(pairs, &pair)| pairs[place] = pair);
        (group.offsets[place], group.tokens[place]) = (-key.half_square(), token);
        self.count += 1;
    }

    /// Sets `votes` to those of the states near `key`, sorted by token.
    #[inline(always)]
    pub fn vote(&mut self, v: impl Vectors, key: &Key, votes: &mut Vec<Vote>) {
        let mut spread = [[0; WIDTH]; FEATURES / 2];
        spread.iter_mut().zip(key.pairs()).for_each(|(vector, &pair)| *vector = bytemuck::cast([pair; GROUP]));
        // The closeness of a state `k` is `key · k - k · k / 2`: a constant less half their squared distance.
        self.closeness.clear();
        for group in &self.groups {
            let mut sums = group.offsets;
            for (&pairs, &pair) in group.pairs.iter().zip(&spread) {
                sums = v.add_products(sums, bytemuck::cast::<_, Vector>(pairs), pair);
            }
            self.closeness.push(sums);
        }
        let closeness = &self.closeness.as_flattened()[..self.count.min(STATES)];
        let closest = closeness.iter().copied().max().unwrap_or(0);
        // All votes count for less if even the nearest state is far.
        let farness = (key.half_square() - closest).max(0) >> (HALVING_SHIFT + 1);
        // Each index is written, and kept only if its state is near: a branch would often be mispredicted.
        let (mut near, mut count) = ([0u16; STATES], 0);
        for (place, closeness) in (0..).zip(closeness) {
            near[count % STATES] = place;
            count += usize::from(closest - closeness < MAX_EIGHTHS << HALVING_SHIFT);
        }
        votes.clear();
        votes.extend(near[..count].iter().map(|&place| usize::from(place)).map(|place| Vote {
            token: self.groups[place / GROUP].tokens[place % GROUP],
            weight: weight(farness + ((closest - closeness[place]) >> HALVING_SHIFT)),
        }));
        votes.sort_unstable_by_key(|vote| vote.token);
    }
}

/// Splits the sorted `votes` into those left and those right of `node`.
#[inline(always)]
pub fn sides(votes: &[Vote], node: u32) -> [&[Vote]; 2] {
    votes.split_at(votes.partition_point(|vote| u32::from(vote.token) <= node)).into()
}

/// The size of each side's votes, in four bits each, and the logit of going right if there is any vote.
#[inline(always)]
pub fn tally(sides: [&[Vote]; 2]) -> (u8, Option<i32>) {
    let [left, right] = sides.map(|votes| votes.iter().map(|vote| vote.weight).sum::<u32>());
    let size = |weight: u32| bit_length((weight / 4).into()).min(15) as u8;
    // Smoothing, so that a side without votes is not impossible.
    let doubt = (left + right) / 64 + 4;
    // 177 / 256 is ln 2, which turns a binary logarithm into a logit.
    let logit = (left + right > 0).then(|| ((log2(right + doubt) - log2(left + doubt)) * 177) >> 8);
    (size(left) << 4 | size(right), logit)
}
