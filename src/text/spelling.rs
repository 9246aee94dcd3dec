//! Looking a word up in a lexicon's alphabet, and finding its cheapest spelling there.

use crate::format::method::model::tokens::{MAX_TOKEN_BYTES, Role, Tokens};
use crate::format::text::chars::is_continuation;

/// The gap token that only a lexicon for markup has.
pub const MARK_OF_MARKUP: &[u8] = b"<?xml";

/// Whether these are the tokens of a lexicon for markup.
pub fn is_for_markup(tokens: &Tokens) -> bool {
    tokens.find(Role::Gap, MARK_OF_MARKUP).is_some()
}

/// Whether `word`, in lower case, is one token.
pub fn has_word(tokens: &Tokens, word: &[u8]) -> bool {
    tokens.find(Role::Head, word).is_some()
}

/// Whether `syllable`, in lower case, is one token at some position in a word.
pub fn has_syllable(tokens: &Tokens, syllable: &[u8]) -> bool {
    has_word(tokens, syllable) || tokens.find(Role::Tail, syllable).is_some()
}

/// What `word`, in lower case, costs out of context, in eighths of a bit. `None` if one of its letters is missing.
pub fn word_cost(tokens: &Tokens, word: &[u8]) -> Option<u32> {
    spell(tokens, Role::Head, word, None, &mut Vec::new())
}

/// Appends the cheapest tokens that spell `text`, the first of them in `role`, and returns their cost.
///
/// The token `except` is not used. If no spelling exists, nothing is appended.
pub fn spell(tokens: &Tokens, role: Role, text: &[u8], except: Option<u32>, out: &mut Vec<u16>) -> Option<u32> {
    // A shortest path, by dynamic programming from the end. `best[start]` is the cost of `text[start..]`, its first
    // token, and the end of that token.
    let (find, mut best) = (tokens.finder(), vec![None; text.len() + 1]);
    best[text.len()] = Some((0, 0, 0));
    // A key is a role and then a spelling. To avoid building each one, the role is written over the byte before
    // `start` in a copy of the text, and that byte is restored afterwards.
    let mut keys = [&[0], text].concat();
    // Only a gap may be cut inside a character.
    for start in (0..text.len()).rev().filter(|&start| role == Role::Gap || !is_continuation(text[start])) {
        let letter = std::mem::replace(&mut keys[start], if start == 0 { role } else { role.continued() } as u8);
        for end in start + 1..=text.len().min(start + MAX_TOKEN_BYTES) {
            let Some((rest, ..)) = best[end] else { continue };
            let Some(token) = find(&keys[start..=end]).filter(|&token| Some(token) != except) else { continue };
            let cost = rest + u32::from(tokens.cost(token));
            // The longer token wins a tie.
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
