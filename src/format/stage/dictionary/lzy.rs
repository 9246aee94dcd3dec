//! `lzy`: each symbol extends a running phrase; while that is unknown, it is added and loses its
//! first symbol.

use super::phrases::{Found, Growth, PhraseStage, Phrases};

pub const LZY: PhraseStage<Running> = PhraseStage::NEW;

#[derive(Default)]
pub struct Running {
    /// The node of the running phrase, and its length.
    phrase: Option<(u32, usize)>,
    /// For each phrase that was added, the node of the same without its first symbol.
    shortened: Vec<u32>,
}

impl Growth for Running {
    const IS_STEADY: bool = false;

    fn learn(&mut self, phrases: &mut Phrases, text: &[u32], _: Option<&Found>, found: &Found) {
        for at in found.span.clone() {
            let first_added = self.shortened.len();
            let (node, length) = loop {
                let Some((node, length)) = self.phrase else { break (text[at], 1) };
                if phrases.is_full() {
                    return;
                }
                let longer = phrases.descend(node, text[at]);
                if !phrases.add(longer, at - length..at + 1) {
                    break (longer, length + 1);
                }
                // Right unless it is the last one added: nodes are numbered as they are made.
                self.shortened.push(longer + 1);
                self.phrase =
                    node.checked_sub(phrases.first_code).map(|index| (self.shortened[index as usize], length - 1));
            };
            if let Some(last) = self.shortened[first_added..].last_mut() {
                *last = node;
            }
            self.phrase = Some((node, length));
        }
    }
}

#[test]
fn vectors() {
    assert_eq!(crate::format::stage::tests::yabba("lzy"), [261, 263, 100, 111, 111]);
}
