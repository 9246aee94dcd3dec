//! One step of a walk at effort 5: a softmax over 16 branches (docs/format-tree.md, "Steps").
//!
//! A branch's *age* is the logarithm of how many walks ago it was last taken, and its *gap* is the age that it had
//! then. Its logit is a bias plus a weighted sum of two inputs: the age, and the greater of age and gap. Biases and
//! weights learn by gradient descent. Logits and ages are in 2,048ths of a bit, and weights in 32,768ths.

use super::forks::Branches;
use crate::format::entropy::range::Coder;
use crate::format::vectors::{Unsigned, Vector, Vectors, WIDTH};
use bytemuck::{Pod, Zeroable};
use std::num::NonZero;

/// This many steps are taken side by side: one at the root, one at a child of the root, and one further down.
pub const TIERS: usize = 3;

const ONE: i16 = 2048;
/// The usual age in each tier. Ages count from there, so that a weight does not act as a bias too.
const CENTRES: [i16; TIERS] = [3 * ONE, 6 * ONE, 9 * ONE];
/// Negative, since a branch that has not been taken for long is less likely.
const FIRST_WEIGHT: i16 = -8500;
/// The coder divides its range into this many parts.
const PARTS: u32 = 1 << 16;
/// The error of a branch that had no chance and was taken, which sets how fast weights learn.
const FULL_ERROR: i16 = 1024;
/// The share of its error that a bias moves by, in 32,768ths.
const BIAS_RATE: i16 = 2800;
const SUCCESSOR_RATE: i16 = 1400;
/// In 128ths of a bit. The likeliest branch gets a size of nearly 2^12, so 16 sizes fit 16 bits, and none is below 1.
const MIN_EXPONENT: i16 = -1535;

/// The one-hot target for each branch.
static TAKEN_ERRORS: [Vector; WIDTH] = {
    let (mut errors, mut taken) = ([[0; WIDTH]; WIDTH], 0);
    while taken < WIDTH {
        errors[taken][taken] = FULL_ERROR;
        taken += 1;
    }
    errors
};

/// Reciprocals that turn a branch's size into its share of the full error, in 32,768ths.
/// The index is a 64th of the sum of the sizes, and is at least 63.
static ERROR_SCALES: [i16; 1024] = {
    let (mut scales, mut sum) = ([0; 1024], 63);
    while sum < 1024 {
        scales[sum] = (((FULL_ERROR as usize) << 15) / (64 * sum + 32)) as i16;
        sum += 1;
    }
    scales
};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Fork {
    biases: Vector,
    /// When each branch was last taken, in walks; and the age that it had then.
    times: Unsigned,
    gaps: Vector,
    /// What each branch adds to the weights that its tier shares.
    weights: [Vector; 2],
    links: Unsigned,
    lasts: Unsigned,
    /// Makes the size a power of two.
    padding: Unsigned,
}

/// An entry for every possible link, so that indexing needs no bounds check.
pub type Forks = [Fork; 1 << 16];

/// The fork of a tier that has nothing to do. Its first branch is all but certain, and leads nowhere.
pub const IDLE: u16 = u16::MAX;

/// The binary logarithm in 2,048ths, interpolated linearly between powers of two.
fn log2(weight: u64) -> i32 {
    (weight.ilog2() as i32 - 1) * i32::from(ONE) + (weight << 11 >> weight.ilog2()) as i32
}

impl Fork {
    /// `whole` is the weight of the root.
    fn new(&Branches { lasts, links, weights }: &Branches, whole: u64) -> Self {
        let heaviest = log2(weights.into_iter().fold(1, u64::max));
        let bias = |weight| (log2(weight) - heaviest).max(-12 * i32::from(ONE)) as i16;
        Self {
            biases: weights.map(|weight| if weight == 0 { i16::MIN } else { bias(weight) }),
            times: [0x8000; WIDTH],
            gaps: [(log2(whole) - heaviest).min(14 * i32::from(ONE)) as i16; WIDTH],
            links,
            lasts,
            ..Self::zeroed()
        }
    }
}

/// A step that is to be taken.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub fork: u16,
    /// The number of its walk.
    pub now: u16,
    /// The branch that the previous walk took at the root.
    pub last_branch: u8,
    /// The symbol to encode.
    pub given: u16,
}

/// A step that has been taken.
#[derive(Clone, Copy, Default)]
pub struct Taken {
    pub branch: usize,
    /// The next fork, or 0 if the walk has ended at `symbol`.
    pub link: u16,
    pub symbol: u16,
    /// The branch's age and its gap, before it was taken.
    pub ages: [i16; 2],
}

pub struct StepModel<'a> {
    forks: &'a mut Forks,
    /// Two for each tier.
    shared_weights: [i16; 8],
    /// More biases for the first two tiers: by the fork, and the branch that the previous walk took at the root.
    successors: [[Vector; WIDTH]; 2 * WIDTH],
}

/// Evaluates an expression for each tier, as an array. Doing each operation for all tiers before the next one gives
/// the processor three independent chains of instructions.
macro_rules! each {
    ($tier:ident => $value:expr) => {
        [
            {
                let $tier = 0;
                $value
            },
            {
                let $tier = 1;
                $value
            },
            {
                let $tier = 2;
                $value
            },
        ]
    };
}

impl<'a> StepModel<'a> {
    pub fn new(shape: &[Branches], forks: &'a mut Forks) -> Self {
        let whole = shape[0].weights.iter().sum();
        forks.iter_mut().zip(shape).for_each(|(fork, branches)| *fork = Fork::new(branches, whole));
        let only_first = std::array::from_fn(|branch| (branch == 0).into());
        forks[usize::from(IDLE)] =
            Fork::new(&Branches { lasts: [u16::MAX; _], links: [0; _], weights: only_first }, whole);
        Self { forks, shared_weights: [FIRST_WEIGHT; _], successors: [[[0; WIDTH]; WIDTH]; _] }
    }

    #[inline(always)]
    pub fn prefetch(&self, fork: u16) {
        let start = std::ptr::from_ref(&self.forks[usize::from(fork)]).cast::<[u8; 64]>();
        (0..size_of::<Fork>() / 64).for_each(|line| crate::system::cpu::prefetch(start.wrapping_add(line)));
    }

    /// Takes a step with each coder: one in each tier, or with `ARE_ALL_DEEP` all in the last tier.
    #[inline(always)]
    pub fn step<C: Coder, const ARE_ALL_DEEP: bool>(
        &mut self,
        v: impl Vectors,
        coders: &mut [C; TIERS],
        steps: [Step; TIERS],
    ) -> [Taken; TIERS] {
        let (forks, at) = (&mut *self.forks, each!(t => usize::from(steps[t].fork)));
        let row = each!(t => (at[t] % (2 * WIDTH), usize::from(steps[t].last_branch) % WIDTH));
        let tiers = each!(t => if ARE_ALL_DEEP { TIERS - 1 } else { t });
        let points = each!(t => coders[t].peek(PARTS));

        // Predict: from ages to logits.
        let latest = each!(t => v.log_ages(forks[at[t]].times, steps[t].now));
        let ages = each!(t => [latest[t], v.max(latest[t], forks[at[t]].gaps)]);
        let inputs =
            each!(t => [v.sub(ages[t][0], [CENTRES[tiers[t]]; WIDTH]), v.sub(ages[t][1], [CENTRES[tiers[t]]; WIDTH])]);
        let logits = each!(t => {
            let fork = &forks[at[t]];
            let mut logits =
                if tiers[t] < 2 { v.add(fork.biases, self.successors[row[t].0][row[t].1]) } else { fork.biases };
            for (input, &centred_ages) in inputs[t].iter().enumerate() {
                let weights = v.add([self.shared_weights[2 * tiers[t] + input]; WIDTH], fork.weights[input]);
                logits = v.add(logits, v.times(weights, centred_ages));
            }
            // Rule out the leaf of the previous walk, whose run has ended. It has an age of `-ONE` and a link of 0.
            v.rule_out(logits, bytemuck::cast(v.add(latest[t], bytemuck::cast(fork.links))), -ONE as u16)
        });
        // The softmax, not normalized: a branch's size is 2 to the power of its logit minus the greatest.
        let greatest = each!(t => v.greatest(logits[t]));
        let exponents = each!(t => v.max(v.shift_right::<4>(v.sub(logits[t], greatest[t])), [MIN_EXPONENT; WIDTH]));
        let sizes = each!(t => v.powers(exponents[t]));
        let ends = each!(t => v.running_sums(sizes[t]));
        let totals = each!(t => NonZero::new(u32::from(ends[t][WIDTH - 1])).unwrap_or(NonZero::<u32>::MIN));
        // A decoder searches the cumulative sizes for its point, and an encoder the last symbols for its symbol.
        let branches = each!(t => if C::DECODES {
            v.first_reaching(ends[t], (points[t] * totals[t].get() / PARTS) as u16 + 1)
        } else {
            v.first_reaching(forks[at[t]].lasts, steps[t].given)
        });

        // Learn: the gradient for each logit is the one-hot target minus the predicted probability.
        let expected = each!(t => v.times(sizes[t], [ERROR_SCALES[totals[t].get() as usize / 64]; WIDTH]));
        let errors = each!(t => v.sub(TAKEN_ERRORS[branches[t]], expected[t]));
        let slopes = each!(t => [v.times(errors[t], inputs[t][0]), v.times(errors[t], inputs[t][1])]);
        let by_tier = if ARE_ALL_DEEP {
            let sum = |input: usize| v.add(v.add(slopes[0][input], slopes[1][input]), slopes[2][input]);
            [[[0; WIDTH]; 2], [[0; WIDTH]; 2], [sum(0), sum(1)]]
        } else {
            slopes
        };
        self.shared_weights = v.add_totals(self.shared_weights, bytemuck::cast(by_tier));
        let taken = each!(t => {
            let (fork, branch, errors) = (&mut forks[at[t]], branches[t], errors[t]);
            // Only the differences of logits matter, so the greatest is pulled toward 0 to keep them from drifting.
            let drift = v.shift_right::<10>(greatest[t]);
            fork.biases = v.add(fork.biases, v.times(v.sub(errors, drift), [BIAS_RATE; WIDTH]));
            if tiers[t] < 2 {
                let biases = &mut self.successors[row[t].0][row[t].1];
                *biases = v.add(*biases, v.times(errors, [SUCCESSOR_RATE; WIDTH]));
            }
            fork.weights = [v.add(fork.weights[0], slopes[t][0]), v.add(fork.weights[1], slopes[t][1])];
            let ages = [latest[t][branch], fork.gaps[branch]];
            (fork.times[branch], fork.gaps[branch]) = (steps[t].now, ages[0]);
            Taken { branch, link: fork.links[branch], symbol: fork.lasts[branch], ages }
        });
        each!(t => {
            // Scale the branch's interval to `PARTS`. Rounding up gives exactly the points that decode to this branch.
            let part = |sum: u32| (sum * PARTS + totals[t].get() - 1) / totals[t];
            let end = u32::from(ends[t][branches[t]]);
            let start = part(end - sizes[t][branches[t]] as u32);
            coders[t].narrow(start, part(end) - start, PARTS);
        });
        taken
    }
}
