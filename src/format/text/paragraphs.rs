//! Merging a document's paragraphs back into its markup (docs/format-layers.md, "Paragraphs layer").
//!
//! A word processor cuts a paragraph into *fragments* (Word's "runs"), often in the middle of a word. The markup keeps
//! a mark where each one was, and the layer's header codes where they end.

use super::chars::is_continuation;
use crate::error::{Error, Result, check};
use crate::format::entropy::logistic::hash;
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder};
use crate::format::layer::Undo;
use crate::format::wire::{Reader, bit_length};

/// Stands for the next bytes of the paragraph; the header says how many.
pub const FRAGMENT: u8 = 1;
/// Stands for the rest of the paragraph.
pub const LAST_FRAGMENT: u8 = 2;
/// Skips a space in the text that the document spells in some other way.
pub const SPACE: u8 = 3;
/// The next byte is markup, although it has the value of a mark.
pub const LITERAL: u8 = 4;

pub struct Paragraphs<'a> {
    /// The lengths of the markup and of the text.
    lengths: [usize; 2],
    pub coded: &'a [u8],
}

/// What the markup says about one fragment that is not the last of its paragraph.
struct Surroundings {
    /// A hash of the bytes before its mark and before the next mark. They tell whether it starts or ends with a space.
    openings: u32,
    /// A hash of the markup after its mark, which tells why it ends. It stops at a digit, since ids vary.
    closing: u32,
    /// The bit length of the mean length of the paragraph's remaining fragments.
    mean_length: u32,
}

impl Surroundings {
    fn of(markup: &[u8], at: usize, bytes_left: usize, fragments_left: usize) -> Self {
        let (fold, after) = (|sum, &byte: &u8| hash(sum, byte.into()), &markup[at + 1..]);
        let opening = |sum, at: usize| markup[at.saturating_sub(4)..at].iter().fold(sum, fold);
        let next = memchr::memchr2(FRAGMENT, LAST_FRAGMENT, after).map_or(markup.len(), |distance| at + 1 + distance);
        Self {
            openings: opening(opening(0, at), next),
            closing: after.iter().take(40).take_while(|byte| !byte.is_ascii_digit()).fold(0, fold),
            mean_length: bit_length((bytes_left / fragments_left.max(1)) as u64),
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

/// Codes the length of the fragment that `line` starts with, as a flag at each character boundary. An encoder is
/// `given` the length.
fn code_fragment(
    coder: &mut impl Coder,
    mixer: &mut Mixer<5>,
    line: &[u8],
    around: &Surroundings,
    given: usize,
) -> usize {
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

/// Codes the fragments' lengths and returns the document. An encoder passes where in `text` each fragment ends, except
/// for the last of each paragraph.
pub fn merge(coder: &mut impl Coder, markup: &[u8], text: &[u8], fragment_ends: &[usize]) -> Result<Vec<u8>> {
    let (mut mixer, mut fragment_ends) = (Mixer::new(1, text.len(), 20), fragment_ends.iter());
    let mut document = Vec::with_capacity(markup.len() + text.len());
    // What is left of the current paragraph, and how many fragments that is.
    let (mut line, mut fragments_left, mut at) = (0..0, 0, 0);
    while let Some(&byte) = markup.get(at) {
        // The first mark of a paragraph: take the next line of the text.
        if matches!(byte, FRAGMENT | LAST_FRAGMENT | SPACE) && fragments_left == 0 {
            let length = memchr::memchr(b'\n', &text[line.start..]);
            line.end = line.start + length.ok_or(Error::Damaged("a document has too few paragraphs"))?;
            fragments_left = 1 + markup[at..]
                .iter()
                .take_while(|&&byte| byte != LAST_FRAGMENT)
                .filter(|&&byte| byte == FRAGMENT)
                .count();
        }
        match byte {
            FRAGMENT => {
                let around = Surroundings::of(markup, at, line.len(), fragments_left);
                let given = fragment_ends.next().map_or(0, |end| end.saturating_sub(line.start));
                let length = code_fragment(coder, &mut mixer, &text[line.clone()], &around, given);
                document.extend_from_slice(&text[line.start..][..length]);
                (line.start, fragments_left) = (line.start + length, (fragments_left - 1).max(1));
                coder.check()?;
            }
            LAST_FRAGMENT => {
                document.extend_from_slice(&text[line.clone()]);
                (line, fragments_left) = (line.end + 1..line.end + 1, 0);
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
