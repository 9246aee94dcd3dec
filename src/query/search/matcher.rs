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
    patterns: Vec<String>,
    ignores_case: bool,
    ignores_accents: bool,
    needs_whole_words: bool,
    is_fixed: bool,
}

impl Search {
    /// `pattern` has the syntax of the crate `regex`.
    pub fn new(pattern: &str) -> Self {
        Self::any_of(&[pattern])
    }

    /// Matches a line if any of the `patterns` does.
    pub fn any_of(patterns: &[impl AsRef<str>]) -> Self {
        let patterns = patterns.iter().map(|pattern| pattern.as_ref().to_owned()).collect();
        Self { patterns, ignores_case: false, ignores_accents: false, needs_whole_words: false, is_fixed: false }
    }

    /// A match counts only if no letter, digit or `_` stands on either side of it.
    pub fn whole_words(self, needs_whole_words: bool) -> Self {
        Self { needs_whole_words, ..self }
    }

    /// The patterns are plain text, not regular expressions.
    pub fn fixed_strings(self, is_fixed: bool) -> Self {
        Self { is_fixed, ..self }
    }

    /// Capitals match small letters.
    pub fn ignore_case(self, ignores_case: bool) -> Self {
        Self { ignores_case, ..self }
    }

    /// Letters match whatever accents they have, in the pattern and in the text.
    pub fn ignore_accents(self, ignores_accents: bool) -> Self {
        Self { ignores_accents, ..self }
    }

    fn compile(&self, pattern: &str) -> Result<Regex> {
        RegexBuilder::new(pattern).case_insensitive(self.ignores_case).multi_line(true).build().map_err(|error| {
            // The crate's message draws the pattern first. Only its last line states the cause.
            let cause = error.to_string().lines().last().unwrap_or_default().replace("error: ", "");
            Error::InvalidOption(format!("the pattern is wrong: {cause}"))
        })
    }

    fn expression(&self, pattern: &str) -> String {
        let mut bytes = Vec::new();
        if self.ignores_accents {
            push_bare(pattern.as_bytes(), &mut bytes)
        } else {
            bytes.extend(pattern.bytes())
        }
        let pattern = String::from_utf8_lossy(&bytes);
        if self.is_fixed { regex::escape(&pattern) } else { pattern.into() }
    }

    /// Fails with [`Error::InvalidOption`] if a pattern is wrong, or there is none.
    pub fn build(self) -> Result<Matcher> {
        let mut expressions = Vec::from_iter(self.patterns.iter().map(|pattern| self.expression(pattern)));
        if self.is_fixed {
            // The first alternative that matches wins, and grep shows the longest.
            expressions.sort_by_key(|expression| std::cmp::Reverse(expression.len()));
        }
        let any = match &expressions[..] {
            [] => return Err(Error::InvalidOption("a search needs a pattern".into())),
            [only] => only.clone(),
            several => {
                // Each must be sound alone, or its brackets could pair with those around it.
                several.iter().try_for_each(|expression| self.compile(expression).map(drop))?;
                format!("(?:{})", several.join(")|(?:"))
            }
        };
        let regex = self.compile(&any)?;
        let in_words =
            self.needs_whole_words.then(|| self.compile(&format!(r"\b{{start-half}}(?:{any})\b{{end-half}}")));
        Ok(Matcher { regex, in_words: in_words.transpose()?, ignores_accents: self.ignores_accents })
    }
}

/// A [`Search`] that is ready to run.
#[derive(Clone, Debug)]
pub struct Matcher {
    regex: Regex,
    /// The same within word boundaries. Those are slow on text that is not ASCII, so it sees only lines that `regex` matches.
    in_words: Option<Regex>,
    ignores_accents: bool,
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
                *is_cautious = found.end > line.end;
            }
            let text = &lines[line.clone()];
            if (!*is_cautious || self.regex.is_match(text))
                && self.in_words.as_ref().is_none_or(|regex| regex.is_match(text))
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
        let mut bare = Vec::new();
        if self.ignores_accents {
            bare.reserve(lines.len());
            push_bare(lines, &mut bare);
        }
        let searched = if self.ignores_accents { &bare[..] } else { lines };
        let mut pass_on = |count: usize, lines: &[u8], matches| {
            let numbers = *number..*number + count as u64;
            *number = numbers.end;
            if count == 0 { Ok(ControlFlow::Continue(())) } else { found(Stretch { numbers, lines, matches }) }
        };
        // Where the next line starts in `searched`, and in `lines`. They differ once accents are removed.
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

    /// The parts of `line` that match, without empty ones.
    pub fn parts<'a>(&self, line: &'a str) -> Vec<&'a str> {
        // For each byte that is searched, where its character starts in `line`. An accent on its own has no byte,
        // and so stays with its letter.
        let (mut searched, mut starts) = (Vec::new(), Vec::new());
        for (start, character) in line.char_indices() {
            let bytes = &line.as_bytes()[start..start + character.len_utf8()];
            if self.ignores_accents {
                push_bare(bytes, &mut searched)
            } else {
                searched.extend(bytes)
            }
            starts.resize(searched.len(), start);
        }
        starts.push(line.len());
        let found = self.in_words.as_ref().unwrap_or(&self.regex).find_iter(&searched);
        found.map(|found| &line[starts[found.start()]..starts[found.end()]]).filter(|part| !part.is_empty()).collect()
    }

    /// Passes all lines of `text` to `found`, in order, until it breaks.
    pub(super) fn scan(&self, mut text: Text, mut found: impl FnMut(Stretch) -> Result<ControlFlow<()>>) -> Result<()> {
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
fn parts_keep_their_accents() {
    let matcher = Search::any_of(&["rec", "x*"]).ignore_accents(true).whole_words(true).build().unwrap();
    assert_eq!(matcher.parts("řeč, řečník a r\u{30c}ec\u{30c}"), ["řeč", "r\u{30c}ec\u{30c}"]);
    assert!(Search::any_of(&["a)(b", "c"]).build().is_err());
}
