//! Undoing word wrap (docs/format-layers.md, "Wrap layer").
//!
//! In wrapped text a line break stands where a space would, and hides which words follow
//! which. Such breaks become spaces, and are coded apart from how full their lines are.

use super::chars::is_continuation;
use crate::error::{Result, check};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::layer::{Undo, only_input};
use crate::format::wire::{Reader, put_section};

/// A space is never a break in a line that is longer than the margin by this much.
const MAX_OVERHANG: usize = 48;
pub const MARGINS: std::ops::RangeInclusive<usize> = 30..=160;

pub fn columns(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| !is_continuation(byte)).count()
}

pub fn is_blank(byte: u8) -> bool {
    byte <= b' '
}

/// Visits each place where a line may break. An encoder turns breaks into spaces, and a decoder
/// turns them back.
fn code_breaks<C: Coder>(coder: &mut C, text: &mut [u8], margin: usize) -> Result<()> {
    let mut mixer = Mixer::<3>::new(1, 4096, 14);
    // The longest of the recent wrapped lines tells the width better than the margin does.
    let mut widths = [margin; 8];
    let (mut at, mut column, mut breaks) = (0, 0, 0);
    while at < text.len() {
        let (start, before) = (at, column);
        // Most of a line lies too far left to matter, and is passed in one step.
        let leap = &text[at..text.len().min(at + margin.saturating_sub(column + 1))];
        if column == 0
            && let Some(blank) = memchr::memrchr2(b' ', b'\n', leap)
        {
            at += memchr::memchr(b'\n', &leap[..blank]).unwrap_or(blank);
        } else {
            at += text[at..].iter().position(|&byte| is_blank(byte)).unwrap_or(text.len() - at);
        }
        column = before + columns(&text[start..at]);
        let Some(&blank) = text.get(at) else { break };
        let rest = &text[at + 1..text.len().min(at + 65)];
        let word = &rest[..rest.iter().position(|&byte| is_blank(byte)).unwrap_or(rest.len())];
        let reach = column + 1 + columns(word);
        let may_break = reach >= margin && column < margin + MAX_OVERHANG && column > 0 && !word.is_empty();
        let mut is_break = blank == b'\n';
        if may_break && (blank == b' ' || is_break) {
            let width = widths.iter().copied().max().unwrap_or(margin);
            let past = |column: usize| (column as i32 - width as i32).clamp(-12, 6) as u32 & 63;
            let contexts =
                [(reach << 8 | column) as u32, past(reach) << 6 | past(column), past(reach) << 8 | width as u32];
            is_break = mixer.flag(coder, &Contexts::new(0, contexts), is_break);
            text[at] = if C::DECODES && is_break { b'\n' } else { b' ' };
            if is_break {
                widths[breaks % widths.len()] = column;
                breaks += 1;
                coder.check()?;
            }
        }
        column = if is_break { 0 } else { column + 1 };
        at += 1;
    }
    Ok(())
}

/// Unwraps `text`, and returns the layer's header.
pub fn unwrap(text: &mut [u8], margin: u8) -> Vec<u8> {
    debug_assert!(MARGINS.contains(&margin.into()));
    let breaks = encoded(|encoder| code_breaks(encoder, text, margin.into()).expect("an encoder never runs out"));
    let mut header = vec![margin];
    put_section(&mut header, &breaks);
    header
}

pub struct Wrapping<'a> {
    margin: usize,
    breaks: &'a [u8],
    length: usize,
}

impl<'a> Wrapping<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        let margin = input.byte()?.into();
        check(MARGINS.contains(&margin), "a margin is out of range")?;
        Ok(Self { margin, breaks: input.section()?, length })
    }
}

impl Undo for Wrapping<'_> {
    fn input_lengths(&self) -> Vec<usize> {
        vec![self.length]
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, _: usize) -> Result<Vec<u8>> {
        let mut text = only_input(inputs);
        code_breaks(&mut Decoder::new(self.breaks), &mut text, self.margin)?;
        Ok(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_comes_back() {
        let mut random = fastrand::Rng::with_seed(10);
        for _ in 0..2000 {
            let parts = ["slovo", "žluťoučký", " ", " ", " ", "a", "\t", "\n", "dlouhé_dlouhé_dlouhé"];
            let text: String = (0..random.usize(..150)).map(|_| parts[random.usize(..parts.len())]).collect();
            let mut bytes = text.clone().into_bytes();
            let header = unwrap(&mut bytes, 30);
            let wrapping = Wrapping::read(&mut Reader::new(&header), text.len()).unwrap();
            assert_eq!(wrapping.undo(vec![bytes], text.len()).unwrap(), text.as_bytes());
        }
    }
}
