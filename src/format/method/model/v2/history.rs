//! A lane's context hashes and match model (docs/format-lexicon.md, "Contexts").

use crate::format::entropy::logistic::hash;
use crate::format::method::model::predicted_stretch::{LongMatch, MAX_MATCH_LENGTH};
use crate::format::method::model::tokens::Role;
use crate::system::cpu::prefetch;
use crate::system::scratch::Scratch;

pub const MAX_CONTEXTS: usize = 6;
/// The parent of each context is a shorter one, numbered from 1, or 0 for none. A context gets new counts only where
/// its parent already has some, so that contexts which occur once do not crowd the table.
pub const PARENTS: [usize; MAX_CONTEXTS] = [0, 1, 0, 2, 0, 3];

pub const fn contexts_used(is_thorough: bool) -> usize {
    if is_thorough { MAX_CONTEXTS } else { 3 }
}

/// Marks a position that its lane has not reached yet.
pub const UNKNOWN: u16 = u16::MAX;

/// The match model looks up the last occurrence of the latest tokens, at each of these lengths.
const MATCH_ORDERS: [usize; 3] = [8, 4, 2];
/// A candidate match is verified backward for at most this many tokens.
const MAX_CHECKED: usize = 32;
/// A match of this length starts a predicted stretch. No order is longer, so no candidate replaces the match meanwhile.
const MIN_LONG_MATCH: usize = 8;

/// The tokens of all lanes of a segment, which share one match model's hash table.
pub struct Text {
    pub tokens: Vec<u16>,
    /// For each hash of a few tokens, the position after their last occurrence.
    last_seen: Scratch<u32>,
}

impl Text {
    /// For a segment of about `bytes`.
    pub fn new(bytes: usize) -> Self {
        Self { tokens: Vec::new(), last_seen: Scratch::zeroed(bytes.next_power_of_two().clamp(1 << 12, 1 << 23)) }
    }

    #[inline(always)]
    fn get(&self, position: usize) -> Option<u16> {
        self.tokens.get(position).copied().filter(|&token| token != UNKNOWN)
    }
}

#[derive(Default)]
pub struct History {
    /// The position of the next token in the segment.
    pub position: usize,
    /// The latest eight tokens, with the last one in the low bits.
    latest: u128,
    /// The head tokens of the latest two words, and a hash of the latest word so far.
    heads: [u32; 2],
    word: u32,
    /// A hash of the tokens since that word, or 0 inside a word.
    between: u32,
    /// The position of the token that the match predicts, or 0 if there is no match.
    match_end: usize,
    match_length: usize,
    /// The latest outcomes of the match's predictions, a miss as 1.
    misses: u32,
}

impl History {
    pub fn starting_at(position: usize) -> Self {
        Self { position, ..Self::default() }
    }

    /// A hash of the last `order` tokens.
    #[inline(always)]
    fn order(&self, order: usize) -> u32 {
        let tokens = self.latest & (u128::MAX >> (128 - 16 * order));
        let folded = ((tokens >> 64) as u64 + order as u64).wrapping_mul(0xd6e8_feb8_6659_fd93) ^ tokens as u64;
        (folded.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
    }

    #[inline(always)]
    pub fn contexts(&self) -> [u32; MAX_CONTEXTS] {
        let [head, previous_head] = self.heads;
        [
            self.order(1),
            self.order(2),
            if self.between == 0 { self.word } else { self.between },
            self.order(3),
            hash(head, self.between),
            hash(hash(head, previous_head), self.between),
        ]
    }

    /// The contexts that select the tuning's offsets. The third is the head of the last finished word.
    #[inline(always)]
    pub fn tuned_contexts(&self) -> [u32; 3] {
        [self.order(1), self.order(2), hash(self.heads[usize::from(self.between == 0)], 7)]
    }

    /// The token that the match predicts.
    #[inline(always)]
    pub fn expected(&self, text: &Text) -> Option<u16> {
        text.get(self.match_end).filter(|_| self.match_end > 0)
    }

    /// The confidence in that token: 1 to 15 by the length of the match, plus 15 if any of its last eight predictions
    /// missed.
    #[inline(always)]
    pub fn confidence(&self) -> u8 {
        let length = match self.match_length {
            short @ 0..8 => short,
            long => (6 + long / 4).min(14),
        };
        1 + length as u8 + 15 * u8::from(self.misses & 0xff != 0)
    }

    /// The match, if it is nearly certain.
    #[inline(always)]
    pub fn long_match(&self, text: &Text) -> Option<LongMatch> {
        if self.match_length < MIN_LONG_MATCH {
            return None;
        }
        let (expected, contexts) = (self.expected(text)?.into(), [self.order(1), self.order(4)]);
        Some(LongMatch { expected, length: self.match_length, misses: self.misses, contexts })
    }

    /// Records `token`, and prefetches for [`History::find_match`], which is best called after some other work.
    #[inline(always)]
    pub fn push(&mut self, text: &mut Text, token: u16, role: Role) {
        let is_miss = self.expected(text) != Some(token);
        self.misses = self.misses << 1 | u32::from(is_miss);
        self.match_length = if is_miss { 0 } else { (self.match_length + 1).min(MAX_MATCH_LENGTH) };
        // The match recovers from a changed word or number, and is dropped after five misses in eight.
        let is_lost = self.match_end == 0 || (self.misses & 0xff).count_ones() > 4;
        self.match_end = if is_lost { 0 } else { self.match_end + 1 };

        match text.tokens.get_mut(self.position) {
            Some(slot) => *slot = token,
            None => text.tokens.push(token),
        }
        (self.position, self.latest) = (self.position + 1, self.latest << 16 | u128::from(token));
        let token = u32::from(token);
        match role {
            Role::Head => (self.heads, self.word, self.between) = ([token, self.heads[0]], token, 0),
            Role::Tail => self.word = hash(self.word, token),
            // The low bit keeps the hash from being 0, which means "inside a word".
            _ => self.between = hash(self.between, token) | 1,
        }
        for order in MATCH_ORDERS {
            prefetch(&text.last_seen[self.order(order) as usize & (text.last_seen.len() - 1)]);
        }
    }

    /// Enters the current position in the hash table, and switches to a longer match if there is one.
    #[inline(always)]
    pub fn find_match(&mut self, text: &mut Text) {
        let mask = text.last_seen.len() - 1;
        for order in MATCH_ORDERS {
            let end = std::mem::replace(&mut text.last_seen[self.order(order) as usize & mask], self.position as u32);
            let end = end as usize;
            // The table has no check bits, so compare the tokens. A candidate at the front of a lane predicts nothing.
            if self.match_length < order && end != self.match_end && text.get(end).is_some() {
                let pairs = text.tokens[..end].iter().rev().zip(text.tokens[..self.position].iter().rev());
                let length = pairs.take(MAX_CHECKED).take_while(|(a, b)| a == b).count();
                if length >= order {
                    (self.match_end, self.match_length, self.misses) = (end, length, 0);
                }
            }
        }
    }
}
