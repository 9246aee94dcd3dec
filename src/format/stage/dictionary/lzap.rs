//! `lzap`: the previous match with each prefix of this one becomes a phrase.

use super::phrases::{Found, Growth, MAX_PHRASE, PhraseStage, Phrases};

pub const LZAP: PhraseStage<AllPrefixes> = PhraseStage::NEW;

#[derive(Default)]
pub struct AllPrefixes;

impl Growth for AllPrefixes {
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

#[test]
fn vectors() {
    assert_eq!(crate::format::stage::tests::yabba("lzap"), [262, 265, 111, 111]);
}
