//! Coding sorted symbols as walks down the alphabet's tree (docs/format.md, "Method tree").
//!
//! Each symbol is first "the same as the last", or not. `EFFORT` says how much goes into each
//! decision: at 0 it is one or two counters, and each step adds to a sum of logits.

use crate::alphabet::tree::{LEAF, Tree};
use crate::entropy::logistic::{adapt, error, squash, stretch};
use crate::entropy::range::Coder;
use crate::error::Result;
use std::hint::select_unpredictable;

pub const MAX_EFFORT: u8 = 4;

#[derive(Clone, Copy)]
#[repr(align(16))]
struct Node {
    /// A link to the node itself stands for the leaf on that side.
    children: [u16; 2],
    /// When each side was last taken, in walks.
    taken: [u16; 2],
    slow: u16,
    medium: u16,
    fast: u16,
    /// The last sides taken, the latest lowest.
    history: u16,
}

#[derive(Clone, Copy)]
struct Repeats {
    chance: u16,
    history: u16,
}

const DEPTHS: usize = 16;

/// What all nodes learn together. Logits are kept in 65,536ths.
struct Shared {
    by_ages: [[[i32; 32]; 32]; DEPTHS],
    by_history: [[i32; 256]; 32],
    by_pattern: [[i32; 64]; DEPTHS * 16],
    weights: [[i32; 4]; DEPTHS * 32],
    repeat_chances: [u16; 256],
    repeat_by_history: [i32; 4096],
    repeat_by_symbol: [[i32; 256]; 32],
    repeat_weights: [[i32; 2]; 32],
}

pub struct Walker {
    root: u16,
    nodes: Vec<Node>,
    repeats: Vec<Repeats>,
    shared: Box<Shared>,
}

/// A scale for small counts that is exact up to 4, then has two steps to a doubling; below 32.
#[inline(always)]
fn scale(count: u16) -> usize {
    let doubled = u32::from(count) << 1 | 1;
    let top = doubled.ilog2();
    ((2 * top + (doubled << 1 >> top & 1)) as usize - 2 * usize::from(top > 0)) & 31
}

#[inline(always)]
fn nudge(weight: &mut i32, step: i32) {
    *weight = weight.wrapping_add(step);
}

impl Walker {
    pub fn new(weights: &[u64]) -> Self {
        let tree = Tree::balanced(weights.iter().copied());
        let nodes = (0..).zip(tree.children.iter().zip(tree.chances(weights))).map(|(node, (links, p))| {
            let children = links.map(|link| if link & LEAF == 0 { link as u16 } else { node });
            Node { children, taken: [0x8000; 2], slow: p, medium: p, fast: p, history: 0b0101_0101_0101_0101 }
        });
        let shared = Box::new(Shared {
            by_ages: [[[0; 32]; 32]; DEPTHS],
            by_history: [[0; 256]; 32],
            by_pattern: [[0; 64]; DEPTHS * 16],
            weights: [[26_000, 26_000, 10_000, 0]; DEPTHS * 32],
            repeat_chances: [0x6000; 256],
            repeat_by_history: [0; 4096],
            repeat_by_symbol: [[0; 256]; 32],
            repeat_weights: [[48_000, 20_000]; 32],
        });
        let repeats = vec![Repeats { chance: 0x4000, history: 0 }; weights.len()];
        Self { root: tree.root as u16, nodes: nodes.collect(), repeats, shared }
    }

    /// Codes `symbols`, or fills them in.
    #[inline(always)]
    pub fn code<C: Coder, S: Copy + Into<u32> + TryFrom<u32>, const EFFORT: u8>(
        &mut self,
        coder: &mut C,
        symbols: &mut [S],
    ) -> Result<()> {
        if self.nodes.is_empty() {
            return Ok(());
        }
        let (mut last, mut run, mut flags, mut now) = (0, 0u16, 0u32, 0u16);
        for chunk in symbols.chunks_mut(4096) {
            for slot in chunk {
                let symbol = (*slot).into();
                let repeats = self.repeat::<EFFORT>(coder, last, run, flags, symbol == last);
                flags = flags << 1 | u32::from(repeats);
                if repeats {
                    run = run.saturating_add(1);
                } else {
                    (run, now) = (0, now.wrapping_add(1));
                    last = self.walk::<EFFORT>(coder, symbol, last, now);
                }
                if C::DECODES && let Ok(symbol) = S::try_from(last) {
                    *slot = symbol;
                }
            }
            coder.check()?;
        }
        Ok(())
    }

    #[inline(always)]
    fn repeat<const EFFORT: u8>(&mut self, coder: &mut impl Coder, last: u32, run: u16, flags: u32, bit: bool) -> bool {
        let (own, shared, length) = (&mut self.repeats[last as usize], &mut *self.shared, scale(run));
        let recent = (flags >> run.min(16) >> 1) as usize;
        let common = &mut shared.repeat_chances[length << 3 | recent & 7];
        let bit = if EFFORT == 0 {
            let p = if run == 0 { (u32::from(*common) + u32::from(own.chance)) >> 1 } else { (*common).into() };
            coder.bit(bit, p | 1)
        } else {
            let inputs = [stretch(*common), stretch(own.chance)];
            let weights = &mut shared.repeat_weights[length];
            let by_history = &mut shared.repeat_by_history[flags as usize & 4095];
            let by_symbol = &mut shared.repeat_by_symbol[length][usize::from(own.history as u8)];
            let mixed = (weights[0] >> 4).wrapping_mul(inputs[0]).wrapping_add((weights[1] >> 4).wrapping_mul(inputs[1]));
            let p = squash((mixed >> 12) + (*by_history >> 8) + (*by_symbol >> 8));
            let bit = coder.bit(bit, p);
            let miss = error(bit, p);
            nudge(&mut weights[0], (miss * inputs[0] + (1 << 16)) >> 17);
            nudge(&mut weights[1], (miss * inputs[1] + (1 << 16)) >> 17);
            nudge(by_history, miss >> 6);
            nudge(by_symbol, miss >> 6);
            bit
        };
        adapt(common, bit, 6);
        if run < 3 {
            own.history = own.history << 1 | u16::from(bit);
        }
        if run == 0 {
            adapt(&mut own.chance, bit, 4);
        }
        bit
    }

    #[inline(always)]
    fn walk<const EFFORT: u8>(&mut self, coder: &mut impl Coder, symbol: u32, last: u32, now: u16) -> u32 {
        let (mut link, mut depth) = (self.root, 0);
        loop {
            let node = &mut self.nodes[usize::from(link)];
            let (children, last_side) = (node.children, last.wrapping_sub(link.into()));
            let right = if last_side < 2 && children[last_side as usize] == link {
                // The last symbol is ruled out, which leaves the other side.
                last_side == 0
            } else {
                let right = symbol > link.into();
                if EFFORT == 0 { node.decide_quickly(coder, right) } else { self.shared.decide::<EFFORT>(coder, node, depth, now, right) }
            };
            if EFFORT > 0 {
                node.taken[usize::from(right)] = now;
            }
            let child = select_unpredictable(right, children[1], children[0]);
            if child == link {
                return u32::from(link) + u32::from(right);
            }
            (link, depth) = (child, depth + 1);
        }
    }
}

impl Node {
    #[inline(always)]
    fn decide_quickly(&mut self, coder: &mut impl Coder, right: bool) -> bool {
        let right = coder.bit(right, (u32::from(self.slow) + u32::from(self.fast)) >> 1 | 1);
        adapt(&mut self.slow, right, 6);
        adapt(&mut self.fast, right, 3);
        right
    }
}

impl Shared {
    #[inline(always)]
    fn decide<const EFFORT: u8>(&mut self, coder: &mut impl Coder, node: &mut Node, depth: usize, now: u16, right: bool) -> bool {
        let depth = depth.min(DEPTHS - 1);
        let ages = node.taken.map(|taken| scale(now.wrapping_sub(taken)));
        let age = ages[0].min(ages[1]);
        let by_ages = &mut self.by_ages[depth][ages[0]][ages[1]];
        let by_history = &mut self.by_history[age][usize::from(node.history as u8)];
        let by_pattern = &mut self.by_pattern[depth << 4 | usize::from(node.history & 15)][ages[0].max(ages[1]) << 1 & 63];
        let weights = &mut self.weights[depth << 5 | age];
        let inputs = [stretch(node.slow), stretch(node.medium), stretch(node.fast)];
        let used = if EFFORT >= 3 { 3 } else { 2 };

        let mut logit = *by_ages >> 8;
        if EFFORT == 1 {
            logit += inputs[1];
        } else {
            logit += (0..used).fold(0i32, |sum, i| sum.wrapping_add((weights[i] >> 4).wrapping_mul(inputs[i]))) >> 12;
        }
        if EFFORT >= 3 {
            logit += *by_history >> 8;
        }
        if EFFORT >= 4 {
            logit += *by_pattern >> 8;
        }
        let p = squash(logit);
        let right = coder.bit(right, p);
        let miss = error(right, p);

        nudge(by_ages, miss >> crate::k(0, 5));
        adapt(&mut node.medium, right, if EFFORT == 1 { 5 } else { crate::k(1, 4) as u32 });
        if EFFORT >= 2 {
            (0..used).for_each(|i| nudge(&mut weights[i], (miss * inputs[i] + (1 << crate::k(2, 15) >> 1)) >> crate::k(2, 15)));
            adapt(&mut node.slow, right, crate::k(3, 8) as u32);
        }
        if EFFORT >= 3 {
            nudge(by_history, miss >> crate::k(4, 6));
            adapt(&mut node.fast, right, crate::k(5, 2) as u32);
            node.history = node.history << 1 | u16::from(right);
        }
        if EFFORT >= 4 {
            nudge(by_pattern, miss >> 7);
        }
        right
    }
}
