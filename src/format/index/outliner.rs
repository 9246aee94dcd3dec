//! Following the tags of a stream, span by span.

use super::lexer::{Kind, Lexer, Token};
use super::outline::{Balance, Shape};
use crate::text::xml::scanner::Attribute;
use ahash::AHashMap;

/// So much is copied at a time behind the token that is not yet whole.
const STEP: usize = 1 << 16;
/// What has more names in a span, a longer name or a tag longer than this and than two spans, is not followed.
const MAX_NAMES: usize = 1 << 12;
const MAX_NAME: usize = 256;
const MAX_TAG: usize = 1 << 20;

/// A token with what it refers to.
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

#[derive(Default)]
struct Tags {
    balance: Balance,
    has_start: bool,
}

impl Tags {
    fn count(&mut self, kind: Kind) {
        let balance = &mut self.balance;
        match kind {
            Kind::Start => (balance.opens, self.has_start) = (balance.opens + 1, true),
            Kind::Empty => self.has_start = true,
            _ if balance.opens > 0 => balance.opens -= 1,
            _ => (balance.closes, balance.has_nested) = (balance.closes + 1, self.has_start),
        }
    }
}

#[derive(Default)]
pub struct Outliner {
    /// The one name to follow, if not all.
    only: Option<Vec<u8>>,
    lexer: Lexer,
    /// What has not been cut into tokens yet, and where it starts.
    held: Vec<u8>,
    offset: u64,
    names: AHashMap<Vec<u8>, Tags>,
    pub has_given_up: bool,
}

impl Outliner {
    pub fn for_name(name: &[u8]) -> Self {
        Self { only: Some(name.to_vec()), ..Self::default() }
    }

    /// Reads on by one `span`, and shows each token to `see`.
    pub fn read(&mut self, mut span: &[u8], mut see: impl FnMut(Seen)) -> Shape {
        let max_held = MAX_TAG.max(2 * span.len());
        while !span.is_empty() && !self.has_given_up {
            let (step, rest) = span.split_at(span.len().min(STEP.max(self.held.len())));
            self.held.extend_from_slice(step);
            self.cut_held(&mut see);
            self.has_given_up |= self.held.len() > max_held || self.names.len() > MAX_NAMES;
            span = rest;
        }
        let balances = self.names.drain().map(|(name, tags)| (name, tags.balance));
        let mut balances: Vec<_> = balances.filter(|(_, balance)| *balance != Balance::default()).collect();
        balances.sort_by(|a, b| a.0.cmp(&b.0));
        Shape { ends_in_content: self.held.is_empty() && self.lexer.is_in_content() && !self.has_given_up, balances }
    }

    fn cut_held(&mut self, see: &mut impl FnMut(Seen)) {
        let (text, mut at) = (&self.held[..], 0);
        while let Some(token) = self.lexer.next(text, at) {
            let (name, end) = (&text[token.inner.clone()], token.end);
            let is_tag = matches!(token.kind, Kind::Start | Kind::Empty | Kind::End);
            if is_tag && self.only.as_ref().is_none_or(|only| only == name) {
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
