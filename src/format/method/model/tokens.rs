//! A lexicon's alphabet, and turning its tokens back into text (docs/format-model.md, "Tokens").
//!
//! Words are spelled in lower case, after a flag for their case. A single space between two words is implied.

use super::token_index::TokenIndex;
use crate::error::{Error, Result, check};
use crate::format::alphabet::Strings;
use crate::format::text::case::{push_mapped, to_capital};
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

    /// The role of the later tokens of a word or a gap whose first token has this role.
    pub fn continued(self) -> Role {
        if self == Role::Head { Role::Tail } else { self }
    }

    pub fn is_word(self) -> bool {
        matches!(self, Role::Head | Role::Tail)
    }
}

/// A token's key: a byte for its role, then its spelling.
pub fn token_key(role: Role, spelling: &[u8]) -> Vec<u8> {
    [&[role as u8], spelling].concat()
}

/// The tokens without which some input could not be spelled.
pub fn required_keys() -> impl Iterator<Item = Vec<u8>> {
    let flags = [Role::Gap, Role::Initial, Role::Capitals].map(|role| token_key(role, b""));
    flags.into_iter().chain((0..=255).map(|byte| token_key(Role::Gap, &[byte])))
}

/// The tokens of a lexicon, numbered in the order of the leaves of its tree.
pub struct Tokens {
    keys: Strings,
    /// Built on first use, so that decoding with a built-in lexicon never waits for it.
    index: OnceLock<TokenIndex>,
    /// The cost of each token out of context, in eighths of a bit. Only the encoder uses it.
    costs: Vec<u8>,
    /// The first byte of each key again, packed for the inner loops.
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

    /// The validation that [`Tokens::read`] leaves out, because a built-in lexicon does not need it.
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

    /// The key and the cost of `token`.
    pub fn entry(&self, token: u32) -> (&[u8], u8) {
        (self.keys.get(token), self.costs[token as usize])
    }

    /// What `token` costs out of context, in eighths of a bit.
    #[inline]
    pub fn cost(&self, token: u32) -> u8 {
        self.costs[token as usize]
    }

    /// The role and the spelling of `token`.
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

    /// A function that finds a token by its key, for many lookups in a row.
    #[inline]
    pub fn finder(&self) -> impl Fn(&[u8]) -> Option<u32> {
        let index = self.index();
        #[inline(always)]
        move |key| index.find(&self.keys, key)
    }
}

/// The most tokens that spell this many bytes: a word of one letter may also need an empty gap and a flag.
pub fn max_tokens(bytes: usize) -> usize {
    3 * bytes + 2
}

/// The text that a decoder has spelled so far. It refuses tokens that would not add up to the expected length.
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
    /// How many of the next letters are capitals: 0, 1 or all.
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
