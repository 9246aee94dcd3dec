//! What to search for, and finding it in one line or string.

use super::accents::Folding;
use super::syntax::{Dialect, wrong_pattern};
use crate::error::{Error, Result};
use regex_automata::meta::Regex;
use regex_automata::nfa::thompson::WhichCaptures;
use regex_syntax::hir::{Hir, Look};
use std::borrow::Cow;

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
    /// `pattern` has the syntax of the crate `regex`, with POSIX classes over all of Unicode. Each of its lines is a
    /// pattern of its own.
    pub fn new(pattern: &str) -> Self {
        Self::any_of(&[pattern])
    }

    /// Matches a line if any of the `patterns` does.
    pub fn any_of(patterns: &[impl AsRef<str>]) -> Self {
        let patterns = patterns.iter().flat_map(|list| list.as_ref().split('\n')).map(str::to_owned).collect();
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

    /// Fails with [`Error::InvalidOption`] if a pattern is wrong, or there is none.
    pub fn build(mut self) -> Result<Matcher> {
        if self.patterns.is_empty() {
            return Err(Error::InvalidOption("a search needs a pattern".into()));
        }
        let folding = if self.ignores_accents { Folding::Remove } else { Folding::Compose };
        if self.is_fixed {
            // The first alternative that matches wins, and grep shows the longest.
            self.patterns.sort_by_cached_key(|pattern| std::cmp::Reverse(folding.apply(pattern.as_bytes()).len()));
            self.patterns.iter_mut().for_each(|pattern| *pattern = regex_syntax::escape(pattern));
        }
        let parse = |anchors_lines| {
            let dialect = Dialect { ignores_case: self.ignores_case, folding, anchors_lines };
            self.patterns.iter().map(|pattern| dialect.parse(pattern)).collect::<Result<_>>().map(Hir::alternation)
        };
        let mut alone = parse(false)?;
        let has_anchors = alone.properties().look_set().contains_anchor();
        let in_lines = if has_anchors { compile(&parse(true)?)? } else { compile(&alone)? };
        if self.needs_whole_words {
            let [start, end] = [Look::WordStartHalfUnicode, Look::WordEndHalfUnicode].map(Hir::look);
            alone = Hir::concat(vec![start, alone, end]);
        }
        let exact = if has_anchors || self.needs_whole_words { compile(&alone)? } else { in_lines.clone() };
        Ok(Matcher { in_lines, exact, needs_whole_words: self.needs_whole_words, folding })
    }
}

fn compile(pattern: &Hir) -> Result<Regex> {
    // The text need not be valid UTF-8, and the groups of several patterns may share their numbers and names.
    let config = Regex::config().utf8_empty(false).which_captures(WhichCaptures::Implicit);
    let built = Regex::builder().configure(config).build_from_hir(pattern);
    built.map_err(|error| match error.size_limit() {
        Some(limit) => wrong_pattern(format_args!("it compiles to more than {} MiB", limit >> 20)),
        None => wrong_pattern(error),
    })
}

/// A [`Search`] that is ready to run.
#[derive(Clone, Debug)]
pub struct Matcher {
    /// For many lines at once. It leaves out the boundaries of whole words, which are slow on text that is not ASCII.
    pub(super) in_lines: Regex,
    /// For one line, or one string.
    pub(super) exact: Regex,
    pub(super) needs_whole_words: bool,
    pub(super) folding: Folding,
}

impl Matcher {
    /// Whether there is a match in `text`, a string or its bytes.
    ///
    /// It is taken as a whole: a match may cross a line end, and `^` and `$` hold only at the two ends, unless the
    /// pattern says `(?m)`.
    pub fn is_match(&self, text: impl AsRef<[u8]>) -> bool {
        let text = &*self.folding.apply(text.as_ref());
        (!self.needs_whole_words || self.in_lines.is_match(text)) && self.exact.is_match(text)
    }

    /// The parts of `line` that match, without empty ones.
    pub fn parts<'a>(&self, line: &'a str) -> Vec<&'a str> {
        let mut parts = Vec::new();
        let Ok(()) = self.try_for_each_part(line, |part| {
            parts.push(part);
            Ok::<_, std::convert::Infallible>(())
        });
        parts
    }

    /// Passes the same parts to `take` one at a time, until it fails.
    pub fn try_for_each_part<'a, E>(
        &self,
        line: &'a str,
        mut take: impl FnMut(&'a str) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let (searched, mut unfold) = (self.folding.apply(line.as_bytes()), self.folding.offsets(line.as_bytes()));
        for found in self.exact.find_iter(&*searched) {
            let (start, end) = match searched {
                // A pattern of bytes can match within a character.
                Cow::Borrowed(_) => (line.ceil_char_boundary(found.start()), line.ceil_char_boundary(found.end())),
                Cow::Owned(_) => (unfold(found.start()), unfold(found.end())),
            };
            if start < end {
                take(&line[start..end])?;
            }
        }
        Ok(())
    }
}

#[test]
fn parts_keep_their_accents() {
    let matcher = Search::any_of(&["rec", "x*"]).ignore_accents(true).whole_words(true).build().unwrap();
    assert_eq!(matcher.parts("řeč, řečník a r\u{30c}ec\u{30c}"), ["řeč", "r\u{30c}ec\u{30c}"]);
    assert!(Search::any_of(&["a)(b", "c"]).build().is_err());
}
