//! A document as its markup, and its text in whole paragraphs (docs/format-layers.md, "Paragraphs layer").
//!
//! A word processor cuts a paragraph into *runs*, often in the middle of a word. The markup keeps a
//! mark where each was, and the header says where they end.

use super::chars::is_continuation;
use crate::error::{Error, Result, check};
use crate::format::entropy::logistic::hash;
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder};
use crate::format::layer::Undo;
use crate::format::wire::{Reader, bit_length};

pub use crate::encode::open::paragraphs::separate; // FORWARD

/// Stands for the next bytes of the paragraph; the header says how many.
pub const RUN: u8 = 1;
/// Stands for the rest of it.
pub const LAST_RUN: u8 = 2;
/// Passes a space of the text that the document spells in some other way.
pub const SPACE: u8 = 3;
/// The byte behind it is no mark.
pub const LITERAL: u8 = 4;

pub struct Paragraphs<'a> {
    lengths: [usize; 2],
    pub coded: &'a [u8],
}

/// What the markup says about one run that is not the last of its paragraph.
struct Surroundings {
    /// A hash of the bytes before its mark and before the next, which tell of spaces at their ends.
    openings: u32,
    /// One of the letters behind its mark, which tell why it ends.
    closing: u32,
    /// How many bytes there are for each run that is left, as a bit length.
    mean_length: u32,
}

impl Surroundings {
    fn of(markup: &[u8], at: usize, bytes_left: usize, runs_left: usize) -> Self {
        let (fold, behind) = (|sum, &byte: &u8| hash(sum, byte.into()), &markup[at + 1..]);
        let opening = |sum, at: usize| markup[at.saturating_sub(4)..at].iter().fold(sum, fold);
        let next = memchr::memchr2(RUN, LAST_RUN, behind).map_or(markup.len(), |distance| at + 1 + distance);
        Self {
            openings: opening(opening(0, at), next),
            closing: behind.iter().take(40).take_while(|byte| !byte.is_ascii_digit()).fold(0, fold),
            mean_length: bit_length((bytes_left / runs_left.max(1)) as u64),
        }
    }
}

fn class(byte: u8) -> u32 {
    match byte {
        b'a'..=b'z' | 0x80.. => 0,
        b'A'..=b'Z' => 1,
        b'0'..=b'9' => 2,
        b' ' => 3,
        b'.' | b',' | b':' | b';' => 4,
        _ => 5,
    }
}

/// Codes the length of the run that `line` starts with, which is `given` to an encoder.
fn code_run(coder: &mut impl Coder, mixer: &mut Mixer<5>, line: &[u8], around: &Surroundings, given: usize) -> usize {
    let (mut spaces, mut so_far) = (0, 0);
    for (length, &[last, next]) in (1..).zip(line.array_windows()) {
        (spaces, so_far) = (spaces + u32::from(last == b' '), hash(so_far, last.into()));
        if is_continuation(next) {
            continue;
        }
        let classes = class(last) << 3 | class(next);
        let contexts = [
            around.mean_length << 6 | classes,
            hash(around.closing, spaces.min(2) << 6 | classes),
            hash(around.openings, u32::from(line[0] == b' ') << 6 | classes),
            (length.min(3) as u32) << 16 | u32::from(last) << 8 | u32::from(next),
            hash(so_far, class(next)),
        ];
        if mixer.flag(coder, &Contexts::new(0, contexts), length == given) {
            return length;
        }
    }
    line.len()
}

/// The document. An encoder is given where in `text` each run ends that is not a last one.
pub fn merge(coder: &mut impl Coder, markup: &[u8], text: &[u8], run_ends: &[usize]) -> Result<Vec<u8>> {
    let (mut mixer, mut run_ends) = (Mixer::new(1, text.len(), 20), run_ends.iter());
    let mut document = Vec::with_capacity(markup.len() + text.len());
    // What is left of the current paragraph, and how many runs that is.
    let (mut line, mut runs_left, mut at) = (0..0, 0, 0);
    while let Some(&byte) = markup.get(at) {
        if matches!(byte, RUN | LAST_RUN | SPACE) && runs_left == 0 {
            let length = memchr::memchr(b'\n', &text[line.start..]);
            line.end = line.start + length.ok_or(Error::Damaged("a document has too few paragraphs"))?;
            runs_left =
                1 + markup[at..].iter().take_while(|&&byte| byte != LAST_RUN).filter(|&&byte| byte == RUN).count();
        }
        match byte {
            RUN => {
                let around = Surroundings::of(markup, at, line.len(), runs_left);
                let given = run_ends.next().map_or(0, |end| end.saturating_sub(line.start));
                let length = code_run(coder, &mut mixer, &text[line.clone()], &around, given);
                document.extend_from_slice(&text[line.start..][..length]);
                (line.start, runs_left) = (line.start + length, (runs_left - 1).max(1));
                coder.check()?;
            }
            LAST_RUN => {
                document.extend_from_slice(&text[line.clone()]);
                (line, runs_left) = (line.end + 1..line.end + 1, 0);
            }
            SPACE => line.start = line.end.min(line.start + 1),
            LITERAL => {
                at += 1;
                document.extend(markup.get(at));
            }
            _ => document.push(byte),
        }
        at += 1;
    }
    check(line.start == text.len(), "a document has text left over")?;
    Ok(document)
}

impl<'a> Paragraphs<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        Ok(Self { lengths: [input.size(2 * length)?, input.size(2 * length)?], coded: input.section()? })
    }
}

impl Undo for Paragraphs<'_> {
    fn input_lengths(&self) -> Vec<usize> {
        self.lengths.into()
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, _: usize) -> Result<Vec<u8>> {
        merge(&mut Decoder::new(self.coded), &inputs[0], &inputs[1], &[])
    }
}
