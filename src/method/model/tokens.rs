//! A lexicon's alphabet, and text as a sequence of its tokens (docs/format-model.md, "Tokens").
//!
//! Words are spelled in small letters behind a flag for their case, and the single space
//! between two words is implied.

use crate::alphabet::Interner;
use crate::error::{Result, check};
use crate::text::case::{push_mapped, to_capital};
use crate::text::chars::is_continuation;
use crate::wire::{Reader, put_section, put_size};

/// The longest spelling of a token.
pub const MAX_TOKEN_BYTES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    /// What lies between words. An empty gap joins two words without a space.
    Gap,
    /// The start of a word.
    Head,
    /// A later part of a word.
    Tail,
    /// The next word starts with a capital.
    Initial,
    /// The next word is all capitals.
    Capitals,
}

impl Role {
    pub const ALL: [Role; 5] = [Role::Gap, Role::Head, Role::Tail, Role::Initial, Role::Capitals];

    /// The role of what follows the first token of a word or a gap.
    pub fn continued(self) -> Role {
        if self == Role::Head { Role::Tail } else { self }
    }

    pub fn is_word(self) -> bool {
        matches!(self, Role::Head | Role::Tail)
    }
}

/// A token as one string: its role, then its spelling.
pub fn token_key(role: Role, spelling: &[u8]) -> Vec<u8> {
    [&[role as u8], spelling].concat()
}

/// The tokens without which some input could not be spelled.
pub fn required_keys() -> impl Iterator<Item = Vec<u8>> {
    let flags = [Role::Gap, Role::Initial, Role::Capitals].map(|role| token_key(role, b""));
    flags.into_iter().chain((0..=255).map(|byte| token_key(Role::Gap, &[byte])))
}

pub struct Tokens {
    keys: Interner,
    /// The cost of each token out of context, in eighths of a bit. Only the encoder uses it.
    costs: Vec<u8>,
}

impl Tokens {
    /// From keys, as [`token_key`] makes them, and their costs.
    pub fn new<'a>(entries: impl IntoIterator<Item = (&'a [u8], u8)>) -> Result<Self> {
        let mut tokens = Self { keys: Interner::default(), costs: Vec::new() };
        for (key, cost) in entries {
            let is_valid = match key.split_first().map(|(&role, rest)| (Role::ALL.get(usize::from(role)), rest)) {
                Some((Some(Role::Gap), _)) => true,
                Some((Some(Role::Head | Role::Tail), rest)) => !rest.is_empty() && str::from_utf8(rest).is_ok(),
                Some((Some(_), rest)) => rest.is_empty(),
                _ => false,
            };
            check(is_valid && key.len() <= MAX_TOKEN_BYTES + 1, "a token is ill-formed")?;
            check(tokens.keys.intern(key) as usize == tokens.costs.len(), "a token is listed twice")?;
            tokens.costs.push(cost);
        }
        check(required_keys().all(|key| tokens.keys.find(&key).is_some()), "a required token is missing")?;
        Ok(tokens)
    }

    pub fn read(input: &mut Reader) -> Result<Self> {
        let count = input.size(1 << 16)?;
        let costs = input.bytes(count)?;
        let entries: Result<Vec<_>> = costs.iter().map(|&cost| Ok((input.section()?, cost))).collect();
        Self::new(entries?)
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        put_size(out, self.len());
        out.extend_from_slice(&self.costs);
        self.keys.strings().iter().for_each(|key| put_section(out, key));
    }

    pub fn len(&self) -> usize {
        self.costs.len()
    }

    pub fn entry(&self, token: u32) -> (&[u8], u8) {
        (self.keys.get(token), self.costs[token as usize])
    }

    #[inline]
    pub fn get(&self, token: u32) -> (Role, &[u8]) {
        let key = self.keys.get(token);
        (Role::ALL[usize::from(key[0])], &key[1..])
    }

    pub fn find(&self, role: Role, spelling: &[u8]) -> Option<u32> {
        let mut key = [role as u8; MAX_TOKEN_BYTES + 1];
        key.get_mut(1..=spelling.len())?.copy_from_slice(spelling);
        self.keys.find(&key[..=spelling.len()])
    }

    /// Appends the cheapest tokens that spell `text`, the first of them in `role`, and returns
    /// their cost. Appends nothing if there are none without the token `except`.
    pub fn spell(&self, role: Role, text: &[u8], except: Option<u32>, out: &mut Vec<u16>) -> Option<u32> {
        // For each offset: the cost of the rest, its first token, and where that ends.
        let mut best = vec![None; text.len() + 1];
        best[text.len()] = Some((0, 0, 0));
        for start in (0..text.len()).rev().filter(|&start| role == Role::Gap || !is_continuation(text[start])) {
            let role = if start == 0 { role } else { role.continued() };
            for end in start + 1..=text.len().min(start + MAX_TOKEN_BYTES) {
                let Some((rest, ..)) = best[end] else { continue };
                let Some(token) = self.find(role, &text[start..end]).filter(|&t| Some(t) != except) else { continue };
                let cost = rest + u32::from(self.costs[token as usize]);
                if best[start].is_none_or(|(least, ..)| cost <= least) {
                    best[start] = Some((cost, token as u16, end));
                }
            }
        }
        let (cost, ..) = best[0]?;
        let mut start = 0;
        while let Some((_, token, end)) = best[start].filter(|_| start < text.len()) {
            out.push(token);
            start = end;
        }
        Some(cost)
    }
}

/// Turns tokens back into text.
#[derive(Default)]
pub struct Speller {
    after_word: bool,
    /// How many of the coming letters are capitals.
    capitals: usize,
}

impl Speller {
    pub fn push(&mut self, role: Role, spelling: &[u8], out: &mut Vec<u8>) {
        if self.after_word && !matches!(role, Role::Gap | Role::Tail) {
            out.push(b' ');
            self.capitals = 0;
        }
        match role {
            Role::Gap => self.capitals = 0,
            Role::Initial => self.capitals = 1,
            Role::Capitals => self.capitals = usize::MAX,
            Role::Head | Role::Tail => {}
        }
        push_mapped(out, spelling, self.capitals, to_capital);
        self.after_word = role.is_word();
        if self.after_word && self.capitals == 1 {
            self.capitals = 0;
        }
    }
}
