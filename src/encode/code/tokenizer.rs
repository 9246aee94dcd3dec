//! Cutting a text into the tokens of a lexicon.

use super::markup::{self, Piece};
use crate::format::alphabet::Strings;
use crate::format::choice::Class;
use crate::format::method::model::tokens::{Role, Tokens};
use crate::format::text::case::{push_mapped, to_small};
use crate::format::text::chars::chars;
use crate::text::interner::Interner;
use crate::text::spelling::{is_for_markup, spell};
use crate::text::words::words;

/// Sets `small` to `word` in lower case, and returns the flag that restores its case.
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

/// The single token for a gap followed by the flag for an initial capital, if the lexicon has one.
fn gap_and_initial(tokens: &Tokens, first: u16, second: u16) -> Option<u16> {
    if (tokens.role(first), tokens.role(second)) != (Role::Gap, Role::Initial) {
        return None;
    }
    tokens.find(Role::GapAndInitial, tokens.get(first.into()).1).map(|token| token as u16)
}

/// Calls `take` with each piece of the markup `text`, and the role of its first token.
pub fn markup_pieces<'a>(text: &'a [u8], mut take: impl FnMut(Role, &'a [u8])) {
    let mut role = Role::Gap;
    markup::cut(text, |bytes, piece| {
        role = match piece {
            Piece::Structure => Role::Gap,
            Piece::Value if role == Role::Gap => Role::Head,
            Piece::Value => Role::Tail,
        };
        take(role, bytes);
    });
}

/// The tokens of `word`, after its case flag. Empty if the lexicon lacks one of its letters.
fn spell_word(tokens: &Tokens, word: &[u8], class: Class) -> Vec<u16> {
    let mut small = Vec::new();
    let flag = fold_case(word, class, &mut small);
    let mut spelled = Vec::from_iter(flag.and_then(|flag| tokens.find(flag, b"")).map(|token| token as u16));
    let role = if class == Class::Other { Role::Gap } else { Role::Head };
    if spell(tokens, role, &small, None, &mut spelled).is_some() { spelled } else { Vec::new() }
}

/// Turns text into tokens. It caches the spelling of each distinct word, so it must be used with only one lexicon.
#[derive(Default)]
pub struct Tokenizer {
    known: Interner,
    /// The tokens of each known word, as pairs of bytes. Empty if the word must be spelled as a gap, byte by byte.
    spellings: Strings,
}

impl Tokenizer {
    /// The cache is emptied at this many words, which bounds its memory.
    const MAX_KNOWN: usize = 1 << 19;

    /// The tokens that are cached under `key`, or else those that `spell` finds.
    fn cached(&mut self, key: &[u8], spell: impl FnOnce() -> Vec<u16>) -> impl Iterator<Item = u16> {
        if self.known.len() >= Self::MAX_KNOWN {
            *self = Self::default();
        }
        let id = self.known.intern(key);
        if id as usize == self.spellings.len() {
            self.spellings.push(bytemuck::cast_slice(&spell()));
        }
        self.spellings.get(id).as_chunks().0.iter().map(|&pair| u16::from_ne_bytes(pair))
    }

    fn tokenize_markup(&mut self, tokens: &Tokens, text: &[u8], out: &mut Vec<u16>) {
        let mut key = Vec::new();
        markup_pieces(text, |role, piece| {
            // The start of a value may have been spelled as a gap, and version 2 cannot code a tail after a gap.
            let follows_gap = out.last().is_some_and(|&last| tokens.role(last) == Role::Gap);
            let role = if role == Role::Tail && follows_gap { Role::Head } else { role };
            key.splice(.., std::iter::once(role as u8).chain(piece.iter().copied()));
            out.extend(self.cached(&key, || {
                let mut spelled = Vec::new();
                // A user's lexicon may lack a letter, but every lexicon can spell any byte as a gap.
                spell(tokens, role, piece, None, &mut spelled)
                    .or_else(|| spell(tokens, Role::Gap, piece, None, &mut spelled));
                spelled
            }));
        });
    }

    /// Appends the tokens of `text`.
    pub fn tokenize(&mut self, tokens: &Tokens, text: &[u8], out: &mut Vec<u16>) {
        if is_for_markup(tokens) {
            return self.tokenize_markup(tokens, text, out);
        }
        let gap = |spelling: &[u8]| tokens.find(Role::Gap, spelling).map(|token| token as u16);
        // A single space after a word is held back: it is implied if another word follows.
        let (mut after_word, mut owes_space) = (false, false);
        for (word, class) in words(text) {
            if after_word && word == b" " {
                (after_word, owes_space) = (false, true);
                continue;
            }
            // Words and gaps share the cache: a word that is spelled as a gap is never looked up as one.
            let mut spelled = self.cached(word, || spell_word(tokens, word, class)).peekable();
            let is_word = class != Class::Other && spelled.peek().is_some();
            if is_word && after_word {
                // An empty gap suppresses the implied space.
                out.extend(gap(b""));
            } else if !is_word && owes_space {
                out.extend(gap(b" "));
            }
            if spelled.peek().is_none() {
                out.extend(word.iter().filter_map(|&byte| gap(&[byte])));
            }
            if let Some((last, &first)) = out.last_mut().zip(spelled.peek())
                && let Some(both) = gap_and_initial(tokens, *last, first)
            {
                *last = both;
                spelled.next();
            }
            out.extend(spelled);
            (after_word, owes_space) = (is_word, false);
        }
        if owes_space {
            out.extend(gap(b" "));
        }
    }
}
