//! `lzmw`: the previous match and this one together become a phrase.

use super::phrases::{Found, Growth, MAX_PHRASE, PhraseStage, Phrases};

pub const LZMW: PhraseStage<Joined> = PhraseStage::NEW;

#[derive(Default)]
pub struct Joined;

impl Growth for Joined {
    const IS_STEADY: bool = true;

    fn learn(&mut self, phrases: &mut Phrases, text: &[u32], previous: Option<&Found>, found: &Found) {
        if let Some(previous) = previous.filter(|previous| found.span.end - previous.span.start <= MAX_PHRASE) {
            let node =
                text[found.span.clone()].iter().fold(previous.node, |node, &symbol| phrases.descend(node, symbol));
            phrases.add(node, previous.span.start..found.span.end);
        }
    }
}

#[test]
fn vectors() {
    assert_eq!(crate::format::stage::tests::yabba("lzmw"), [261, 259, 100, 111, 111]);
}
