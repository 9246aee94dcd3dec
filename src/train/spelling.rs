//! Subword parts: a token's embedding is the sum of the embeddings of its parts.
//!
//! Tokens that begin or end alike share parts, so a rare form learns from related ones, in its own language or in a
//! sister language.

use crate::format::method::model::tokens::Tokens;
use crate::text::chars::base_letter;
use crate::text::interner::Interner;

/// For each token, the numbers of its parts. The first is the token's own.
pub struct Parts {
    of_tokens: Vec<Vec<u32>>,
    pub count: usize,
}

impl Parts {
    pub fn new(tokens: &Tokens) -> Self {
        let mut shared = Interner::default();
        let parts_of = |token: u32| {
            let (role, spelling) = tokens.get(token);
            let letters: Vec<char> = String::from_utf8_lossy(spelling).chars().collect();
            let ending = |length: usize| Some(String::from_iter(&letters[letters.len().checked_sub(length)?..]));
            let stem = |length: usize| Some(String::from_iter(letters.get(..length)?.iter().copied().map(base_letter)));
            let kind = if role.is_word() { 0 } else { 1 + role as u8 };
            let endings = (0..=3).filter_map(ending).map(|ending| format!("{kind}-{ending}"));
            let stems = (3..=6).filter_map(stem).map(|stem| format!("{}{stem}-", role as u8));
            let numbers = endings.chain(stems).map(|part| tokens.len() as u32 + shared.intern(part.as_bytes()));
            std::iter::once(token).chain(numbers).collect()
        };
        let of_tokens = (0..tokens.len() as u32).map(parts_of).collect();
        Self { of_tokens, count: tokens.len() + shared.len() }
    }

    pub fn of(&self, token: usize) -> impl Iterator<Item = usize> {
        self.of_tokens[token].iter().map(|&part| part as usize)
    }
}
