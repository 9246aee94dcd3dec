//! One of the parts of a section that are coded side by side.

use super::dictionary::Prefix;
use super::history::{History, Text};
use super::model::Model;
use super::network::{Features, State, add_embedding};
use super::recall::{self, Key, Vote};
use super::walk::Walk;
use crate::format::method::model::tokens::Role;
use crate::format::vectors::Vectors;
use std::ops::Range;

/// The network reads only the last so many tokens of a run.
const READ_OF_RUN: usize = 3;
/// The confidence in a token that was expected and is known not to come.
const REFUTED: u8 = 31;

pub struct Lane {
    pub history: History,
    /// The position behind its last token.
    pub end: usize,
    pub state: State,
    /// The way that the features should have gone for the last token, in 4,096ths.
    pub gradient: Features,
    /// Its features before they were tuned, and what those recall.
    pub key: Key,
    pub votes: Vec<Vote>,
    /// A run has just ended.
    pub is_refuted: bool,
    /// The position of the next token for the network to read.
    read: usize,
    /// The word so far, and the class of the role, as of the token that was read last.
    prefix: Prefix,
    place: u8,
    tail_sums: Vec<u32>,
}

impl Lane {
    /// A lane that `may_start_in_word` can have a tail as its first token.
    pub fn new(model: Model, positions: Range<usize>, may_start_in_word: bool) -> Self {
        Self {
            history: History::starting_at(positions.start),
            end: positions.end,
            state: model.network.start(),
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
    pub fn read_token(&mut self, v: impl Vectors, model: Model, text: &Text) {
        if self.history.position > self.read + READ_OF_RUN {
            (self.read, self.prefix) = (self.history.position - READ_OF_RUN, Prefix::default());
        }
        let token = text.tokens[self.read];
        let role = model.tokens.role(token);
        (self.prefix, self.read) = (model.dictionary.after(self.prefix, token, role), self.read + 1);
        self.place = (role as u8).min(3);
        self.state.features = Features::default();
        for row in [usize::from(token), model.tokens.len() + self.prefix.class()] {
            add_embedding(v, &mut self.state.features, &model.embeddings[row]);
        }
    }

    /// The walk to its next token, which is `token` to an encoder.
    #[inline(always)]
    pub fn walk<'a>(&'a mut self, model: Model<'a>, text: &mut Text, token: u16) -> Walk<'a> {
        let is_refuted = std::mem::take(&mut self.is_refuted);
        if !is_refuted {
            self.history.find_match(text);
        }
        let (expected, confidence) = match self.history.expected(text) {
            Some(expected) if is_refuted => (expected, REFUTED),
            Some(expected) => (expected, self.history.confidence()),
            None => (0, 0),
        };
        let root = model.tree.root;
        Walk {
            token,
            // Only a word has tails, which are all that lies to the right of the root.
            node: if self.prefix.is_in_word { root } else { model.tree.children[root as usize][0] },
            depth: u8::from(!self.prefix.is_in_word),
            place: self.place,
            prefix: self.prefix,
            tails: model.dictionary.tails(self.prefix, &mut self.tail_sums),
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
