//! Efforts 0 to 4: one walk down the alphabet's tree after another (docs/format-tree.md, "Efforts 0 to 4").
//!
//! Each symbol is first "the same as the last", or not. `EFFORT` says how much goes into each
//! decision: each step from 1 on adds to a sum of logits.

use super::multiway::Forks;
use crate::error::Result;
use crate::format::alphabet::tree::{LEAF, Tree};
use crate::format::entropy::logistic::{adapt, prediction_error, squash, stretch};
use crate::format::entropy::range::Coder;
use std::hint::select_unpredictable;

/// Logits here are in 2,048ths: fine enough to take small steps, and within 16 bits.
const FINE: u32 = 3;

#[derive(Clone, Copy)]
#[repr(align(16))]
struct Node {
    /// A link to the node itself stands for the leaf on that side.
    children: [u16; 2],
    /// When each side was last taken, in walks.
    taken: [u16; 2],
    /// Logits of going right, of which the second fades.
    slow: i16,
    fast: i16,
    /// The last sides taken, the latest lowest.
    history: u8,
    /// Up to 15.
    depth: u8,
}

/// How one symbol tends to repeat.
#[derive(Clone, Copy)]
struct Repeats {
    probability: u16,
    history: u8,
}

/// What all nodes learn together. An age is how many walks ago a side was last taken.
struct Shared {
    by_ages: [[[i16; 16]; 16]; 16],
    by_history: [[i16; 256]; 16],
    by_pattern: [[[i16; 16]; 16]; 64],
    by_level: [[[i16; 32]; 4]; 16],
    repeat_probabilities: [u16; 128],
    repeat_by_history: [i16; 4096],
    repeat_by_symbol: [[i16; 256]; 16],
}

pub struct Walker {
    root: u16,
    /// For effort 0, and for the others.
    forks: Forks,
    nodes: Vec<Node>,
    repeats: Vec<Repeats>,
    shared: Box<Shared>,
}

/// The bit length of a count, less one; 0 for 0.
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
            repeat_probabilities: [0x6000; 128],
            repeat_by_history: [0; 4096],
            repeat_by_symbol: [[0; 256]; 16],
        });
        let repeats = vec![Repeats { probability: 0x4000, history: 0 }; weights.len()];
        Self { root, forks, nodes, repeats, shared }
    }

    /// Codes `symbols`, or fills them in.
    #[inline(always)]
    pub fn code<C: Coder, S: Copy + Into<u32> + TryFrom<u32>, const EFFORT: u8>(
        &mut self,
        coder: &mut C,
        symbols: &mut [S],
    ) -> Result<()> {
        if self.repeats.len() == 1 {
            return Ok(());
        }
        let (nodes, repeats, shared) = (&mut self.nodes[..], &mut self.repeats[..], &mut *self.shared);
        let (mut last, mut run, mut flags, mut now) = (0, 0u16, 0u32, 0u16);
        for chunk in symbols.chunks_mut(4096) {
            for slot in chunk {
                let symbol = (*slot).into();
                let is_repeat = shared.repeat::<EFFORT>(coder, &mut repeats[last as usize], run, flags, symbol == last);
                flags = flags << 1 | u32::from(is_repeat);
                if is_repeat {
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
    #[inline(always)]
    fn repeat<const EFFORT: u8>(
        &mut self,
        coder: &mut impl Coder,
        own: &mut Repeats,
        run: u16,
        flags: u32,
        bit: bool,
    ) -> bool {
        let length = scale(((u32::from(run) + 1) * u32::from(run.min(3))).min(65_535) as u16);
        let recent = (flags >> run.min(16) >> 1) as usize;
        let common = &mut self.repeat_probabilities[length << 3 | recent & 7];
        let bit = if EFFORT == 0 || run >= 32 {
            let p = (u32::from(*common) + u32::from(select_unpredictable(run == 0, own.probability, *common))) >> 1;
            coder.bit(bit, p | 1)
        } else {
            let by_history = &mut self.repeat_by_history[flags as usize & 4095];
            let by_symbol = &mut self.repeat_by_symbol[length][usize::from(own.history)];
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
        // Runs end at random, so these are chosen without a branch.
        if EFFORT > 0 {
            own.history = select_unpredictable(run < 3, own.history << 1 | u8::from(bit), own.history);
        }
        let mut probability = own.probability;
        adapt(&mut probability, bit, 5);
        own.probability = select_unpredictable(run == 0, probability, own.probability);
        bit
    }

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
            let (children, last_side) = (node.children, last.wrapping_sub(link.into()));
            let right = if last_side < 2 && children[last_side as usize] == link {
                // The last symbol is ruled out, which leaves the other side.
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
