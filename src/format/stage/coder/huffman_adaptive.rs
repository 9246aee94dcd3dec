//! `huffman-adaptive`: a Huffman tree kept up to date as symbols come (the FGK algorithm).
//!
//! A new symbol is an escape, the leaf of weight 0, followed by its number in plain bits.

use super::collect;
use crate::error::{Result, check};
use crate::format::entropy::bits::{BitReader, BitWriter};
use crate::format::stage::{Code, Sequence, Shape};
use crate::format::wire::bit_length;

pub struct AdaptiveHuffman;

#[derive(Clone, Copy)]
enum Content {
    Escape,
    Symbol(u32),
    /// The first of two children, which is at an odd place.
    Children(u32),
}

/// The nodes in order of falling weight, with the root first and the escape last: the sibling property.
struct AdaptiveCode {
    weights: Vec<u32>,
    contents: Vec<Content>,
    parents: Vec<u32>,
    /// The place of each symbol, or 0.
    places: Vec<u32>,
}

impl AdaptiveCode {
    fn new(alphabet: u32) -> Self {
        Self { weights: vec![0], contents: vec![Content::Escape], parents: vec![0], places: vec![0; alphabet as usize] }
    }

    fn put(&mut self, place: usize, content: Content) {
        self.contents[place] = content;
        match content {
            Content::Escape => {}
            Content::Symbol(symbol) => self.places[symbol as usize] = place as u32,
            Content::Children(first) => self.parents[first as usize..][..2].fill(place as u32),
        }
    }

    /// Counts one more of `symbol`.
    fn count(&mut self, symbol: u32) {
        let mut place = self.places[symbol as usize] as usize;
        // The escape becomes the parent of the new symbol and of a new escape.
        if place == 0 {
            place = self.weights.len();
            self.weights.extend([0; 2]);
            self.parents.extend([0; 2]);
            self.contents.extend([Content::Escape; 2]);
            self.put(place - 1, Content::Children(place as u32));
            self.put(place, Content::Symbol(symbol));
        }
        while place > 0 {
            let weight = self.weights[place];
            // To keep the order, the node first swaps with the first node of its weight. The escape's sibling weighs
            // as much as its own parent, which it must not replace.
            if self.weights[place - 1] == weight {
                let parent = self.parents[place] as usize;
                let mut first = self.weights[..place].partition_point(|&other| other > weight);
                if first == parent {
                    first += 1;
                }
                let (mine, theirs) = (self.contents[place], self.contents[first]);
                self.put(first, mine);
                self.put(place, theirs);
                if first == parent + 1 && first != place && self.weights[parent] == weight {
                    // The node now has another parent, so it can swap with the old one after all.
                    place = first;
                    continue;
                }
                place = first;
            }
            self.weights[place] += 1;
            place = self.parents[place] as usize;
        }
        self.weights[0] += 1;
    }
}

impl Code for AdaptiveHuffman {
    fn encode(&self, input: &Sequence, _: &[u32]) -> Vec<u8> {
        let (mut code, mut bits, mut path) = (AdaptiveCode::new(input.alphabet), BitWriter::default(), Vec::new());
        for &symbol in &input.symbols {
            let known = code.places[symbol as usize] as usize;
            let mut place = if known == 0 { code.weights.len() - 1 } else { known };
            while place > 0 {
                path.push(place % 2 == 0);
                place = code.parents[place] as usize;
            }
            path.drain(..).rev().for_each(|bit| bits.put(bit.into(), 1));
            if known == 0 {
                bits.put(symbol.into(), bit_length((input.alphabet - 1).into()));
            }
            code.count(symbol);
        }
        bits.finish()
    }

    fn decode(&self, coded: &[u8], shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (mut code, mut bits) = (AdaptiveCode::new(shape.alphabet), BitReader::new(coded));
        collect(shape.length, || {
            let mut content = code.contents[0];
            while let Content::Children(first) = content {
                content = code.contents[first as usize + usize::from(bits.bit()?)];
            }
            let symbol = if let Content::Symbol(symbol) = content {
                symbol
            } else {
                bits.take(bit_length((shape.alphabet - 1).into()))? as u32
            };
            check(symbol < shape.alphabet, "a symbol is outside the alphabet")?;
            code.count(symbol);
            Ok(symbol)
        })
    }
}

#[test]
fn stays_sorted_and_close_to_the_static_code() {
    let input = crate::format::stage::tests::skewed(20_000, 200);
    let mut code = AdaptiveCode::new(input.alphabet);
    for &symbol in &input.symbols {
        code.count(symbol);
        assert!(code.weights.is_sorted_by(|a, b| a >= b));
    }
    assert!(AdaptiveHuffman.encode(&input, &[]).len() < super::huffman::Huffman.encode(&input, &[]).len() + 300);
}
