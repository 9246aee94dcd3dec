//! A lexicon's alphabet, and text as a sequence of its tokens (docs/format-model.md, "Tokens").
//!
//! Words are spelled in small letters behind a flag for their case, and the single space
//! between two words is implied.

use super::token_index::TokenIndex;
use crate::error::{Error, Result, check};
use crate::format::alphabet::Strings;
use crate::format::text::case::{push_mapped, to_capital};
use crate::format::text::chars::is_continuation;
use crate::format::wire::{Reader, put_section, put_size};
use std::sync::OnceLock;

/// The longest spelling of a token.
pub const MAX_TOKEN_BYTES: usize = 32;

const ILL_FORMED: Error = Error::Damaged("a token is ill-formed");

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
    /// A gap and [`Role::Initial`] in one, as between two sentences. Version 1 has none.
    GapAndInitial,
}

impl Role {
    pub const ALL: [Role; 6] = [Role::Gap, Role::Head, Role::Tail, Role::Initial, Role::Capitals, Role::GapAndInitial];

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
    keys: Strings,
    /// Finds a token by its key. A decoder never does, and starts sooner for not building it.
    index: OnceLock<TokenIndex>,
    /// The cost of each token out of context, in eighths of a bit. Only the encoder uses it.
    costs: Vec<u8>,
    /// As in the keys, but close together.
    roles: Vec<Role>,
}

impl Tokens {
    /// From keys, as [`token_key`] makes them, and their costs.
    pub fn new<'a>(entries: impl IntoIterator<Item = (&'a [u8], u8)>) -> Result<Self> {
        let tokens = Self::unindexed(entries)?;
        tokens.check().map(|()| tokens)
    }

    fn unindexed<'a>(entries: impl IntoIterator<Item = (&'a [u8], u8)>) -> Result<Self> {
        let (keys, index, costs, roles) = Default::default();
        let mut tokens = Self { keys, index, costs, roles };
        for (key, cost) in entries {
            let role = key.first().and_then(|&role| Role::ALL.get(usize::from(role)));
            tokens.roles.push(*role.ok_or(ILL_FORMED)?);
            tokens.keys.push(key);
            tokens.costs.push(cost);
        }
        Ok(tokens)
    }

    #[inline]
    fn index(&self) -> &TokenIndex {
        self.index.get_or_init(|| TokenIndex::new(&self.keys))
    }

    /// What [`Tokens::read`] leaves out, since a built-in lexicon is known to be sound.
    pub fn check(&self) -> Result<()> {
        let is_valid = |(role, spelling): (Role, &[u8])| match role {
            _ if spelling.len() > MAX_TOKEN_BYTES => false,
            Role::Gap | Role::GapAndInitial => true,
            Role::Head | Role::Tail => !spelling.is_empty() && str::from_utf8(spelling).is_ok(),
            Role::Initial | Role::Capitals => spelling.is_empty(),
        };
        if self.len() > 1 << 16 || !(0..self.len() as u32).map(|token| self.get(token)).all(is_valid) {
            return Err(ILL_FORMED);
        }
        let index = self.index();
        check(index.distinct == self.len(), "a token is listed twice")?;
        check(required_keys().all(|key| index.find(&self.keys, &key).is_some()), "a required token is missing")
    }

    pub fn read(input: &mut Reader) -> Result<Self> {
        let count = input.size(1 << 16)?;
        let costs = input.bytes(count)?;
        let entries: Result<Vec<_>> = costs.iter().map(|&cost| Ok((input.section()?, cost))).collect();
        Self::unindexed(entries?)
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        put_size(out, self.len());
        out.extend_from_slice(&self.costs);
        self.keys.iter().for_each(|key| put_section(out, key));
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

    #[inline(always)]
    pub fn role(&self, token: u16) -> Role {
        self.roles[usize::from(token)]
    }

    pub fn find(&self, role: Role, spelling: &[u8]) -> Option<u32> {
        let mut key = [role as u8; MAX_TOKEN_BYTES + 1];
        key.get_mut(1..=spelling.len())?.copy_from_slice(spelling);
        self.index().find(&self.keys, &key[..=spelling.len()])
    }

    /// Appends the cheapest tokens that spell `text`, the first of them in `role`, and returns
    /// their cost. Appends nothing if there are none without the token `except`.
    pub fn spell(&self, role: Role, text: &[u8], except: Option<u32>, out: &mut Vec<u16>) -> Option<u32> {
        // For each offset: the cost of the rest, its first token, and where that ends.
        let (index, mut best) = (self.index(), vec![None; text.len() + 1]);
        // Each start in turn gets its role before it.
        let mut keys = [&[0], text].concat();
        best[text.len()] = Some((0, 0, 0));
        for start in (0..text.len()).rev().filter(|&start| role == Role::Gap || !is_continuation(text[start])) {
            let letter = std::mem::replace(&mut keys[start], if start == 0 { role } else { role.continued() } as u8);
            for end in start + 1..=text.len().min(start + MAX_TOKEN_BYTES) {
                let Some((rest, ..)) = best[end] else { continue };
                let found = index.find(&self.keys, &keys[start..=end]);
                let Some(token) = found.filter(|&token| Some(token) != except) else { continue };
                let cost = rest + u32::from(self.costs[token as usize]);
                if best[start].is_none_or(|(least, ..)| cost <= least) {
                    best[start] = Some((cost, token as u16, end));
                }
            }
            keys[start] = letter;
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

/// The most tokens that so many bytes take: a word of one letter may take an empty gap and a flag besides.
pub fn max_tokens(bytes: usize) -> usize {
    3 * bytes + 2
}

/// A text of a known length, as a decoder spells it.
pub struct Spelled<'a> {
    tokens: &'a Tokens,
    speller: Speller,
    text: Vec<u8>,
    length: usize,
    count: usize,
}

impl<'a> Spelled<'a> {
    pub fn new(tokens: &'a Tokens, length: usize) -> Self {
        Self { tokens, speller: Speller::default(), text: Vec::new(), length, count: 0 }
    }

    pub fn is_full(&self) -> bool {
        self.text.len() >= self.length
    }

    #[inline]
    pub fn push(&mut self, token: u32) -> Result<()> {
        let (role, spelling) = self.tokens.get(token);
        self.speller.push(role, spelling, &mut self.text);
        self.count += 1;
        check(self.count <= max_tokens(self.text.len()), "tokens spell nothing")
    }

    pub fn finish(self) -> Result<Vec<u8>> {
        check(self.is_full(), "a block is shorter than it says")?;
        check(self.text.len() == self.length, "a block is longer than it says")?;
        Ok(self.text)
    }
}

/// Turns tokens back into text.
#[derive(Default)]
struct Speller {
    after_word: bool,
    /// How many of the coming letters are capitals.
    capitals: usize,
}

impl Speller {
    fn push(&mut self, role: Role, spelling: &[u8], out: &mut Vec<u8>) {
        if self.after_word && !matches!(role, Role::Gap | Role::GapAndInitial | Role::Tail) {
            out.push(b' ');
            self.capitals = 0;
        }
        match role {
            Role::Gap | Role::GapAndInitial => self.capitals = 0,
            Role::Initial => self.capitals = 1,
            Role::Capitals => self.capitals = usize::MAX,
            Role::Head | Role::Tail => {}
        }
        push_mapped(out, spelling, self.capitals, to_capital);
        self.after_word = role.is_word();
        if self.after_word && self.capitals == 1 {
            self.capitals = 0;
        } else if role == Role::GapAndInitial {
            self.capitals = 1;
        }
    }
}
