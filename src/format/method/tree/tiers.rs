//! Effort 5: several walks are interleaved (docs/format-tree.md, "Rounds").
//!
//! A step depends on the previous step of its walk, but not on other walks' steps at other depths. So the walks are
//! pipelined: while one is at the root, earlier ones take their later steps. Each of the three *tiers* of the pipeline
//! has its own range coder, and a *round* is one step in each.

use super::forks::Branches;
use super::runs::RunModel;
pub use super::softmax::TIERS;
use super::softmax::{Fork, IDLE, Step, StepModel};
use super::symbol::Symbol;
use crate::error::{Result, check};
use crate::format::entropy::range::{Coder, Decoder};
use crate::format::vectors::{Vectors, WIDTH, Work, run_fastest};
use crate::format::wire::Reader;
use crate::system::scratch::Scratch;
use std::hint::select_unpredictable;

/// This many walks are finished before their runs are coded.
const BATCH: usize = 1024;
/// The length of the arrays. It leaves room for the dummy walk of an idle tier, at index `BATCH`, and is a power of
/// two, so that a mask replaces the bounds check.
const RING: usize = 2 * BATCH;

/// A walk that has come to a fork. It is one number, so that it is written and read in one move.
#[derive(Clone, Copy)]
struct Arrival(u32);

impl Arrival {
    const NONE: Self = Self::new(IDLE, BATCH);

    #[inline(always)]
    const fn new(fork: u16, place: usize) -> Self {
        Self((place as u32) << 16 | fork as u32)
    }

    #[inline(always)]
    fn fork(self) -> u16 {
        self.0 as u16
    }

    /// The index of the walk in its batch.
    #[inline(always)]
    fn place(self) -> usize {
        (self.0 >> 16) as usize % RING
    }
}

#[derive(Clone, Copy, Default)]
struct Walk {
    symbol: u16,
    /// The age and gap of the branch of its last step.
    ages: [i16; 2],
    /// The branch that the previous walk took at the root.
    last_branch: u8,
}

struct Batch {
    walks: [Walk; RING],
    /// The symbols to encode.
    given: [u16; RING],
    /// The walks that wait for the second tier, and for the third.
    queues: [[Arrival; RING]; 2],
    last_branch: u8,
    /// The number of its first walk.
    now: u16,
}

impl Batch {
    /// Fills `given` with the symbols of the first `count` runs of `symbols`.
    #[inline(always)]
    fn give(&mut self, symbols: &[impl Symbol], count: usize) {
        let (mut found, mut last) = (0, u32::MAX);
        for &symbol in symbols {
            self.given[found % RING] = symbol.into() as u16;
            found += usize::from(std::mem::replace(&mut last, symbol.into()) != symbol.into());
            if found == count {
                break;
            }
        }
    }

    /// Takes a step for each of `arrivals`, and queues the walks that go on. Returns the first coder's branch.
    #[inline(always)]
    fn round<C: Coder, const ARE_ALL_DEEP: bool>(
        &mut self,
        v: impl Vectors,
        coders: &mut [C; TIERS],
        model: &mut StepModel,
        arrivals: [Arrival; TIERS],
        queued: &mut [usize; 2],
    ) -> u8 {
        let (places, mut steps) = (arrivals.map(Arrival::place), [Step::default(); TIERS]);
        for (step, (arrival, at)) in steps.iter_mut().zip(arrivals.into_iter().zip(places)) {
            let (now, last_branch) = (self.now.wrapping_add(at as u16), self.walks[at].last_branch);
            *step = Step { fork: arrival.fork(), now, last_branch, given: self.given[at] };
        }
        let taken = model.step::<_, ARE_ALL_DEEP>(v, coders, steps);
        for tier in 0..TIERS {
            let (walk, queue) = (&mut self.walks[places[tier]], usize::from(ARE_ALL_DEEP || tier > 0));
            (walk.symbol, walk.ages) = (taken[tier].symbol, taken[tier].ages);
            // The entry is always written, but counts only if the walk goes on. That avoids a branch.
            self.queues[queue][queued[queue] % RING] = Arrival::new(taken[tier].link, places[tier]);
            queued[queue] += usize::from(taken[tier].link != 0);
            if queue > 0 {
                model.prefetch(taken[tier].link);
            }
        }
        taken[0].branch as u8
    }

    /// Codes the symbols of `count` walks.
    #[inline(always)]
    fn code<C: Coder>(&mut self, v: impl Vectors, coders: &mut [C; TIERS], model: &mut StepModel, count: usize) {
        let (mut started, mut last_branch) = (0, self.last_branch);
        // For each queue: how many arrivals have left it, how many have entered it, and how many had entered a round
        // ago. Only those are served, so that their forks have had time to reach the cache.
        let (mut served, mut queued, mut ready) = ([0; 2], [0; 2], [0; 2]);
        while started < count || served[0] < queued[0] {
            let mut arrivals = [if started < count { Arrival::new(0, started) } else { Arrival::NONE }; TIERS];
            for queue in 0..2 {
                let (next, has_any) = (self.queues[queue][served[queue] % RING], served[queue] < ready[queue]);
                arrivals[queue + 1] = select_unpredictable(has_any, next, Arrival::NONE);
                served[queue] += usize::from(has_any);
            }
            (ready, self.walks[arrivals[0].place()].last_branch) = (queued, last_branch);
            let branch = self.round::<_, false>(v, coders, model, arrivals, &mut queued);
            if started < count {
                (last_branch, started) = (branch, started + 1);
            }
        }
        // With a large alphabet the last tier has a backlog. All coders now work on it, but never two at one fork,
        // since the steps of a round all predict before any of them learns.
        while served[1] < queued[1] {
            let (mut arrivals, mut goes_on) = ([Arrival::NONE; TIERS], true);
            for tier in 0..TIERS {
                let next = self.queues[1][served[1] % RING];
                goes_on &= (served[1] < queued[1]) & arrivals[..tier].iter().all(|other| other.fork() != next.fork());
                arrivals[tier] = select_unpredictable(goes_on, next, Arrival::NONE);
                served[1] += usize::from(goes_on);
            }
            self.round::<_, true>(v, coders, model, arrivals, &mut queued);
        }
        (self.last_branch, self.now) = (last_branch, self.now.wrapping_add(count as u16));
    }
}

/// The work of encoding `symbols`, or decoding into them. They make this many `runs`.
pub struct Part<'a, C, S> {
    pub step_coders: &'a mut [C; TIERS],
    pub run_coder: &'a mut C,
    pub shape: &'a [Branches],
    pub symbols: &'a mut [S],
    pub runs: usize,
}

impl<C: Coder, S: Symbol> Work for Part<'_, C, S> {
    type Output = Result<()>;

    #[inline(always)]
    fn run(self, v: impl Vectors) -> Result<()> {
        let Self { step_coders, run_coder, shape, symbols, runs } = self;
        let mut forks = Scratch::<Fork>::untouched(1 << 16);
        let mut model = StepModel::new(shape, forks.first_chunk_mut().expect("it has that length"));
        let (mut run_model, mut at) = (RunModel::new(usize::from(shape[0].lasts[WIDTH - 1]) + 1), 0);
        let mut batch = Batch {
            walks: [Walk::default(); _],
            given: [0; _],
            queues: [[Arrival::NONE; _]; _],
            last_branch: 0,
            now: 0,
        };
        for done in (0..runs).step_by(BATCH) {
            let count = BATCH.min(runs - done);
            if !C::DECODES {
                batch.give(&symbols[at..], count);
            }
            batch.code(v, step_coders, &mut model, count);
            for walk in &batch.walks[..count] {
                check(at < symbols.len(), "a block has too many runs")?;
                at += run_model.code_run(run_coder, walk.symbol, walk.ages, &mut symbols[at..]);
            }
            step_coders.iter().try_for_each(C::check).and(run_coder.check())?;
        }
        check(at == symbols.len(), "a block has too few runs")
    }
}

/// Decodes one section into `symbols`.
pub fn decode<S: Symbol>(coded: &[u8], shape: &[Branches], symbols: &mut [S]) -> Result<()> {
    let mut input = Reader::new(coded);
    let runs = input.size(symbols.len())?;
    let step_coders = &mut [input.section()?, input.section()?, input.section()?].map(Decoder::new);
    run_fastest(Part { step_coders, run_coder: &mut Decoder::new(input.rest()), shape, symbols, runs })
}
