//! A dictionary that starts as the alphabet, and the parse that the LZW family shares.

use super::clears_when_full;
use crate::error::{Error, Result, check};
use crate::format::stage::trie::Trie;
use crate::format::stage::{Layout, Output, Sequence, Shape, Transform};
use std::marker::PhantomData;
use std::ops::Range;

/// Bounds how far a search for the longest match can run past it.
pub const MAX_PHRASE: usize = 4096;
const NO_CODE: u32 = u32::MAX;

/// An occurrence of a phrase in the text.
#[derive(Clone)]
pub struct Found {
    pub node: u32,
    pub span: Range<usize>,
}

/// Phrases in a trie. Nodes and codes below `first_code` are the symbols themselves.
pub struct Phrases {
    trie: Trie,
    pub first_code: u32,
    size: usize,
    /// For each node from `first_code` on, its code if it is a whole phrase.
    codes: Vec<u32>,
    /// For each code from `first_code` on, an occurrence of its phrase.
    added: Vec<Found>,
}

impl Phrases {
    pub fn new(first_code: u32, size: u32) -> Self {
        Self { trie: Trie::new(first_code), first_code, size: size as usize, codes: Vec::new(), added: Vec::new() }
    }

    pub fn is_full(&self) -> bool {
        self.added.len() >= self.size
    }

    pub fn clear(&mut self) {
        self.trie.clear();
        self.codes.clear();
        self.added.clear();
    }

    pub fn next_code(&self) -> u32 {
        self.first_code + self.added.len() as u32
    }

    /// The node one symbol below `node`, which need not be a phrase.
    #[inline]
    pub fn descend(&mut self, node: u32, symbol: u32) -> u32 {
        let (child, is_new) = self.trie.grow(node, symbol);
        self.codes.extend(is_new.then_some(NO_CODE));
        child
    }

    /// Gives a code to a node from `descend`, unless it has one or the dictionary is full. Returns whether it did.
    #[inline]
    pub fn add(&mut self, node: u32, span: Range<usize>) -> bool {
        let index = (node - self.first_code) as usize;
        let is_added = self.codes[index] == NO_CODE && !self.is_full();
        if is_added {
            self.codes[index] = self.next_code();
            self.added.push(Found { node, span });
        }
        is_added
    }

    /// Adds the phrase that is `found` and the symbol after it.
    #[inline]
    pub fn add_extended(&mut self, found: &Found, text: &[u32]) {
        if !self.is_full() {
            let node = self.descend(found.node, text[found.span.end]);
            self.add(node, found.span.start..found.span.end + 1);
        }
    }

    /// The code of the longest phrase at `at`. The search may pass through nodes that have no code.
    #[inline]
    pub fn longest(&self, text: &[u32], at: usize) -> (u32, Found) {
        let (mut node, mut best) = (text[at], (text[at], Found { node: text[at], span: at..at + 1 }));
        for (&symbol, end) in text[at + 1..].iter().zip(at + 2..) {
            let Some(child) = self.trie.child(node, symbol) else { break };
            node = child;
            let code = self.codes[(node - self.first_code) as usize];
            if code != NO_CODE {
                best = (code, Found { node, span: at..end });
            }
        }
        best
    }

    /// Appends the phrase of a `code` from a file to a text of that `shape`.
    #[inline]
    pub fn spell(&self, code: u32, text: &mut Vec<u32>, shape: Shape) -> Result<Found> {
        let (start, mut node) = (text.len(), code);
        if let Some(index) = code.checked_sub(self.first_code) {
            let phrase = self.added.get(index as usize).ok_or(Error::Damaged("a phrase is unknown"))?;
            // It may end with its own first symbol, which is not there until it is copied.
            phrase.span.clone().for_each(|at| text.push(text[at]));
            node = phrase.node;
        } else {
            text.push(code);
        }
        check(text.len() <= shape.length, "a phrase is too long")?;
        Ok(Found { node, span: start..text.len() })
    }
}

/// How a dictionary grows once a match is known.
pub trait Growth: Default {
    /// Whether each match adds at most one phrase.
    const IS_STEADY: bool;

    /// `text` is known up to the end of `found`.
    fn learn(&mut self, phrases: &mut Phrases, text: &[u32], previous: Option<&Found>, found: &Found);
}

/// Learns from `found`, and starts afresh if the settings say so.
fn advance<G: Growth>(
    growth: &mut G,
    phrases: &mut Phrases,
    text: &[u32],
    previous: &mut Option<Found>,
    found: Found,
    settings: &[u32],
) {
    if !phrases.is_full() {
        growth.learn(phrases, text, previous.as_ref(), &found);
        *previous = Some(found);
    } else if clears_when_full(settings) {
        phrases.clear();
        (*growth, *previous) = (G::default(), None);
    }
}

/// Codes as a sequence whose alphabet just fits them.
pub fn as_sequence(codes: Vec<u32>, layout: Layout) -> Output {
    Sequence { layout, are_amounts: false, ..Sequence::of_amounts(codes) }.into()
}

/// The stage that takes the longest phrase each time, and whose dictionary grows by `G`.
pub struct PhraseStage<G>(PhantomData<fn() -> G>);

impl<G> PhraseStage<G> {
    pub const NEW: Self = Self(PhantomData);
}

impl<G: Growth> Transform for PhraseStage<G> {
    fn forward(&self, input: Sequence, settings: &[u32]) -> Output {
        let (mut phrases, mut growth, mut previous) = (Phrases::new(input.alphabet, settings[0]), G::default(), None);
        let (mut codes, mut at) = (Vec::new(), 0);
        while at < input.symbols.len() {
            let (code, found) = phrases.longest(&input.symbols, at);
            codes.push(code);
            at = found.span.end;
            advance(&mut growth, &mut phrases, &input.symbols, &mut previous, found, settings);
        }
        as_sequence(codes, if G::IS_STEADY { Layout::Growing(input.alphabet) } else { Layout::Plain })
    }

    fn inverse(&self, output: Output, shape: Shape, settings: &[u32]) -> Result<Vec<u32>> {
        let (codes, []) = output.into_parts()?;
        let (mut phrases, mut growth, mut previous) = (Phrases::new(shape.alphabet, settings[0]), G::default(), None);
        let mut text = Vec::new();
        for code in codes {
            let found = phrases.spell(code, &mut text, shape)?;
            advance(&mut growth, &mut phrases, &text, &mut previous, found, settings);
        }
        Ok(text)
    }
}
