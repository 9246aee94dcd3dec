//! Going through a text a chunk at a time, and dividing its lines into those that match and those that do not.

use super::matcher::Matcher;
use super::texts::Text;
use crate::error::{Error, Result};
use crate::query::ledger::Lease;
use crate::text::encoding::CHUNK;
use memchr::{memchr, memchr_iter, memrchr};
use regex_automata::Input;
use std::ops::{ControlFlow, Range};

const MAX_LINE: usize = 1 << 30;

/// The memory for lines of this `length` and for two copies of them, beyond what every search has for a chunk.
pub fn memory_for_lines(length: usize) -> u64 {
    3 * length.saturating_sub(CHUNK) as u64
}

/// Adjacent lines that all match, or of which none does.
pub struct Stretch<'a> {
    pub numbers: Range<u64>,
    /// With a line feed between them.
    pub lines: &'a [u8],
    pub matches: bool,
}

/// The line of `text` that contains the offset `at`, without its line feed.
fn line_around(text: &[u8], at: usize) -> Range<usize> {
    memrchr(b'\n', &text[..at]).map_or(0, |end| end + 1)..memchr(b'\n', &text[at..]).map_or(text.len(), |end| at + end)
}

/// The error for a line that does not fit, of which `held` is the start. It reads the rest only to measure it.
fn refusal(mut text: Text, mut held: Vec<u8>, lease: &Lease) -> Error {
    let (mut length, mut is_last) = (held.len(), false);
    while !is_last && length <= MAX_LINE {
        held.clear();
        is_last = text.read_on(&mut held).unwrap_or(true);
        let end = memchr(b'\n', &held);
        (length, is_last) = (length + end.unwrap_or(held.len()), is_last || end.is_some());
    }
    if length > MAX_LINE {
        return Error::TooLong { what: "a line", limit: MAX_LINE as u64 };
    }
    lease.shortage(memory_for_lines(length))
}

impl Matcher {
    /// The first matching line of `lines`, from the line at `start` on.
    ///
    /// The fast way is to search all lines at once. Once a match crosses a line end, `is_cautious` is set, and from
    /// then on each line is searched alone.
    fn next_line(&self, lines: &[u8], mut start: usize, is_cautious: &mut bool) -> Option<Range<usize>> {
        while start < lines.len() {
            let mut line = line_around(lines, start);
            if !*is_cautious {
                let found = self.in_lines.find(Input::new(lines).range(start..))?.range();
                line = line_around(lines, found.start);
                *is_cautious = found.end > line.end;
            }
            let text = &lines[line.clone()];
            if (!*is_cautious || self.in_lines.is_match(text)) && (!self.needs_whole_words || self.exact.is_match(text))
            {
                return Some(line).filter(|line| line.start < lines.len());
            }
            start = line.end + 1;
        }
        None
    }

    /// Passes all of `lines`, which are whole lines, to `found`. `number` is that of the first line, and is advanced
    /// past them.
    fn search_lines(
        &self,
        lines: &[u8],
        number: &mut u64,
        found: &mut impl FnMut(Stretch) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        let searched = &*self.folding.apply(lines);
        let mut pass_on = |count: usize, lines: &[u8], matches| {
            let numbers = *number..*number + count as u64;
            *number = numbers.end;
            if count == 0 { Ok(ControlFlow::Continue(())) } else { found(Stretch { numbers, lines, matches }) }
        };
        // Where the next line starts in `searched`, and in `lines`. They differ once accents are folded.
        let (mut start, mut shown, mut is_cautious) = (0, 0, false);
        while let Some(line) = self.next_line(searched, start, &mut is_cautious) {
            let passed = memchr_iter(b'\n', &searched[start..line.start]).count();
            let gap_length = memchr_iter(b'\n', &lines[shown..]).take(passed).last();
            let gap = &lines[shown..shown + gap_length.unwrap_or(0)];
            let original = line_around(lines, shown + gap_length.map_or(0, |length| length + 1));
            if pass_on(passed, gap, false)?.is_break() || pass_on(1, &lines[original.clone()], true)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            (start, shown) = (line.end + 1, original.end + 1);
        }
        let rest = lines.get(shown..).unwrap_or_default();
        let gap = rest.strip_suffix(b"\n").unwrap_or(rest);
        pass_on(memchr_iter(b'\n', gap).count() + usize::from(!rest.is_empty()), gap, false)
    }

    /// Passes all lines of `text` to `found`, in order, until it breaks. An error of the reader comes after the lines
    /// before it, of which the last may be cut.
    pub(super) fn scan(&self, mut text: Text, mut found: impl FnMut(Stretch) -> Result<ControlFlow<()>>) -> Result<()> {
        let (mut unsearched, mut number, mut lease) = (Vec::new(), 1, text.ledger.lease());
        loop {
            let held = unsearched.len();
            let outcome = text.read_on(&mut unsearched);
            let is_last = !matches!(outcome, Ok(false));
            let whole_lines = || memrchr(b'\n', &unsearched[held..]).map_or(0, |end| held + end + 1);
            let end = if is_last { unsearched.len() } else { whole_lines() };
            if self.search_lines(&unsearched[..end], &mut number, &mut found)?.is_break() {
                return Ok(());
            } else if is_last {
                return outcome.map(drop);
            }
            unsearched.drain(..end);
            // A line is copied to fold its accents, and again to find its matching parts.
            if unsearched.len() > MAX_LINE || lease.grow_to(memory_for_lines(unsearched.len())).is_err() {
                return Err(refusal(text, unsearched, &lease));
            }
        }
    }
}
