//! `ppm`: prediction by partial matching, with escapes by method D.
//!
//! The symbols of a context that escaped are excluded from the next one only if they are few,
//! so that no step costs as much as the alphabet.

use super::collect;
use crate::error::Result;
use crate::format::entropy::fenwick::Fenwick;
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::stage::trie::Trie;
use crate::format::stage::{Code, Parameter, Sequence, Shape};

pub struct Ppm;

/// `auto` suits the order to the alphabet.
pub const PARAMETERS: &[Parameter] = &[Parameter {
    name: "order",
    default: AUTO,
    range: 0..=AUTO,
    words: &["0", "1", "2", "3", "4", "5", "6", "7", "8", "auto"],
}];

/// The value of `order` that stands for `auto`.
const AUTO: u32 = 9;
/// A larger alphabet gets a lower order and fewer exclusions.
const MAX_SMALL_ALPHABET: u32 = 512;
/// The model starts afresh when it has this many contexts.
const MAX_CONTEXTS: u32 = 1 << 22;

/// What has followed a context.
struct Followers {
    symbols: Vec<u32>,
    /// Twice each symbol's count, minus one.
    weights: Fenwick,
}

/// A node of the trie is a context, and also a follower of its parent.
#[derive(Default)]
struct Node {
    followers: Option<Box<Followers>>,
    /// Its place among its parent's followers.
    place: u32,
}

struct PpmModel {
    alphabet: u32,
    order: usize,
    max_excluded: usize,
    trie: Trie,
    nodes: Vec<Node>,
    /// The current contexts, the empty one first.
    contexts: Vec<u32>,
    /// The place and weight of each excluded symbol.
    excluded: Vec<(usize, i32)>,
}

impl Followers {
    fn weight(&self, place: usize) -> u32 {
        self.weights.before(place + 1) - self.weights.before(place)
    }
}

impl PpmModel {
    fn new(alphabet: u32, order: u32) -> Self {
        let order = match (order, alphabet) {
            (..AUTO, _) => order as usize,
            (_, ..=MAX_SMALL_ALPHABET) => 4,
            _ => 2,
        };
        let max_excluded = if alphabet <= MAX_SMALL_ALPHABET { 32 } else { 4 };
        Self {
            alphabet,
            order,
            max_excluded,
            trie: Trie::new(1),
            nodes: vec![Node::default()],
            contexts: vec![0],
            excluded: Vec::new(),
        }
    }

    fn place(&self, context: u32, symbol: u32) -> Option<usize> {
        self.trie.child(context, symbol).map(|node| self.nodes[node as usize].place as usize)
    }

    /// Codes `symbol` or an escape in the context of `order`. Returns `None` for an escape or an unseen context.
    fn attempt<C: Coder>(&mut self, coder: &mut C, order: usize, symbol: u32) -> Option<u32> {
        let context = self.contexts[order];
        let mut followers = self.nodes[context as usize].followers.take()?;
        let longer = self.contexts.get(order + 1).and_then(|&longer| self.nodes[longer as usize].followers.as_ref());
        // The longer context escaped, so its followers cannot be the symbol. Their weights are removed for now.
        self.excluded.clear();
        for &escaped in
            longer.iter().map(|longer| &longer.symbols).filter(|symbols| symbols.len() <= self.max_excluded).flatten()
        {
            if let Some(place) = self.place(context, escaped) {
                self.excluded.push((place, followers.weight(place) as i32));
            }
        }
        self.excluded.iter().for_each(|&(place, weight)| followers.weights.add(place, -weight));

        // Method D: the escape weighs one for each distinct follower.
        let (known, escape) = (followers.weights.before(followers.symbols.len()), followers.symbols.len() as u32);
        let place =
            if C::DECODES { followers.weights.find(coder.peek(known + escape)) } else { self.place(context, symbol) };
        match place {
            Some(place) => coder.narrow(followers.weights.before(place), followers.weight(place), known + escape),
            None => coder.narrow(known, escape, known + escape),
        }
        self.excluded.iter().for_each(|&(place, weight)| followers.weights.add(place, weight));
        let symbol = place.map(|place| {
            followers.weights.add(place, 2);
            followers.symbols[place]
        });
        self.nodes[context as usize].followers = Some(followers);
        symbol
    }

    fn code<C: Coder>(&mut self, coder: &mut C, symbol: u32) -> u32 {
        let symbol =
            (0..self.contexts.len()).rev().find_map(|order| self.attempt(coder, order, symbol)).unwrap_or_else(|| {
                let symbol = if C::DECODES { coder.peek(self.alphabet) } else { symbol };
                coder.narrow(symbol, 1, self.alphabet);
                symbol
            });
        // Add the symbol to each context that lacks it, and extend each context by it.
        for context in &mut self.contexts {
            let (longer, is_new) = self.trie.grow(*context, symbol);
            if is_new {
                let empty = || Box::new(Followers { symbols: Vec::new(), weights: Fenwick::new([]) });
                let followers = self.nodes[*context as usize].followers.get_or_insert_with(empty);
                let place = followers.symbols.len() as u32;
                followers.symbols.push(symbol);
                followers.weights.push(1);
                self.nodes.push(Node { followers: None, place });
            }
            *context = longer;
        }
        self.contexts.insert(0, 0);
        self.contexts.truncate(self.order + 1);
        if self.trie.grown() >= MAX_CONTEXTS {
            *self = Self::new(self.alphabet, self.order as u32);
        }
        symbol
    }
}

impl Code for Ppm {
    fn encode(&self, input: &Sequence, settings: &[u32]) -> Vec<u8> {
        let mut model = PpmModel::new(input.alphabet, settings[0]);
        encoded(|encoder| input.symbols.iter().for_each(|&symbol| _ = model.code(encoder, symbol)))
    }

    fn decode(&self, coded: &[u8], shape: Shape, settings: &[u32]) -> Result<Vec<u32>> {
        let (mut model, mut decoder) = (PpmModel::new(shape.alphabet, settings[0]), Decoder::new(coded));
        collect(shape.length, || decoder.check().map(|()| model.code(&mut decoder, 0)))
    }
}

#[test]
fn a_higher_order_learns_what_a_lower_one_cannot() {
    let input = crate::format::stage::tests::letters(&"aabb".repeat(2000));
    let [first, second] = [1, 2].map(|order| Ppm.encode(&input, &[order]).len());
    assert!(first > 950 && second < 20, "{first} {second}");
}
