//! Effort 0: walks that choose among 16 branches at a step (docs/format-tree.md, "Effort 0").
//!
//! A symbol takes about three steps instead of ten, and each step is a few vector operations.

use super::forks::{self, Branches};
use crate::format::entropy::range::Coder;

const BRANCHES: usize = 16;
const TOTAL: u32 = 1 << 15;
/// Each branch always has one part of the total, so that it can be coded. This is the rest, which adapts.
const SHARED: i16 = (TOTAL as usize - BRANCHES) as i16;
/// The two rates of adaptation, as shifts.
const SLOW: i32 = 7;
const FAST: i32 = 3;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Fork {
    /// Cumulative frequencies of the branches, learned at two rates. Their mean is used.
    slow: [i16; BRANCHES],
    fast: [i16; BRANCHES],
    /// The last symbol of each branch.
    lasts: [u16; BRANCHES],
    /// The fork that each branch leads to, or 0 for a leaf.
    links: [u16; BRANCHES],
}

#[derive(Default)]
pub struct Forks {
    forks: Vec<Fork>,
    has_avx2: bool,
}

impl Forks {
    pub fn new(weights: &[u64]) -> Self {
        Self { forks: forks::cut(weights).iter().map(Fork::new).collect(), has_avx2: crate::system::cpu::has_avx2() }
    }

    /// Encodes `symbol` or decodes one, and returns it.
    #[inline(always)]
    #[allow(unsafe_code, reason = "calls the vector twin, which makes decoding a sixth faster")]
    pub fn walk<C: Coder>(&mut self, coder: &mut C, symbol: u32) -> u32 {
        let mut link = 0;
        loop {
            let fork = &mut self.forks[link];
            // A decoder searches the cumulative frequencies, and an encoder the last symbols. Both take the first
            // branch whose limit reaches `point`.
            let point = if C::DECODES { coder.peek(TOTAL) as u16 + 1 } else { symbol as u16 };
            let (taken, start, end) = match self.has_avx2 {
                // SAFETY: `new` asked the processor.
                #[cfg(target_arch = "x86_64")]
                true => unsafe { fork.take_avx2::<C>(point) },
                _ => fork.take::<C>(point),
            };
            coder.narrow(start.into(), (end - start).into(), TOTAL);
            link = fork.links[taken].into();
            if link == 0 {
                return fork.lasts[taken].into();
            }
        }
    }
}

impl Fork {
    fn new(&Branches { lasts, links, weights }: &Branches) -> Self {
        let (whole, mut sum) = (weights.iter().sum::<u64>(), 0);
        let shares = weights.map(|weight| {
            sum += weight;
            (sum * SHARED as u64 / whole) as i16
        });
        Self { slow: shares, fast: shares, lasts, links }
    }

    /// Finds the branch that holds `point`, and adapts to it. Returns the branch, and where its part of the total
    /// started and ended before that.
    #[inline(always)]
    fn take<C: Coder>(&mut self, point: u16) -> (usize, u16, u16) {
        let ends: [u16; BRANCHES] =
            std::array::from_fn(|at| ((self.slow[at] as u16 + self.fast[at] as u16) >> 1) + at as u16 + 1);
        let limits = if C::DECODES { &ends } else { &self.lasts };
        let taken = limits.iter().filter(|&&limit| limit < point).count().min(BRANCHES - 1);
        // Move toward the distribution in which the taken branch has everything.
        for at in 0..BRANCHES {
            let target = if at >= taken { SHARED } else { 0 };
            self.slow[at] += (target - self.slow[at]) >> SLOW;
            self.fast[at] += (target - self.fast[at]) >> FAST;
        }
        (taken, taken.checked_sub(1).map_or(0, |before| ends[before]), ends[taken])
    }

    /// The same as `take`, to the bit.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    #[inline]
    fn take_avx2<C: Coder>(&mut self, point: u16) -> (usize, u16, u16) {
        use bytemuck::cast;
        use std::arch::x86_64::*;
        let (slow, fast): (__m256i, __m256i) = (cast(self.slow), cast(self.fast));
        let floors = _mm256_setr_epi16(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16);
        let ends = _mm256_add_epi16(_mm256_srli_epi16::<1>(_mm256_add_epi16(slow, fast)), floors);
        let limits = if C::DECODES { ends } else { cast(self.lasts) };
        // An unsigned `limit >= point`. Limits rise and the last one reaches any point, so the first set lane is taken.
        let reaches = _mm256_cmpeq_epi16(_mm256_max_epu16(limits, _mm256_set1_epi16(point as i16)), limits);
        let taken = _mm256_movemask_epi8(reaches).trailing_zeros() as usize / 2 % BRANCHES;
        // Scalar loads of the old frequencies are faster than taking lanes out of `ends`.
        let end = |at: usize| {
            ((self.slow[at % BRANCHES] as u16 + self.fast[at % BRANCHES] as u16) >> 1)
                .wrapping_add(at as u16)
                .wrapping_add(1)
        };
        let share = (taken, std::hint::select_unpredictable(taken == 0, 0, end(taken.wrapping_sub(1))), end(taken));
        let targets = _mm256_and_si256(reaches, _mm256_set1_epi16(SHARED));
        self.slow = cast(_mm256_add_epi16(slow, _mm256_srai_epi16::<SLOW>(_mm256_sub_epi16(targets, slow))));
        self.fast = cast(_mm256_add_epi16(fast, _mm256_srai_epi16::<FAST>(_mm256_sub_epi16(targets, fast))));
        share
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::entropy::range::{Decoder, encoded};

    #[test]
    fn vector_and_scalar_agree_to_the_bit() {
        let mut random = fastrand::Rng::with_seed(22);
        for count in [2, 16, 17, 65_535] {
            let weights: Vec<u64> = (0..count).map(|_| 1 << random.u32(..20)).collect();
            let symbols: Vec<u32> = (0..5000).map(|_| count - 1 - (random.u32(..count) >> random.u32(..16))).collect();
            let chosen = || Forks::new(&weights);
            let encode = |mut forks: Forks| {
                encoded(|encoder| symbols.iter().for_each(|&symbol| _ = forks.walk(encoder, symbol)))
            };
            let coded = encode(chosen());
            assert!(coded == encode(Forks { has_avx2: false, ..chosen() }));
            for mut forks in [chosen(), Forks { has_avx2: false, ..chosen() }] {
                let mut decoder = Decoder::new(&coded);
                assert!(symbols.iter().all(|&symbol| forks.walk(&mut decoder, 0) == symbol));
            }
        }
    }
}
