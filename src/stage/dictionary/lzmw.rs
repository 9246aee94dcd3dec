//! `lzmw`: the previous match and this one together become a phrase.

use super::phrases::{Found, Growth, MAX_PHRASE, Phrases, parse, unparse};
use crate::error::Result;
use crate::stage::{Output, Sequence, Shape, Transform};

#[derive(Default)]
pub struct Lzmw;

impl Growth for Lzmw {
    const IS_STEADY: bool = true;

    fn learn(&mut self, phrases: &mut Phrases, text: &[u32], previous: Option<&Found>, found: &Found) {
        if let Some(previous) = previous.filter(|previous| found.span.end - previous.span.start <= MAX_PHRASE) {
            let node =
                text[found.span.clone()].iter().fold(previous.node, |node, &symbol| phrases.descend(node, symbol));
            phrases.add(node, previous.span.start..found.span.end);
        }
    }
}

impl Transform for Lzmw {
    fn forward(&self, input: Sequence, settings: &[u32]) -> Output {
        parse::<Self>(&input, settings)
    }

    fn inverse(&self, output: Output, shape: Shape, settings: &[u32]) -> Result<Vec<u32>> {
        unparse::<Self>(output, shape, settings)
    }
}

#[test]
fn vectors() {
    assert_eq!(crate::stage::tests::yabba("lzmw"), [261, 259, 100, 111, 111]);
}
