//! A hash table from keys to tokens. It is small and quick to build, since that time shows on a short text.
//!
//! A decoder uses it only to validate a lexicon that is not built in. The random seed changes no result.

use crate::format::alphabet::Strings;

pub struct TokenIndex {
    /// Open addressing with linear probing. A slot is 0 if it is free; else a nonzero tag of 16 bits above a token.
    slots: Vec<u32>,
    hasher: ahash::RandomState,
    /// How many of the keys are distinct.
    pub distinct: usize,
}

impl TokenIndex {
    /// For at most 65,536 `keys`.
    pub fn new(keys: &Strings) -> Self {
        let slots = vec![0; (2 * keys.len() + 1).next_power_of_two()];
        let mut index = Self { slots, hasher: ahash::RandomState::new(), distinct: 0 };
        for (token, key) in (0..).zip(keys.iter()) {
            if let Err((place, tag)) = index.probe(keys, key) {
                (index.slots[place], index.distinct) = (tag << 16 | token, index.distinct + 1);
            }
        }
        index
    }

    /// The token of `key` or, if there is none, the free slot where it belongs and its tag.
    #[inline(always)]
    fn probe(&self, keys: &Strings, key: &[u8]) -> Result<u32, (usize, u32)> {
        let (hash, mask) = (self.hasher.hash_one(key), self.slots.len() - 1);
        let (mut place, tag) = (hash as usize & mask, (hash >> 48) as u32 | 1);
        loop {
            match self.slots[place] {
                0 => return Err((place, tag)),
                slot if slot >> 16 == tag && keys.get(slot & 0xffff) == key => return Ok(slot & 0xffff),
                _ => place = (place + 1) & mask,
            }
        }
    }

    /// `keys` must be those that the index was built from.
    #[inline]
    pub fn find(&self, keys: &Strings, key: &[u8]) -> Option<u32> {
        self.probe(keys, key).ok()
    }
}
