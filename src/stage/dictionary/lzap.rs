//! `lzap`: the previous match with each prefix of this one becomes a phrase.

use super::phrases::{Found, Growth, MAX_PHRASE, Phrases, parse, unparse};
use crate::error::Result;
use crate::stage::{Output, Sequence, Shape, Transform};

#[derive(Default)]
pub struct Lzap;

impl Growth for Lzap {
    const IS_STEADY: bool = false;

    fn learn(&mut self, phrases: &mut Phrases, text: &[u32], previous: Option<&Found>, found: &Found) {
        let Some(&Found { mut node, ref span }) = previous else { return };
        for (at, &symbol) in
            found.span.clone().zip(&text[found.span.clone()]).take(MAX_PHRASE.saturating_sub(span.len()))
        {
            node = phrases.descend(node, symbol);
            phrases.add(node, span.start..at + 1);
        }
    }
}

impl Transform for Lzap {
    fn forward(&self, input: Sequence, settings: &[u32]) -> Output {
        parse::<Self>(&input, settings)
    }

    fn inverse(&self, output: Output, shape: Shape, settings: &[u32]) -> Result<Vec<u32>> {
        unparse::<Self>(output, shape, settings)
    }
}

#[test]
fn vectors() {
    assert_eq!(crate::stage::tests::yabba("lzap"), [262, 265, 111, 111]);
}
