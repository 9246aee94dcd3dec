//! Tokenizing a stream span by span, and counting the tags that each span leaves unmatched.

use super::lexer::{Attribute, Lexer, Token, TokenKind};
use super::outline::{Balance, Shape};
use ahash::AHashMap;

/// This many bytes are appended to the buffer at a time, after any incomplete token.
const STEP: usize = 1 << 16;
/// The outliner gives up on a span with more distinct names, or with a longer name.
const MAX_NAMES: usize = 1 << 12;
const MAX_NAME: usize = 256;
/// It also gives up on a tag that is longer than both this and two spans.
const MAX_TAG: usize = 1 << 20;

/// A token, with the buffer and the attributes that its ranges refer to.
pub struct Seen<'a> {
    pub token: Token,
    pub text: &'a [u8],
    pub attributes: &'a [Attribute],
    /// Where the token starts in the stream.
    pub offset: u64,
}

impl Seen<'_> {
    pub fn inner(&self) -> &[u8] {
        &self.text[self.token.inner.clone()]
    }
}

/// The tags of one name in the current span.
#[derive(Default)]
struct Tags {
    balance: Balance,
    has_start: bool,
}

impl Tags {
    fn count(&mut self, kind: TokenKind) {
        let balance = &mut self.balance;
        match kind {
            TokenKind::Start => (balance.opens, self.has_start) = (balance.opens + 1, true),
            TokenKind::Empty => self.has_start = true,
            // An end tag closes an element of this span if it can, and otherwise one of an earlier span.
            _ if balance.opens > 0 => balance.opens -= 1,
            _ => (balance.closes, balance.has_nested) = (balance.closes + 1, self.has_start),
        }
    }
}

#[derive(Default)]
pub struct Outliner {
    lexer: Lexer,
    /// The bytes that have not been tokenized yet, and their offset in the stream.
    held: Vec<u8>,
    offset: u64,
    names: AHashMap<Vec<u8>, Tags>,
    pub has_given_up: bool,
}

impl Outliner {
    /// Reads the next `span`, and passes each token to `see`.
    pub fn read(&mut self, mut span: &[u8], mut see: impl FnMut(Seen)) -> Shape {
        let max_held = MAX_TAG.max(2 * span.len());
        while !span.is_empty() && !self.has_given_up {
            // An incomplete token is lexed again from its start. Doubling the buffer keeps that linear.
            let (step, rest) = span.split_at(span.len().min(STEP.max(self.held.len())));
            self.held.extend_from_slice(step);
            self.tokenize_held(&mut see);
            self.has_given_up |= self.held.len() > max_held || self.names.len() > MAX_NAMES;
            span = rest;
        }
        let balances = self.names.drain().map(|(name, tags)| (name, tags.balance));
        let mut balances: Vec<_> = balances.filter(|(_, balance)| *balance != Balance::default()).collect();
        balances.sort_by(|a, b| a.0.cmp(&b.0));
        Shape { ends_in_content: self.held.is_empty() && self.lexer.is_in_content() && !self.has_given_up, balances }
    }

    fn tokenize_held(&mut self, see: &mut impl FnMut(Seen)) {
        let (text, mut at) = (&self.held[..], 0);
        while let Some(token) = self.lexer.next(text, at) {
            let (name, end) = (&text[token.inner.clone()], token.end);
            let is_tag = matches!(token.kind, TokenKind::Start | TokenKind::Empty | TokenKind::End);
            if is_tag {
                match self.names.get_mut(name) {
                    Some(tags) => tags.count(token.kind),
                    None if name.len() > MAX_NAME => self.has_given_up = true,
                    None => self.names.entry(name.to_vec()).or_default().count(token.kind),
                }
            }
            see(Seen { token, text, attributes: &self.lexer.attributes, offset: self.offset + at as u64 });
            at = end;
        }
        self.held.drain(..at);
        self.offset += at as u64;
    }
}

#[test]
fn a_span_tells_what_it_leaves_unmatched() {
    let mut outliner = Outliner::default();
    let shape = outliner.read(b"</a><b/></b><c></c><a><a><!-- <d>", |_| {});
    let (a, b) =
        (Balance { closes: 1, has_nested: false, opens: 2 }, Balance { closes: 1, has_nested: true, opens: 0 });
    assert_eq!(shape, Shape { ends_in_content: false, balances: vec![(b"a".into(), a), (b"b".into(), b)] });
    assert_eq!(outliner.read(b"</a> -->", |_| {}), Shape { ends_in_content: true, balances: vec![] });
}
