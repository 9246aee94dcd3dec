//! Coding object numbers as differences from earlier ones (docs/format-pdf.md, "Object numbers").

use crate::format::entropy::logistic::hash;
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::Coder;
use crate::format::wire::{bit_length, unzigzag, zigzag};
use ahash::AHashMap;
use std::collections::BTreeSet;

/// The key for an object's own number. Keys of references are odd.
const OWN_KEY: u32 = 0;
/// How many earlier numbers a difference may be taken from.
const BASES: usize = 6;

/// The latest number under one key, and how it was coded.
#[derive(Clone, Copy, Default)]
struct Latest {
    number: u32,
    base: u32,
    /// A hash of that base and the difference from it.
    step: u32,
}

pub struct Numbers {
    mixer: Mixer<4>,
    by_key: AHashMap<u32, Latest>,
    /// The latest under any key.
    latest: Latest,
    object: u32,
    highest: u32,
    defined: BTreeSet<u32>,
    /// The objects that have been referred to, but not yet defined.
    awaited: BTreeSet<u32>,
}

impl Numbers {
    /// For a template of `length` bytes.
    pub fn new(length: usize) -> Self {
        Self {
            mixer: Mixer::new(2, length / 2, 20),
            by_key: AHashMap::new(),
            latest: Latest::default(),
            object: 0,
            highest: 0,
            defined: BTreeSet::new(),
            awaited: BTreeSet::new(),
        }
    }

    /// Codes the number of an object that is being defined.
    pub fn object(&mut self, coder: &mut impl Coder, given: u32) -> u32 {
        self.object = self.code(coder, OWN_KEY, given);
        self.awaited.remove(&self.object);
        self.defined.insert(self.object);
        self.object
    }

    /// Codes the number in a reference. `key` is a hash of the name that it stands under.
    pub fn reference(&mut self, coder: &mut impl Coder, key: u32, given: u32) -> u32 {
        let number = self.code(coder, key | 1, given);
        self.awaited.extend((!self.defined.contains(&number)).then_some(number));
        number
    }

    fn code(&mut self, coder: &mut impl Coder, key: u32, given: u32) -> u32 {
        let last = self.by_key.get(&key).copied().unwrap_or_default();
        let [next_awaited, first_awaited] =
            [self.object, 0].map(|from| self.awaited.range(from..).next().copied().unwrap_or(0));
        let bases: [u32; BASES] =
            [last.number, self.object, self.highest, self.latest.number, next_awaited, first_awaited];
        let difference = |base: usize| zigzag((given.wrapping_sub(bases[base]) as i32).into()) as u32;
        let step = |base: u32, difference: u32| hash(base, difference);
        // An encoder's estimate in bits: the same step as last time is nearly free. A decoder ignores the result.
        let cost = |&base: &usize| match difference(base) {
            difference if step(base as u32, difference) == last.step => 0,
            difference => 1 + 2 * bit_length(difference.into()) + 3 * u32::from(base as u32 != last.base),
        };
        let cheapest = (0..BASES).min_by_key(cost).unwrap_or(0);

        let contexts = [u32::from(key == OWN_KEY), key, hash(key, last.step), hash(key, self.latest.step)];
        let base = self.mixer.index(coder, &Contexts::new(0, contexts), cheapest as u32).min(BASES as u32 - 1);
        let contexts = Contexts::new(1, contexts.map(|context| hash(context, base)));
        let difference = self.mixer.index(coder, &contexts, difference(cheapest));
        let number = bases[base as usize].wrapping_add(unzigzag(difference.into()) as u32);

        self.latest = Latest { number, base, step: step(base, difference) };
        self.by_key.insert(key, self.latest);
        self.highest = self.highest.max(number);
        number
    }
}
