//! Numbering distinct strings in the order of their first appearance.

use crate::format::alphabet::Strings;

/// A string of up to this many bytes is stored in its slot, so a look-up costs one cache miss.
const INLINE: usize = 11;
/// The second field of the key of a longer string.
const HASHED: u32 = u32::MAX;

/// A short string's bytes, with its length plus one in the last byte; or a long string's hash, and [`HASHED`].
#[derive(Clone, Copy, PartialEq, Eq, Default)]
struct Key(u64, u32);

/// A [`Key`] and its id, in 16 bytes.
#[derive(Clone, Copy, Default)]
struct Slot {
    head: u64,
    /// 0 only in a free slot.
    tail: u32,
    id: u32,
}

/// A hash set of strings with linear probing. Ids count from 0.
pub struct Interner {
    slots: Vec<Slot>,
    strings: Strings,
    total_length: usize,
    /// Random, so that no input can be made to collide. Ids do not depend on it.
    hasher: ahash::RandomState,
    seeds: (u64, u64),
}

impl Default for Interner {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl Interner {
    /// With room for this many strings.
    pub fn with_capacity(strings: usize) -> Self {
        let hasher = ahash::RandomState::new();
        let seeds = (hasher.hash_one(1u8), hasher.hash_one(2u8) | 1 << 63);
        let slots = vec![Slot::default(); (2 * strings).next_power_of_two().max(64)];
        Self { slots, strings: Strings::default(), total_length: 0, hasher, seeds }
    }

    /// The key of the first `length` bytes of `text`.
    #[inline(always)]
    fn key(&self, text: &[u8], length: usize) -> Key {
        if length > INLINE {
            return Key(self.hasher.hash_one(&text[..length]), HASHED);
        }
        let bits = match text.first_chunk::<16>() {
            Some(window) => u128::from_le_bytes(*window) & ((1 << (8 * length)) - 1),
            None => text[..length].iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte)),
        };
        Key(bits as u64, (bits >> 64) as u32 | (length as u32 + 1) << 24)
    }

    /// The slot where probing for `key` starts: a folded multiplication, then Fibonacci hashing.
    #[inline(always)]
    fn home(&self, key: Key) -> usize {
        let product = u128::from(key.0 ^ self.seeds.0) * u128::from(u64::from(key.1) ^ self.seeds.1);
        let folded = product as u64 ^ (product >> 64) as u64;
        (folded.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize & (self.slots.len() - 1)
    }

    /// The id of `string`, or the free slot where it belongs.
    #[inline(always)]
    fn probe(&self, key: Key, string: &[u8]) -> Result<u32, usize> {
        let mut index = self.home(key);
        loop {
            let slot = self.slots[index];
            if Key(slot.head, slot.tail) == key && (key.1 != HASHED || self.strings.get(slot.id) == string) {
                return Ok(slot.id);
            } else if slot.tail == 0 {
                return Err(index);
            }
            index = (index + 1) & (self.slots.len() - 1);
        }
    }

    /// Prefetches the slot of the first `length` bytes of `text`. It helps only for a short string.
    #[inline(always)]
    pub fn prepare(&self, text: &[u8], length: usize) {
        crate::system::cpu::prefetch(&self.slots[self.home(self.key(text, length.min(INLINE)))]);
    }

    #[inline]
    pub fn find(&self, string: &[u8]) -> Option<u32> {
        self.probe(self.key(string, string.len()), string).ok()
    }

    #[inline]
    pub fn intern(&mut self, string: &[u8]) -> u32 {
        self.intern_prefix(string, string.len())
    }

    /// Interns the first `length` bytes of `text`. Passing the bytes after them allows one 16-byte load.
    #[inline(always)]
    pub fn intern_prefix(&mut self, text: &[u8], length: usize) -> u32 {
        let key = self.key(text, length);
        self.probe(key, &text[..length]).unwrap_or_else(|index| self.insert(index, key, &text[..length]))
    }

    #[inline(never)]
    fn insert(&mut self, index: usize, key: Key, string: &[u8]) -> u32 {
        let id = self.strings.push(string);
        self.total_length += string.len();
        self.slots[index] = Slot { head: key.0, tail: key.1, id };
        // The table stays at most half full.
        if self.strings.len() * 2 > self.slots.len() {
            let doubled = vec![Slot::default(); self.slots.len() * 2];
            for slot in std::mem::replace(&mut self.slots, doubled).into_iter().filter(|slot| slot.tail != 0) {
                let mut index = self.home(Key(slot.head, slot.tail));
                while self.slots[index].tail != 0 {
                    index = (index + 1) & (self.slots.len() - 1);
                }
                self.slots[index] = slot;
            }
        }
        id
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.strings.len()
    }

    /// The bytes of all its strings.
    #[inline]
    pub fn total_length(&self) -> usize {
        self.total_length
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[u8] {
        self.strings.get(id)
    }

    pub fn strings(&self) -> &Strings {
        &self.strings
    }

    pub fn into_strings(self) -> Strings {
        self.strings
    }
}

/// An interner with a count for each string.
#[derive(Default)]
pub struct Tally<Count> {
    pub interner: Interner,
    pub counts: Vec<Count>,
}

impl<Count: Copy + Default + std::ops::AddAssign> Tally<Count> {
    #[inline]
    pub fn add(&mut self, string: &[u8], count: Count) -> u32 {
        self.add_prefix(string, string.len(), count)
    }

    /// As [`Interner::intern_prefix`].
    #[inline(always)]
    pub fn add_prefix(&mut self, text: &[u8], length: usize, count: Count) -> u32 {
        let id = self.interner.intern_prefix(text, length);
        match self.counts.get_mut(id as usize) {
            Some(sum) => *sum += count,
            None => self.counts.push(count),
        }
        id
    }

    pub fn count(&self, string: &[u8]) -> Count {
        self.interner.find(string).map_or_else(Count::default, |id| self.counts[id as usize])
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], Count)> {
        self.interner.strings().iter().zip(self.counts.iter().copied())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_map() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut interner = Interner::default();
        let mut map = std::collections::HashMap::new();
        for _ in 0..20_000 {
            let text: Vec<u8> = (0..random.usize(0..30)).map(|_| random.u8(0..2)).collect();
            let length = random.usize(0..=text.len());
            let next = map.len() as u32;
            let id = *map.entry(text[..length].to_vec()).or_insert(next);
            assert_eq!(interner.intern_prefix(&text, length), id);
            assert_eq!(interner.find(&text[..length]), Some(id));
            assert_eq!(interner.get(id), &text[..length]);
        }
    }
}
