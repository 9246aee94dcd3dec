//! A lane: one of the parts of a segment that one thread codes side by side.

use super::dictionary::Prefix;
use super::file::LexiconV2;
use super::history::{History, Text};
use super::network::{Features, State, add_embedding};
use super::recall::{self, Key, Vote};
use super::walk::Walk;
use crate::format::method::model::tokens::Role;
use crate::format::vectors::Vectors;
use std::ops::Range;

/// After a predicted stretch, the network skips all but this many of its last tokens.
const MAX_UNREAD: usize = 3;
/// The confidence in a predicted token that is known to be wrong, because its stretch has just ended.
const REFUTED: u8 = 31;

pub struct Lane {
    pub history: History,
    /// The position after its last token.
    pub end: usize,
    pub state: State,
    /// The negative gradient of the last token's cost with respect to the features, in 4,096ths.
    pub gradient: Features,
    /// Its features before tuning, and the votes that the recall gave for them.
    pub key: Key,
    pub votes: Vec<Vote>,
    /// Whether a predicted stretch has just ended.
    pub is_refuted: bool,
    /// The position of the next token for the network to read.
    read: usize,
    /// The word so far and the class of the role, as of the last token that the network read.
    prefix: Prefix,
    place: u8,
    tail_sums: Vec<u32>,
}

impl Lane {
    /// A lane that `may_start_in_word` can have a tail as its first token.
    pub fn new(lexicon: LexiconV2, positions: Range<usize>, may_start_in_word: bool) -> Self {
        Self {
            history: History::starting_at(positions.start),
            end: positions.end,
            state: lexicon.network.start(),
            gradient: Features::default(),
            key: Key::default(),
            votes: Vec::new(),
            is_refuted: false,
            read: positions.start,
            prefix: Prefix::unknown(may_start_in_word),
            place: Role::Gap as u8,
            tail_sums: Vec::new(),
        }
    }

    pub fn is_done(&self) -> bool {
        self.history.position >= self.end
    }

    /// Whether the network has read all its tokens, and so can predict the next.
    pub fn is_ready(&self) -> bool {
        self.read == self.history.position
    }

    /// Gives the network the embedding of the next token that it has not read.
    #[inline(always)]
    pub fn read_token(&mut self, v: impl Vectors, lexicon: LexiconV2, text: &Text) {
        if self.history.position > self.read + MAX_UNREAD {
            (self.read, self.prefix) = (self.history.position - MAX_UNREAD, Prefix::default());
        }
        let token = text.tokens[self.read];
        let role = lexicon.tokens.role(token);
        (self.prefix, self.read) = (lexicon.dictionary.after(self.prefix, token, role), self.read + 1);
        self.place = (role as u8).min(3);
        self.state.features = Features::default();
        for row in [usize::from(token), lexicon.tokens.len() + self.prefix.class()] {
            add_embedding(v, &mut self.state.features, &lexicon.embeddings[row]);
        }
    }

    /// Starts the walk to its next token. A decoder's `token` is ignored.
    #[inline(always)]
    pub fn walk<'a>(&'a mut self, lexicon: LexiconV2<'a>, text: &mut Text, token: u16) -> Walk<'a> {
        let is_refuted = std::mem::take(&mut self.is_refuted);
        if !is_refuted {
            self.history.find_match(text);
        }
        let (expected, confidence) = match self.history.expected(text) {
            Some(expected) if is_refuted => (expected, REFUTED),
            Some(expected) => (expected, self.history.confidence()),
            None => (0, 0),
        };
        let root = lexicon.tree.root;
        Walk {
            token,
            // The tails are all that lies right of the root. None can come outside a word, so that decision is skipped.
            node: if self.prefix.is_in_word { root } else { lexicon.tree.children[root as usize][0] },
            depth: u8::from(!self.prefix.is_in_word),
            place: self.place,
            prefix: self.prefix,
            tails: lexicon.dictionary.tails(self.prefix, &mut self.tail_sums),
            contexts: self.history.contexts(),
            expected,
            confidence,
            lines: Default::default(),
            path: 0,
            features: &self.state.features,
            votes: if self.prefix.is_in_word { &self.votes } else { recall::sides(&self.votes, root)[0] },
            gradient: &mut self.gradient,
        }
    }
}
