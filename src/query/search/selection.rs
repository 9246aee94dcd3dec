//! Choosing the lines to show: those that match or those that do not, and their context.

use super::context::LatestLines;
use super::matcher::Matcher;
use super::scan::{Stretch, memory_for_lines};
use super::texts::Text;
use crate::error::Result;
use crate::query::ledger::{Lease, Ledger};
use std::ops::ControlFlow;

/// Which lines [`Matcher::select`] yields. By default, just those that match.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Selection {
    inverts: bool,
    before: usize,
    after: usize,
}

impl Selection {
    /// The default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Selects the lines that do not match.
    pub fn invert(self, inverts: bool) -> Self {
        Self { inverts, ..self }
    }

    /// Also yields this many lines before each selected line.
    pub fn before(self, lines: usize) -> Self {
        Self { before: lines, ..self }
    }

    /// Also yields this many lines after each selected line.
    pub fn after(self, lines: usize) -> Self {
        Self { after: lines, ..self }
    }
}

/// A line that [`Matcher::select`] yields.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Line<'a> {
    /// Counted from 1.
    pub number: u64,
    /// Without its line end.
    pub text: &'a str,
    /// `false` if it is only context.
    pub is_selected: bool,
}

struct Selector<F> {
    selection: Selection,
    before: LatestLines,
    before_lease: Lease,
    ledger: Ledger,
    /// How many more lines are context of the last selected one.
    after_left: usize,
    found: F,
}

impl<F: FnMut(Line) -> Result<ControlFlow<()>>> Selector<F> {
    fn show(&mut self, number: u64, line: &[u8], is_selected: bool) -> Result<ControlFlow<()>> {
        if let Ok(text) = simdutf8::basic::from_utf8(line) {
            return (self.found)(Line { number, text, is_selected });
        }
        // The line is copied, with three bytes for each invalid one.
        let invalid: usize = line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
        let mut lease = self.ledger.lease();
        lease.grow_to(memory_for_lines(line.len() + 2 * invalid))?;
        (self.found)(Line { number, text: &String::from_utf8_lossy(line), is_selected })
    }

    fn take(&mut self, stretch: Stretch) -> Result<ControlFlow<()>> {
        let is_selected = stretch.matches != self.selection.inverts;
        if is_selected {
            for (number, line) in std::mem::take(&mut self.before).before(stretch.numbers.start) {
                if self.show(number, line, false)?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
        }
        // Of a long stretch that is not selected, only the ends are ever looked at.
        let count = stretch.numbers.end - stretch.numbers.start;
        let shown = if is_selected { count } else { count.min(self.after_left as u64) };
        let lines = stretch.lines.split(|&byte| byte == b'\n');
        for (number, line) in stretch.numbers.clone().take(shown as usize).zip(lines) {
            if self.show(number, line, is_selected)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        self.after_left = if is_selected { self.selection.after } else { self.after_left - shown as usize };

        self.before.push(stretch.lines, (count - shown) as usize, self.selection.before);
        self.before_lease.grow_to(memory_for_lines(self.before.length()))?;
        Ok(ControlFlow::Continue(()))
    }
}

impl Matcher {
    /// Passes the lines of `text` that `selection` asks for to `found`, each once and in order, until `found` breaks.
    /// If reading fails, the lines before the error are passed first.
    ///
    /// A line of over 1 GiB is [`Error::TooLong`](crate::Error::TooLong). A line or its context that does not fit the
    /// limit on memory is [`Error::MemoryLimit`](crate::Error::MemoryLimit).
    pub fn select(
        &self,
        text: Text,
        selection: Selection,
        found: impl FnMut(Line) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let (before_lease, ledger) = (text.ledger.lease(), text.ledger.clone());
        let mut selector =
            Selector { selection, before: LatestLines::default(), before_lease, ledger, after_left: 0, found };
        self.scan(text, |stretch| selector.take(stretch))
    }

    /// Passes each matching line of `text` to `found`, with its number counted from 1, until `found` breaks.
    ///
    /// It fails as [`Self::select`] does.
    pub fn lines(&self, text: Text, mut found: impl FnMut(u64, &str) -> Result<ControlFlow<()>>) -> Result<()> {
        self.select(text, Selection::new(), |line| found(line.number, line.text))
    }
}

#[test]
fn selects_what_a_search_of_each_line_alone_does() {
    let mut random = fastrand::Rng::with_seed(15);
    for pattern in ["", "^$", "a", "^a.$", r"a\sb", "[^a]+b", r"\bb$", "x"] {
        let matcher = super::matcher::Search::new(pattern).ignore_accents(true).build().unwrap();
        let regex = regex::Regex::new(pattern).unwrap();
        for _ in 0..300 {
            let letters = (0..random.usize(..30)).map(|_| ['a', 'á', 'b', ' ', '\n'][random.usize(..5)]);
            let text = String::from_iter(letters);
            let (inverts, before, after) = (random.bool(), random.usize(..3), random.usize(..3));
            let (selection, mut found) = (Selection { inverts, before, after }, Vec::new());
            let keep = |line: Line| {
                found.push((line.number as usize - 1, line.text.to_owned(), line.is_selected));
                Ok(ControlFlow::Continue(()))
            };
            matcher.select(Text::new(&mut text.as_bytes()), selection, keep).unwrap();

            let selected = Vec::from_iter(text.lines().map(|line| regex.is_match(&line.replace('á', "a")) != inverts));
            let is_near =
                |at: usize| selected.iter().take(at + before + 1).skip(at.saturating_sub(after)).any(|&is| is);
            let shown = text.lines().enumerate().filter(|&(at, _)| is_near(at));
            let expected = Vec::from_iter(shown.map(|(at, line)| (at, line.to_owned(), selected[at])));
            assert_eq!(found, expected, "{pattern} {text:?} {selection:?}");
        }
    }
}
