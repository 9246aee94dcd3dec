//! A lexicon's alphabet, and text as a sequence of its tokens (docs/format.md, "Tokens").
//!
//! Words are spelled in small letters behind a flag for their case, and the single space
//! between two words is implied.

use crate::alphabet::{Interner, Strings};
use crate::choice::Class;
use crate::error::{Result, check};
use crate::parse::case::{push_mapped, to_capital, to_small};
use crate::parse::chars::{chars, is_continuation};
use crate::parse::words::words;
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

/// Puts `word` in small letters into `small`, and returns the flag that restores it.
pub fn fold_case(word: &[u8], class: Class, small: &mut Vec<u8>) -> Option<Role> {
    small.clear();
    let (flag, count) = match class {
        Class::Capital if chars(word).nth(1).is_some() => (Some(Role::Capitals), usize::MAX),
        Class::Capital | Class::Mixed => (Some(Role::Initial), 1),
        _ => (None, 0),
    };
    push_mapped(small, word, count, to_small);
    flag
}

/// Turns text into tokens, finding the spelling of each distinct word once.
#[derive(Default)]
pub struct Tokenizer {
    known: Interner,
    /// The tokens of each known word, as pairs of bytes. Empty if it has to go into a gap.
    spellings: Strings,
}

impl Tokenizer {
    const MAX_KNOWN: usize = 1 << 19;

    fn spelling(&mut self, tokens: &Tokens, word: &[u8], class: Class) -> &[u8] {
        if self.known.len() >= Self::MAX_KNOWN {
            *self = Self::default();
        }
        // A word that had to go into a gap is never looked up as a gap, so keys cannot clash.
        let id = self.known.intern(word);
        if id as usize == self.spellings.len() {
            let (mut small, mut spelled) = (Vec::new(), Vec::new());
            let flag = fold_case(word, class, &mut small);
            spelled.extend(flag.and_then(|flag| tokens.find(flag, b"")).map(|token| token as u16));
            let role = if class == Class::Other { Role::Gap } else { Role::Head };
            if tokens.spell(role, &small, None, &mut spelled).is_none() {
                spelled.clear();
            }
            self.spellings.push(&spelled.iter().flat_map(|token| token.to_le_bytes()).collect::<Vec<_>>());
        }
        self.spellings.get(id)
    }

    /// Appends the tokens of `text`.
    pub fn tokenize(&mut self, tokens: &Tokens, text: &[u8], out: &mut Vec<u16>) {
        let gap = |spelling: &[u8]| tokens.find(Role::Gap, spelling).map(|token| token as u16);
        let (mut after_word, mut owes_space) = (false, false);
        for (word, class) in words(text) {
            if after_word && word == b" " {
                (after_word, owes_space) = (false, true);
                continue;
            }
            let spelling = self.spelling(tokens, word, class);
            let is_word = class != Class::Other && !spelling.is_empty();
            if is_word && after_word {
                out.extend(gap(b""));
            } else if !is_word && owes_space {
                out.extend(gap(b" "));
            }
            if spelling.is_empty() {
                out.extend(word.iter().filter_map(|&byte| gap(&[byte])));
            }
            out.extend(spelling.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)));
            (after_word, owes_space) = (is_word, false);
        }
        if owes_space {
            out.extend(gap(b" "));
        }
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
