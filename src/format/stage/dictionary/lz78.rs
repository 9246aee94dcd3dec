//! `lz78`: pairs of a phrase and the next symbol. Phrases go to a side stream; 0 is the empty one.

use super::clears_when_full;
use crate::error::{Error, Result, check};
use crate::format::stage::trie::Trie;
use crate::format::stage::{Layout, Output, Sequence, Shape, Transform};

pub struct Lz78;

impl Transform for Lz78 {
    fn forward(&self, input: Sequence, settings: &[u32]) -> Output {
        let (mut trie, mut phrase, mut phrases, mut nexts) = (Trie::new(1), 0, Vec::new(), Vec::new());
        for (at, &symbol) in input.symbols.iter().enumerate() {
            // Every pair ends in a symbol, so the last symbol never extends a phrase.
            if let Some(longer) = trie.child(phrase, symbol).filter(|_| at + 1 < input.symbols.len()) {
                phrase = longer;
                continue;
            }
            if trie.grown() < settings[0] {
                trie.grow(phrase, symbol);
            } else if clears_when_full(settings) {
                trie.clear();
            }
            phrases.push(std::mem::take(&mut phrase));
            nexts.push(symbol);
        }
        let phrases = Sequence { layout: Layout::Growing(1), are_amounts: false, ..Sequence::of_amounts(phrases) };
        input.shape().fill(nexts).with_sides([phrases])
    }

    fn inverse(&self, output: Output, shape: Shape, settings: &[u32]) -> Result<Vec<u32>> {
        let (nexts, [mut phrases]) = output.into_parts()?;
        let (mut symbols, mut known) = (Vec::new(), Vec::new());
        // Each phrase is a range of the text so far.
        known.push(0..0);
        for next in nexts {
            let (start, phrase) =
                (symbols.len(), known.get(phrases.take()? as usize).ok_or(Error::Damaged("a phrase is unknown"))?);
            symbols.extend_from_within(phrase.clone());
            symbols.push(next);
            check(symbols.len() <= shape.length, "a phrase is too long")?;
            if known.len() <= settings[0] as usize {
                known.push(start..symbols.len());
            } else if clears_when_full(settings) {
                known.truncate(1);
            }
        }
        Ok(symbols)
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, sides_and_main};
    assert_eq!(
        sides_and_main("lz78", letters("cabbadcabbadcab")),
        [vec![0, 0, 0, 3, 0, 1, 3, 2, 6], letters("cabadabdb").symbols]
    );
}
