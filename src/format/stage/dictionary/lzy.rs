//! `lzy`: each symbol extends a running phrase. As long as the dictionary lacks that phrase, it is added and then
//! loses its first symbol.

use super::phrases::{Found, Growth, PhraseStage, Phrases};

pub const LZY: PhraseStage<Running> = PhraseStage::NEW;

#[derive(Default)]
pub struct Running {
    /// The node of the running phrase, and its length.
    phrase: Option<(u32, usize)>,
    /// For each phrase that was added, the node of that phrase without its first symbol: its suffix link.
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
                // Its suffix link is the next node to be created. That of the last one added is corrected below.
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
