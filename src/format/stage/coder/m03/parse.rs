//! Splitting the rows of the Burrows-Wheeler transform into intervals of ever higher order, down to single rows.

use super::model::ShareModel;
use super::share::{Share, Split};
use crate::error::{Result, check};
use crate::format::entropy::range::Coder;
use std::cmp::Reverse;

pub struct Parse<'a, C> {
    coder: &'a mut C,
    model: ShareModel,
    /// Only for an encoder: the inverse of the LF mapping. It rises within the rows that start with one symbol.
    sources: &'a [u32],
    /// An interval keeps its shares in its own first rows, since it has no more symbols than rows.
    shares: Vec<Share>,
    /// The shares of the interval that is being split.
    parent: Vec<Share>,
    order: u32,
    /// The boundaries of the next order, and the intervals that they may fall in.
    boundaries: Vec<u32>,
    intervals: Vec<(u32, u32)>,
}

impl<'a, C: Coder> Parse<'a, C> {
    /// `counts` are those of the whole block's symbols, from the sentinel on.
    pub fn new(coder: &'a mut C, counts: impl Iterator<Item = u32>, sources: &'a [u32]) -> Self {
        let (mut shares, mut rows) = (Vec::new(), 0);
        for (symbol, count) in counts.enumerate().filter(|&(_, count)| count > 0) {
            shares.push(Share { target: rows, count, symbol: symbol as u16, ..Share::default() });
            rows += count;
        }
        let boundaries = shares[1..].iter().map(|share| share.target).collect();
        shares.resize(rows as usize, Share::default());
        let (model, intervals) = (ShareModel::new(), vec![(0, rows)]);
        Self { coder, model, sources, shares, parent: Vec::new(), order: 0, boundaries, intervals }
    }

    /// Codes the block, and returns the one share of each row.
    pub fn code(mut self) -> Result<Vec<Share>> {
        let (mut boundaries, mut intervals, mut parted) = (Vec::new(), Vec::new(), 1);
        // Each pass handles one order, and collects the boundaries and intervals of the next.
        while !self.boundaries.is_empty() {
            boundaries.clear();
            std::mem::swap(&mut boundaries, &mut self.boundaries);
            std::mem::swap(&mut intervals, &mut self.intervals);
            boundaries.sort_unstable();
            intervals.sort_unstable_by_key(|&(start, _)| start);
            let mut rest = &boundaries[..];
            for (start, end) in intervals.drain(..) {
                let inside;
                (inside, rest) = rest.split_at(rest.iter().take_while(|&&boundary| boundary < end).count());
                if !inside.is_empty() {
                    let symbols = self.note_targets(start, end);
                    self.split(start, end, symbols, inside)?;
                }
            }
            parted += boundaries.len();
            self.order += 1;
        }
        // In the transform of a real text all suffixes differ, so every row ends up alone.
        check(parted == self.shares.len(), "a sorted block is that of no text")?;
        Ok(self.shares)
    }

    /// Notes the rows that each share of an interval leads to, which form an interval of the next order. Returns the
    /// number of shares.
    fn note_targets(&mut self, start: u32, end: u32) -> usize {
        let (mut symbols, mut rows) = (0, 0);
        while rows < end - start {
            let Share { target, count, .. } = self.shares[start as usize + symbols];
            self.intervals.extend((count > 1).then_some((target, target + count)));
            (symbols, rows) = (symbols + 1, rows + count);
        }
        symbols
    }

    /// Splits an interval at all `boundaries`, first at the one nearest its middle. So each
    /// symbol takes part in few splits, however many contexts there are.
    fn split(&mut self, start: u32, end: u32, symbols: usize, boundaries: &[u32]) -> Result<()> {
        let middle = start + (end - start) / 2;
        let above = boundaries.partition_point(|&boundary| boundary < middle);
        let nearest = (above.saturating_sub(1)..boundaries.len().min(above + 1))
            .min_by_key(|&at| boundaries[at].abs_diff(middle));
        let Some(nearest) = nearest else { return Ok(()) };
        let (cut, before, after) = (boundaries[nearest], &boundaries[..nearest], &boundaries[nearest + 1..]);

        self.parent.clear();
        self.parent.extend_from_slice(&self.shares[start as usize..][..symbols]);
        self.parent.sort_by_key(|share| Reverse(share.count));
        let contexts = [before, after].map(|side| side.len() as u32 + 1);
        let mut split = Split::new(self.order, [cut - start, end - cut], contexts, symbols as u32);
        let mut ends = [start, cut].map(|row| row as usize);
        for share in &self.parent {
            // An encoder counts the occurrences before the cut by a binary search among the share's sources.
            let known =
                || self.sources[share.target as usize..][..share.count as usize].partition_point(|&row| row < cut);
            let left = self.model.code(self.coder, &split, share, if C::DECODES { 0 } else { known() as u32 });
            split.place(share.count, left);
            for (part, end) in share.parted(left).into_iter().zip(&mut ends).filter(|(part, _)| part.count > 0) {
                self.shares[*end] = part;
                *end += 1;
            }
            // Contexts that differ still differ with this symbol in front, so a divided share gives a new boundary.
            self.boundaries.extend((0 < left && left < share.count).then_some(share.target + left));
        }
        self.coder.check()?;
        self.split(start, cut, ends[0] - start as usize, before)?;
        self.split(cut, end, ends[1] - cut as usize, after)
    }
}
