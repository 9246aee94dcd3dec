//! Effort 5: several walks are under way at once (docs/format-tree.md, "Rounds").
//!
//! Each step waits for the one before it, but not for the steps of other walks at other depths. So
//! while one walk is at the root, earlier ones take their later steps.

use super::forks::Branches;
use super::runs::Repeats;
pub use super::softmax::TIERS;
use super::softmax::{Fork, IDLE, Model, Step};
use super::symbol::Symbol;
use crate::error::{Result, check};
use crate::format::entropy::range::{Coder, Decoder};
use crate::format::vectors::{Vectors, Work, run_fastest};
use crate::format::wire::Reader;
use crate::system::scratch::Scratch;
use std::hint::select_unpredictable;

/// So many walks are finished before their runs are coded.
const BATCH: usize = 1024;
/// Arrays have room for a walk behind those, which an idle tier takes its steps for.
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

    /// That of the walk in its batch.
    #[inline(always)]
    fn place(self) -> usize {
        (self.0 >> 16) as usize % RING
    }
}

#[derive(Clone, Copy, Default)]
struct Walk {
    symbol: u16,
    /// Those of its last step.
    ages: [i16; 2],
    /// The branch that the walk before it took at the root.
    last_branch: u8,
}

struct Batch {
    walks: [Walk; RING],
    /// The symbols that an encoder is after.
    given: [u16; RING],
    /// For the second tier and for the third.
    queues: [[Arrival; RING]; 2],
    last_branch: u8,
    /// The number of its first walk.
    now: u16,
}

impl Batch {
    /// Notes the first `count` runs of `symbols`.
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

    /// Takes a step for each of `arrivals`, and queues those that go on. Returns the branch that the first took.
    #[inline(always)]
    fn round<C: Coder, const ARE_ALL_DEEP: bool>(
        &mut self,
        v: impl Vectors,
        coders: &mut [C; TIERS],
        model: &mut Model,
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
    fn code<C: Coder>(&mut self, v: impl Vectors, coders: &mut [C; TIERS], model: &mut Model, count: usize) {
        let (mut started, mut last_branch) = (0, self.last_branch);
        // How many arrivals each queue has given out, and has had; and had a round ago, whose forks are in the cache by now.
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
        // A large alphabet leaves the last tier behind. Now all coders work for it, but never two at one fork.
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

/// Some `symbols` that make so many `runs`, to be coded or filled in.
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
        let mut model = Model::new(shape, forks.first_chunk_mut().expect("it has so many"));
        let (mut repeats, mut at) = (Repeats::new(usize::from(shape[0].lasts[15]) + 1), 0);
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
                at += repeats.code_run(run_coder, walk.symbol, walk.ages, &mut symbols[at..]);
            }
            step_coders.iter().try_for_each(C::check).and(run_coder.check())?;
        }
        check(at == symbols.len(), "a block has too few runs")
    }
}

pub fn decode<S: Symbol>(coded: &[u8], shape: &[Branches], symbols: &mut [S]) -> Result<()> {
    let mut input = Reader::new(coded);
    let runs = input.size(symbols.len())?;
    let step_coders = &mut [input.section()?, input.section()?, input.section()?].map(Decoder::new);
    run_fastest(Part { step_coders, run_coder: &mut Decoder::new(input.rest()), shape, symbols, runs })
}
