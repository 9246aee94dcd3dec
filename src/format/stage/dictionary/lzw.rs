//! `lzw`: each match and the symbol after it become a phrase.

use super::clears_when_full;
use super::phrases::{Found, Phrases, as_sequence};
use crate::error::Result;
use crate::format::stage::{Layout, Output, Sequence, Shape, Transform};

pub struct Lzw;

/// Appends the phrase of `code`. Its first symbol completes the new phrase that `previous` began.
pub(super) fn read_code(
    phrases: &mut Phrases,
    code: u32,
    previous: Option<Found>,
    text: &mut Vec<u32>,
    shape: Shape,
) -> Result<Found> {
    let Some(previous) = previous else { return phrases.spell(code, text, shape) };
    if code == phrases.next_code() {
        // The phrase being added is used at once, so it ends with its own first symbol.
        text.push(text[previous.span.start]);
        phrases.add_extended(&previous, text);
        text.pop();
        return phrases.spell(code, text, shape);
    }
    let found = phrases.spell(code, text, shape)?;
    phrases.add_extended(&previous, text);
    Ok(found)
}

/// Empties a full dictionary if the settings say so. Otherwise `found` waits for the next symbol.
fn waiting(phrases: &mut Phrases, found: Found, settings: &[u32]) -> Option<Found> {
    if phrases.is_full() && clears_when_full(settings) {
        phrases.clear();
        return None;
    }
    Some(found)
}

impl Transform for Lzw {
    fn forward(&self, input: Sequence, settings: &[u32]) -> Output {
        let (mut phrases, mut codes, mut at) = (Phrases::new(input.alphabet, settings[0]), Vec::new(), 0);
        while at < input.symbols.len() {
            let (code, found) = phrases.longest(&input.symbols, at);
            codes.push(code);
            at = found.span.end;
            if let Some(found) = waiting(&mut phrases, found, settings).filter(|_| at < input.symbols.len()) {
                phrases.add_extended(&found, &input.symbols);
            }
        }
        as_sequence(codes, Layout::Growing(input.alphabet))
    }

    fn inverse(&self, output: Output, shape: Shape, settings: &[u32]) -> Result<Vec<u32>> {
        let (codes, []) = output.into_parts()?;
        let (mut phrases, mut text, mut previous) = (Phrases::new(shape.alphabet, settings[0]), Vec::new(), None);
        for code in codes {
            let found = read_code(&mut phrases, code, previous, &mut text, shape)?;
            previous = waiting(&mut phrases, found, settings);
        }
        Ok(text)
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, main_of, yabba};
    assert_eq!(yabba("lzw"), [261, 258, 260, 111, 111]);
    assert!(main_of("lzw", letters("cabbadcabbadcab")).iter().map(|code| code + 1).eq([3, 1, 2, 2, 1, 4, 5, 7, 9, 11]));
}
