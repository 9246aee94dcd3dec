//! Finding the lines of a text that match a regular expression.

use super::accents::push_bare;
use super::texts::Text;
use crate::error::{Error, Result};
use crate::query::scan::MAX_HELD;
use memchr::{memchr, memchr_iter, memrchr};
use regex::bytes::{Regex, RegexBuilder};
use std::ops::{ControlFlow, Range};

/// What to look for in each line.
#[derive(Clone, Debug)]
#[must_use]
pub struct Search {
    pattern: String,
    ignores_case: bool,
    ignores_accents: bool,
}

impl Search {
    /// `pattern` has the syntax of the crate `regex`.
    pub fn new(pattern: &str) -> Self {
        Self { pattern: pattern.to_owned(), ignores_case: false, ignores_accents: false }
    }

    /// Capitals match small letters.
    pub fn ignore_case(self, ignores_case: bool) -> Self {
        Self { ignores_case, ..self }
    }

    /// Letters match whatever accents they have, in the pattern and in the text.
    pub fn ignore_accents(self, ignores_accents: bool) -> Self {
        Self { ignores_accents, ..self }
    }

    /// Fails with [`Error::InvalidOption`] if the pattern is wrong.
    pub fn build(self) -> Result<Matcher> {
        let mut bare = Vec::new();
        if self.ignores_accents {
            push_bare(self.pattern.as_bytes(), &mut bare);
        }
        let pattern = if self.ignores_accents { String::from_utf8_lossy(&bare) } else { self.pattern.into() };
        let regex = RegexBuilder::new(&pattern).case_insensitive(self.ignores_case).multi_line(true).build();
        let regex = regex.map_err(|error| {
            // The crate's message draws the pattern first. Only its last line states the cause.
            let cause = error.to_string().lines().last().unwrap_or_default().replace("error: ", "");
            Error::InvalidOption(format!("the pattern is wrong: {cause}"))
        })?;
        Ok(Matcher { regex, ignores_accents: self.ignores_accents })
    }
}

/// A [`Search`] that is ready to run.
#[derive(Clone, Debug)]
pub struct Matcher {
    regex: Regex,
    ignores_accents: bool,
}

/// The line of `text` that contains the offset `at`, without its line feed.
fn line_around(text: &[u8], at: usize) -> Range<usize> {
    memrchr(b'\n', &text[..at]).map_or(0, |end| end + 1)..memchr(b'\n', &text[at..]).map_or(text.len(), |end| at + end)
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
                let found = self.regex.find_at(lines, start)?.range();
                line = line_around(lines, found.start);
                if found.end <= line.end {
                    return Some(line).filter(|line| line.start < lines.len());
                }
                *is_cautious = true;
            }
            if self.regex.is_match(&lines[line.clone()]) {
                return Some(line);
            }
            start = line.end + 1;
        }
        None
    }

    /// Passes each matching line of `lines`, which are whole lines, to `found`. `number` is that of the first line, and
    /// is advanced past them.
    fn search_lines(
        &self,
        lines: &[u8],
        number: &mut u64,
        found: &mut impl FnMut(u64, &str) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        let mut bare = Vec::new();
        if self.ignores_accents {
            bare.reserve(lines.len());
            push_bare(lines, &mut bare);
        }
        let searched = if self.ignores_accents { &bare[..] } else { lines };
        // Where line `number` starts in `searched`, and in `lines`. They differ once accents are removed.
        let (mut start, mut shown, mut is_cautious) = (0, 0, false);
        while let Some(line) = self.next_line(searched, start, &mut is_cautious) {
            let passed = memchr_iter(b'\n', &searched[start..line.start]).count();
            shown += memchr_iter(b'\n', &lines[shown..]).take(passed).last().map_or(0, |end| end + 1);
            let original = line_around(lines, shown);
            if found(*number + passed as u64, &String::from_utf8_lossy(&lines[original.clone()]))?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            (start, shown, *number) = (line.end + 1, original.end + 1, *number + passed as u64 + 1);
        }
        *number += memchr_iter(b'\n', searched.get(start..).unwrap_or_default()).count() as u64;
        Ok(ControlFlow::Continue(()))
    }

    /// Passes each matching line of `text` to `found`, with its number counted from 1, until `found` breaks.
    ///
    /// A line of over 1 GiB is [`Error::TooLong`].
    pub fn lines(&self, mut text: Text, mut found: impl FnMut(u64, &str) -> Result<ControlFlow<()>>) -> Result<()> {
        let (mut unsearched, mut number) = (Vec::new(), 1);
        loop {
            let held = unsearched.len();
            let is_last = text.read_on(&mut unsearched)?;
            let whole_lines = || memrchr(b'\n', &unsearched[held..]).map_or(0, |end| held + end + 1);
            let end = if is_last { unsearched.len() } else { whole_lines() };
            if self.search_lines(&unsearched[..end], &mut number, &mut found)?.is_break() || is_last {
                return Ok(());
            }
            unsearched.drain(..end);
            if unsearched.len() > MAX_HELD {
                return Err(Error::TooLong { what: "a line", limit: MAX_HELD as u64 });
            }
        }
    }
}

#[test]
fn finds_what_a_search_of_each_line_alone_finds() {
    let mut random = fastrand::Rng::with_seed(15);
    for pattern in ["", "^$", "a", "^a.$", r"a\sb", "[^a]+b", r"\bb$", "x"] {
        let (matcher, regex) =
            (Search::new(pattern).ignore_accents(true).build().unwrap(), Regex::new(pattern).unwrap());
        for _ in 0..300 {
            let text =
                String::from_iter((0..random.usize(..30)).map(|_| ['a', 'á', 'b', ' ', '\n'][random.usize(..5)]));
            let (mut found, mut next) = (Vec::new(), 1);
            let mut keep = |number, line: &str| {
                found.push((number, line.to_owned()));
                Ok(ControlFlow::Continue(()))
            };
            assert!(matcher.search_lines(text.as_bytes(), &mut next, &mut keep).unwrap().is_continue());
            let matches = |(_, line): &(u64, String)| regex.is_match(line.replace('á', "a").as_bytes());
            assert_eq!(
                found,
                Vec::from_iter((1..).zip(text.lines().map(String::from)).filter(matches)),
                "{pattern} {text:?}"
            );
        }
    }
}
