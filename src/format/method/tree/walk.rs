//! Efforts 0 to 4: one walk down the alphabet's tree after another (docs/format-tree.md, "Efforts 0 to 4").
//!
//! A flag first says whether a symbol is the same as the last one. If not, a walk from the root finds it. From effort 1
//! on, each binary decision is predicted by a sum of learned logits, and a higher `EFFORT` adds more terms.

use super::multiway::Forks;
use crate::error::Result;
use crate::format::alphabet::tree::{LEAF, Tree};
use crate::format::entropy::logistic::{adapt, prediction_error, squash, stretch};
use crate::format::entropy::range::Coder;
use std::hint::select_unpredictable;

/// Logits here are in 2,048ths: fine enough to take small steps, and within 16 bits.
const FINE: u32 = 3;
/// From this length on, a run is predicted by one adaptive probability.
const LONG_RUN: u16 = 32;
/// A decoder checks that it still has input after this many symbols.
const CHECK_EVERY: usize = 4096;

#[derive(Clone, Copy)]
#[repr(align(16))]
struct Node {
    /// A link to the node itself stands for the leaf on that side.
    children: [u16; 2],
    /// When each side was last taken, in walks.
    taken: [u16; 2],
    /// Two logits of going right. `fast` decays toward 0.
    slow: i16,
    fast: i16,
    /// The last sides taken, the latest lowest.
    history: u8,
    /// Capped at 15.
    depth: u8,
}

/// How likely one symbol is to come again right after itself.
#[derive(Clone, Copy)]
struct RunState {
    probability: u16,
    history: u8,
}

/// The tables that all nodes and symbols share. A side's *age* is the `scale` of how many walks ago it was last taken.
struct Shared {
    /// By depth and both ages.
    by_ages: [[[i16; 16]; 16]; 16],
    /// By the lesser age and the history.
    by_history: [[i16; 256]; 16],
    /// By six bits of history and both ages.
    by_pattern: [[[i16; 16]; 16]; 64],
    /// A correction, by the lesser age, two bits of history, and the sum of the other logits.
    by_level: [[[i16; 32]; 4]; 16],
    /// By the run's length and the three flags before it.
    same_probabilities: [u16; 128],
    /// By the last 12 flags.
    same_by_history: [i16; 4096],
    /// By the run's length and its symbol's history.
    same_by_symbol: [[i16; 256]; 16],
}

pub struct Walker {
    root: u16,
    /// Only for effort 0.
    forks: Forks,
    /// Only for the other efforts.
    nodes: Vec<Node>,
    symbol_runs: Vec<RunState>,
    shared: Box<Shared>,
}

/// The binary logarithm of a count, rounded down; 0 for 0.
#[inline(always)]
fn scale(count: u16) -> usize {
    (u32::from(count) | 1).ilog2() as usize
}

#[inline(always)]
fn nudge(logit: &mut i16, step: i32) {
    *logit = logit.wrapping_add(step as i16);
}

/// `error / 2^shift`, rounded.
#[inline(always)]
fn share(error: i32, shift: i32) -> i32 {
    (error + (1 << shift >> 1)) >> shift
}

fn nodes_of(tree: &Tree, weights: &[u64]) -> Vec<Node> {
    let node = |(number, (links, probability)): (u16, (&[u32; 2], u16))| Node {
        children: links.map(|link| if link & LEAF == 0 { link as u16 } else { number }),
        taken: [0x8000; 2],
        slow: (stretch(probability) << FINE) as i16,
        fast: 0,
        history: 0b0101_0101,
        depth: 0,
    };
    let mut nodes: Vec<_> =
        (0..=u16::MAX).zip(tree.children.iter().zip(tree.probabilities(weights))).map(node).collect();
    let mut pending = vec![(tree.root, 0)];
    while let Some((link, depth)) = pending.pop() {
        if let Some(children) = tree.children.get(link as usize) {
            nodes[link as usize].depth = depth.min(15);
            pending.extend(children.map(|child| (child, depth + 1)));
        }
    }
    nodes
}

impl Walker {
    pub fn new(weights: &[u64], effort: u8) -> Self {
        let (forks, nodes, root) = if effort == 0 {
            (Forks::new(weights), Vec::new(), 0)
        } else {
            let tree = Tree::balanced(weights.iter().copied());
            (Forks::default(), nodes_of(&tree, weights), tree.root as u16)
        };
        let shared = Box::new(Shared {
            by_ages: [[[0; 16]; 16]; 16],
            by_history: [[0; 256]; 16],
            by_pattern: [[[0; 16]; 16]; 64],
            by_level: [[[0; 32]; 4]; 16],
            same_probabilities: [0x6000; 128],
            same_by_history: [0; 4096],
            same_by_symbol: [[0; 256]; 16],
        });
        let symbol_runs = vec![RunState { probability: 0x4000, history: 0 }; weights.len()];
        Self { root, forks, nodes, symbol_runs, shared }
    }

    /// Encodes `symbols`, or decodes into them.
    #[inline(always)]
    pub fn code<C: Coder, S: Copy + Into<u32> + TryFrom<u32>, const EFFORT: u8>(
        &mut self,
        coder: &mut C,
        symbols: &mut [S],
    ) -> Result<()> {
        if self.symbol_runs.len() == 1 {
            return Ok(());
        }
        let (nodes, symbol_runs, shared) = (&mut self.nodes[..], &mut self.symbol_runs[..], &mut *self.shared);
        // `flags` has the latest "same" flags, the latest lowest. `now` counts walks.
        let (mut last, mut run, mut flags, mut now) = (0, 0u16, 0u32, 0u16);
        for chunk in symbols.chunks_mut(CHECK_EVERY) {
            for slot in chunk {
                let symbol = (*slot).into();
                let is_same =
                    shared.code_same::<EFFORT>(coder, &mut symbol_runs[last as usize], run, flags, symbol == last);
                flags = flags << 1 | u32::from(is_same);
                if is_same {
                    run = run.saturating_add(1);
                } else {
                    (run, now) = (0, now.wrapping_add(1));
                    last = if EFFORT == 0 {
                        self.forks.walk(coder, symbol)
                    } else {
                        shared.walk::<EFFORT>(coder, nodes, self.root, symbol, last, now)
                    };
                }
                if C::DECODES
                    && let Ok(symbol) = S::try_from(last)
                {
                    *slot = symbol;
                }
            }
            coder.check()?;
        }
        Ok(())
    }
}

impl Shared {
    /// Codes whether the next symbol is the same as the last, which has already come again `run` times.
    #[inline(always)]
    fn code_same<const EFFORT: u8>(
        &mut self,
        coder: &mut impl Coder,
        own: &mut RunState,
        run: u16,
        flags: u32,
        bit: bool,
    ) -> bool {
        // The factor gives the shortest runs a class each.
        let length = scale(((u32::from(run) + 1) * u32::from(run.min(3))).min(65_535) as u16);
        // The flags before this run: its own ones and the zero that began it say nothing new.
        let recent = (flags >> run.min(16) >> 1) as usize;
        let common = &mut self.same_probabilities[length << 3 | recent & 7];
        let bit = if EFFORT == 0 || run >= LONG_RUN {
            let p = (u32::from(*common) + u32::from(select_unpredictable(run == 0, own.probability, *common))) >> 1;
            coder.bit(bit, p | 1)
        } else {
            let by_history = &mut self.same_by_history[flags as usize & 4095];
            let by_symbol = &mut self.same_by_symbol[length][usize::from(own.history)];
            let p = squash(
                (stretch(*common) * 4 + stretch(own.probability) * 3 + i32::from(*by_history) + i32::from(*by_symbol))
                    >> FINE,
            );
            let bit = coder.bit(bit, p);
            let step = share(prediction_error(bit, p), 10);
            nudge(by_history, step);
            nudge(by_symbol, step);
            bit
        };
        adapt(common, bit, 7);
        // Where a run ends is unpredictable, so these updates avoid branches.
        if EFFORT > 0 {
            own.history = select_unpredictable(run < 3, own.history << 1 | u8::from(bit), own.history);
        }
        let mut probability = own.probability;
        adapt(&mut probability, bit, 5);
        own.probability = select_unpredictable(run == 0, probability, own.probability);
        bit
    }

    /// Walks from the node `link` to a leaf, and returns its symbol, which is not `last`.
    #[inline(always)]
    fn walk<const EFFORT: u8>(
        &mut self,
        coder: &mut impl Coder,
        nodes: &mut [Node],
        mut link: u16,
        symbol: u32,
        last: u32,
        now: u16,
    ) -> u32 {
        loop {
            let node = &mut nodes[usize::from(link)];
            // Leaves right below node `k` can only be the symbols `k` and `k + 1`.
            let (children, last_side) = (node.children, last.wrapping_sub(link.into()));
            let right = if last_side < 2 && children[last_side as usize] == link {
                // One child is the last symbol, which the flag has ruled out. The other side needs no decision.
                last_side == 0
            } else {
                self.decide::<EFFORT>(coder, node, now, symbol > link.into())
            };
            node.taken[usize::from(right)] = now;
            let child = select_unpredictable(right, children[1], children[0]);
            if child == link {
                return u32::from(link) + u32::from(right);
            }
            link = child;
        }
    }

    /// Codes which side of `node` the walk takes, and learns from it.
    #[inline(always)]
    fn decide<const EFFORT: u8>(&mut self, coder: &mut impl Coder, node: &mut Node, now: u16, right: bool) -> bool {
        let ages = [scale(now.wrapping_sub(node.taken[0])), scale(now.wrapping_sub(node.taken[1]))];
        let depth = usize::from(node.depth & 15);
        let by_ages = &mut self.by_ages[depth][ages[0]][ages[1]];
        let by_history = &mut self.by_history[ages[0].min(ages[1])][usize::from(node.history)];
        let by_pattern = &mut self.by_pattern[usize::from(node.history & 63)][ages[0]][ages[1]];
        let mut logit = i32::from(node.slow) + i32::from(*by_ages);
        if EFFORT >= 2 {
            logit += i32::from(node.fast);
        }
        if EFFORT >= 3 {
            logit += i32::from(*by_history);
        }
        if EFFORT >= 4 {
            logit += i32::from(*by_pattern);
        }
        let by_level = &mut self.by_level[ages[0].min(ages[1])][usize::from(node.history & 3)]
            [(logit >> 10).clamp(-16, 15) as usize & 31];
        if EFFORT >= 4 {
            logit += i32::from(*by_level);
        }
        let p = squash(logit >> FINE);
        let right = coder.bit(right, p);
        let error = prediction_error(right, p);
        // Gradient descent: each term moves by a share of the error.
        nudge(by_ages, share(error, 10));
        nudge(&mut node.slow, share(error, if EFFORT == 1 { 8 } else { 9 }));
        if EFFORT >= 2 {
            node.fast += ((error >> 8) - (i32::from(node.fast) >> 5)) as i16;
        }
        if EFFORT >= 3 {
            nudge(by_history, share(error, 11));
            node.history = node.history << 1 | u8::from(right);
        }
        if EFFORT >= 4 {
            nudge(by_level, share(error, 12));
            nudge(by_pattern, share(error, 12));
        }
        right
    }
}
