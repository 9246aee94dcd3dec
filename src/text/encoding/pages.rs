//! Choosing a code page for each line, by the Viterbi algorithm.
//!
//! Scoring a line in every page is slow, so most lines are skipped: those whose bytes the *leader*, the page with the
//! cheapest path so far, has already read well.

use super::letters::BIT;
use super::likelihood::{Costs, PAGES, UNKNOWN, page_costs};
use crate::format::choice::Encoding;
use crate::format::text::charset::upper_half;
use std::ops::Range;

/// The cost of changing the page within a text.
const SWITCH: u32 = 48 * BIT;
/// The head start of a page that the text declares, and of the page of the text before.
const DECLARED: u32 = 28 * BIT;
const AS_BEFORE: u32 = 12 * BIT;
/// The most that a line counts against a page if it is gibberish in all of them, like a list of letters.
const MAX_GIBBERISH: u32 = 16 * BIT;
/// The most that a line counts against a page that decodes it as the best page does, but is for other languages.
const MAX_ALIKE: u32 = 4 * BIT;
/// This many lines are scored at the start, and after each line that the leader does not read best.
const LINES_IN_DOUBT: usize = 4;
/// A line is scored at least once in this many bytes.
const CHECK_EVERY: usize = 128 << 10;
/// The budget for scoring: this many bytes, and one more for every [`BUDGET_SHARE`] of the input.
const FREE_BYTES: usize = 48 << 10;
const BUDGET_SHARE: usize = 512;
/// The surprise at a byte that a page has not yet read well. It outweighs the rest of its line.
const NOVEL: i16 = 1024;

fn cheapest(costs: &Costs) -> usize {
    (0..costs.len()).min_by_key(|&page| costs[page]).unwrap_or(UNKNOWN)
}

/// Whether two pages decode `line` to the same characters.
fn reads_alike(line: &[u8], one: usize, other: usize) -> bool {
    let pages = upper_half(PAGES[one].encoding).zip(upper_half(PAGES[other].encoding));
    let mut indexes = line.iter().filter_map(|byte| byte.checked_sub(128)).map(usize::from);
    pages.is_some_and(|(one, other)| indexes.all(|index| one[index] == other[index]))
}

/// A line that was scored.
struct Step {
    line: usize,
    /// Back pointers: the leader before this line, and which pages are best reached by a switch from it.
    leader: usize,
    switched: [bool; UNKNOWN + 1],
}

/// Chooses the pages of one input, text after text.
pub struct Chooser {
    /// For each page and byte, how strongly that byte suggests that the page no longer fits.
    surprise: [[i16; 256]; UNKNOWN + 1],
    scored_bytes: usize,
}

impl Chooser {
    pub fn new() -> Self {
        let surprise = std::array::from_fn(|byte| if byte < 128 { 0 } else { NOVEL });
        Self { surprise: [surprise; UNKNOWN + 1], scored_bytes: 0 }
    }

    /// The budget at `position`, divided by the bytes scored so far. At 0 it is used up.
    fn headroom(&self, position: usize) -> usize {
        (FREE_BYTES + position / BUDGET_SHARE) / self.scored_bytes.max(1)
    }

    /// The cost of `line` in each page, relative to the cheapest.
    fn score(&mut self, line: &[u8]) -> Costs {
        self.scored_bytes += line.len();
        let costs = page_costs(line);
        let best = cheapest(&costs);
        let least = costs[best];
        let high_bytes = line.iter().filter(|byte| !byte.is_ascii()).count() as u32;
        let limit = if costs[UNKNOWN] < least + high_bytes * BIT { MAX_GIBBERISH } else { u32::MAX };
        std::array::from_fn(|page| {
            let cost = (costs[page] - least).min(limit);
            if cost > MAX_ALIKE && reads_alike(line, page, best) { MAX_ALIKE } else { cost }
        })
    }

    /// Notes that `page` reads the bytes of `line` well.
    fn accept(&mut self, page: usize, line: &[u8]) {
        let upper = upper_half(PAGES[page].encoding);
        for byte in line.iter().filter(|byte| !byte.is_ascii()).map(|&byte| usize::from(byte)) {
            // Some pages have their small letters where others have capitals.
            let is_capital = upper.is_some_and(|upper| upper[byte - 128].is_uppercase());
            self.surprise[page][byte] = if is_capital { 1 } else { -1 };
        }
    }

    /// Scores the lines that are worth it, and adds their costs to the `totals` of the best paths.
    fn search(&mut self, bytes: &[u8], lines: &[Range<usize>], totals: &mut Costs) -> Vec<Step> {
        let (mut steps, mut leader) = (Vec::<Step>::new(), cheapest(totals));
        let mut has_switched = [false; UNKNOWN + 1];
        let (mut doubt, mut next_check) = (LINES_IN_DOUBT, 0);
        for (index, range) in lines.iter().enumerate() {
            let line = &bytes[range.clone()];
            let surprise: i32 = line.iter().map(|&byte| i32::from(self.surprise[leader][usize::from(byte)])).sum();
            // Too many capitals are a weak sign, so they may use only half of the budget.
            let is_scored = range.start >= next_check
                || ((doubt > 0 || surprise > i32::from(NOVEL / 2)) && self.headroom(range.start) >= 1)
                || (surprise > 3 && self.headroom(range.start) >= 2);
            if !is_scored {
                continue;
            }
            let by_switch = totals[leader] + SWITCH;
            // Skipped lines suit the leader, so a tentative switch from before them is moved to after them.
            let follows_skip = steps.last().is_some_and(|last| last.line + 1 < index);
            let is_stale = |page: usize| follows_skip && has_switched[page] && totals[page] > by_switch - SWITCH / 2;
            let switched = std::array::from_fn(|page| totals[page] >= by_switch || is_stale(page));
            steps.push(Step { line: index, leader, switched });
            has_switched = std::array::from_fn(|page| has_switched[page] || switched[page]);
            let (costs, least) = (self.score(line), totals[leader]);
            *totals =
                std::array::from_fn(|page| if switched[page] { by_switch } else { totals[page] } - least + costs[page]);
            let was_leader = std::mem::replace(&mut leader, cheapest(totals));
            if costs[leader] <= MAX_ALIKE {
                self.accept(leader, line);
            }
            doubt = if costs[was_leader] <= MAX_ALIKE { doubt.saturating_sub(1) } else { LINES_IN_DOUBT };
            next_check = range.end + CHECK_EVERY;
        }
        steps
    }

    /// How many of the last `lines` already read better in the page `new` than in `old`. They may have been skipped.
    fn lines_before_switch(&mut self, bytes: &[u8], lines: &[Range<usize>], old: usize, new: usize) -> usize {
        let (mut gain, mut best_gain, mut best_count) = (0, 0, 0);
        for (count, range) in (1..).zip(lines.iter().rev().take(64)) {
            if gain < best_gain - i64::from(SWITCH / 2) || self.headroom(range.start) == 0 {
                break;
            }
            let costs = self.score(&bytes[range.clone()]);
            gain += i64::from(costs[old]) - i64::from(costs[new]);
            if gain > best_gain {
                (best_gain, best_count) = (gain, count);
            }
        }
        best_count
    }

    /// The encoding of each of the `lines` of one text, or [`Encoding::Binary`] where no page fits.
    ///
    /// `declared` is the page that the text names, and `before` that of the previous text.
    pub fn choose(
        &mut self,
        bytes: &[u8],
        lines: &[Range<usize>],
        declared: Option<Encoding>,
        before: Option<Encoding>,
    ) -> Vec<Encoding> {
        let mut totals = PAGES.each_ref().map(|page| match Some(page.encoding) {
            encoding if encoding == declared => 0,
            encoding if encoding == before => DECLARED - AS_BEFORE,
            _ => DECLARED + page.rarity * BIT,
        });
        let steps = self.search(bytes, lines, &mut totals);
        let mut chosen = vec![Encoding::Binary; lines.len()];
        let (mut page, mut end) = (cheapest(&totals), lines.len());
        // Follow the back pointers from the cheapest end.
        for step in steps.iter().rev() {
            if step.line < end && step.switched[page] {
                let start = step.line - self.lines_before_switch(bytes, &lines[..step.line], step.leader, page);
                chosen[start..end].fill(PAGES[page].encoding);
                (page, end) = (step.leader, start);
            }
        }
        chosen[..end].fill(PAGES[page].encoding);
        chosen
    }
}
