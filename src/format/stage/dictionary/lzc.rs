//! `lzc`: `lzw` whose full dictionary is cleared when its ratio falls. The first code after the
//! alphabet announces that, and `bits` then starts narrow again.

use super::lzw::read_code;
use super::phrases::{Phrases, as_sequence};
use crate::error::Result;
use crate::format::stage::{Layout, Output, Parameter, Sequence, Shape, Transform};

pub struct Lzc;

pub const PARAMETERS: &[Parameter] = &[Parameter { name: "size", default: 1 << 16, range: 1..=1 << 24, words: &[] }];

/// How many symbols pass between checks of the ratio. A decoder only obeys the codes that clear.
const CHECK_EVERY: usize = 10_000;

impl Transform for Lzc {
    fn forward(&self, input: Sequence, settings: &[u32]) -> Output {
        let (mut phrases, mut codes, mut at) = (Phrases::new(input.alphabet + 1, settings[0]), Vec::new(), 0);
        // Where the dictionary was last cleared, in symbols and in codes.
        let (mut cleared, mut checked, mut last_ratio) = ((0, 0), 0, 0);
        while at < input.symbols.len() {
            let (code, found) = phrases.longest(&input.symbols, at);
            codes.push(code);
            at = found.span.end;
            if phrases.is_full() && at >= checked + CHECK_EVERY {
                // Symbols per code since the last clearing, in 1,024ths.
                let ratio = 1024 * (at - cleared.0) as u64 / (codes.len() - cleared.1) as u64;
                checked = at;
                if ratio < std::mem::replace(&mut last_ratio, ratio) {
                    codes.push(input.alphabet);
                    phrases.clear();
                    (cleared, last_ratio) = ((at, codes.len()), 0);
                }
            } else if at < input.symbols.len() {
                phrases.add_extended(&found, &input.symbols);
            }
        }
        as_sequence(codes, Layout::Restarting(input.alphabet + 1))
    }

    fn inverse(&self, output: Output, shape: Shape, settings: &[u32]) -> Result<Vec<u32>> {
        let (codes, []) = output.into_parts()?;
        let (mut phrases, mut text, mut previous) = (Phrases::new(shape.alphabet + 1, settings[0]), Vec::new(), None);
        for code in codes {
            previous = if code == shape.alphabet {
                phrases.clear();
                None
            } else {
                Some(read_code(&mut phrases, code, previous, &mut text, shape)?)
            };
        }
        Ok(text)
    }
}

#[test]
fn clears_when_the_text_changes() {
    use crate::format::stage::tests::{assert_round_trip, letters, main_of};
    let text = letters(&("ab".repeat(20_000) + &"cd".repeat(20_000)));
    assert_eq!(main_of("lzc:size=50", text.clone()).iter().filter(|&&code| code == 4).count(), 1);
    assert_round_trip("lzc:size=50,bits", &text);
}
