//! What an encoder keeps from one text to the next, so that many short texts do not each pay for setting it up.

use super::tokenizer::Tokenizer;
use crate::format::method::model::{Counters, Lexicon};

#[derive(Default)]
pub struct Workspace {
    /// All that a decoder needs to keep.
    pub counters: Counters,
    tokenizer: Tokenizer,
    /// The id of the lexicon whose spellings the tokenizer has cached.
    lexicon_id: u32,
}

impl Workspace {
    /// The tokens of `lexicon` that spell `text`.
    pub fn tokenize(&mut self, lexicon: &Lexicon, text: &[u8]) -> Vec<u16> {
        if self.lexicon_id != lexicon.id() {
            (self.lexicon_id, self.tokenizer) = (lexicon.id(), Tokenizer::default());
        }
        let mut tokens = Vec::with_capacity(text.len() / 3);
        self.tokenizer.tokenize(lexicon.tokens(), text, &mut tokens);
        tokens
    }
}
