//! The wrap layer, which restores word wrap (docs/format-layers.md, "Wrap layer").
//!
//! In wrapped text a line break stands where a space would, which hides from a model which words follow which. So the
//! layer's input has spaces there, and the breaks are coded separately, predicted from how full each line is.

use super::chars::is_continuation;
use crate::error::{Result, check};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder};
use crate::format::layer::{Undo, only_input};
use crate::format::wire::Reader;

/// No break is coded once a line is this many columns past the margin.
const MAX_OVERHANG: usize = 48;
/// The next word is measured up to this many bytes.
const MAX_WORD: usize = 64;
pub const MARGINS: std::ops::RangeInclusive<usize> = 30..=160;

/// The width of UTF-8 text, at one column for each character.
pub fn columns(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| !is_continuation(byte)).count()
}

pub fn is_blank(byte: u8) -> bool {
    byte <= b' '
}

/// Codes a flag at each place where a line may break.
/// An encoder turns breaks into spaces, and a decoder turns them back.
pub fn code_breaks<C: Coder>(coder: &mut C, text: &mut [u8], margin: usize) -> Result<()> {
    let mut mixer = Mixer::<3>::new(1, 4096, 14);
    // The lengths of the last wrapped lines. The longest of them is a better estimate of the width than the margin is.
    let mut widths = [margin; 8];
    let (mut at, mut column, mut breaks) = (0, 0, 0);
    while at < text.len() {
        let (start, before) = (at, column);
        // No break is possible in most of a line, so skip to its last space before the margin, or to its end.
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
        let rest = &text[at + 1..text.len().min(at + 1 + MAX_WORD)];
        let word = &rest[..rest.iter().position(|&byte| is_blank(byte)).unwrap_or(rest.len())];
        // The column that the line would reach with the next word.
        let reach = column + 1 + columns(word);
        let may_break = reach >= margin && column < margin + MAX_OVERHANG && column > 0 && !word.is_empty();
        let mut is_break = blank == b'\n';
        if may_break && (blank == b' ' || is_break) {
            let width = widths.iter().copied().max().unwrap_or(margin);
            // A column relative to the width, in six bits.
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

/// The layer's header.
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
