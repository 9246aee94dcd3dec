//! `m03`: Maniscalco's context-based coder for the Burrows-Wheeler transform (docs/format-stages.md, "`m03`").
//!
//! The rows whose suffixes start with the same `k` symbols form an *interval* of order `k`. M03 codes the symbol counts
//! of the whole block, and then, order by order, how each interval's counts divide among the intervals within it. The
//! counts coded so far tell a decoder where those lie. It ends when each row is an interval, and so has one symbol.

mod model;
mod parse;
mod share;

use super::code_table;
use crate::error::{Result, check};
use crate::format::bwt::counts_to_first_rows;
use crate::format::entropy::range::{Decoder, encoded};
use crate::format::stage::{Code, Sequence, Shape};
use parse::Parse;

pub struct M03;

/// The sentinel, which sorts first and stands before the whole text, is counted as a symbol of its own.
fn with_sentinel(counts: &[u32]) -> impl Iterator<Item = u32> {
    [1].into_iter().chain(counts.iter().copied())
}

/// The inverse of the LF mapping: for each row, the row of the suffix that is one symbol shorter.
fn sources(sorted: &[u32], whole_row: u32, counts: &[u32]) -> Vec<u32> {
    let mut targets = counts.to_vec();
    counts_to_first_rows(&mut targets, 1);
    let mut sources = vec![whole_row; sorted.len() + 1];
    for (&symbol, row) in sorted.iter().zip((0..).filter(|&row| row != whole_row)) {
        sources[targets[symbol as usize] as usize] = row;
        targets[symbol as usize] += 1;
    }
    sources
}

impl Code for M03 {
    fn encode(&self, input: &Sequence, _: &[u32]) -> Vec<u8> {
        let (mut counts, whole_row) = (input.counts(), input.whole_row.expect("a pipeline has `bwt` before `m03`"));
        let sources = sources(&input.symbols, whole_row, &counts);
        encoded(|encoder| {
            let coded = code_table(encoder, &mut counts);
            coded
                .and_then(|()| Parse::new(encoder, with_sentinel(&counts), &sources).code())
                .expect("the block is that of a text");
        })
    }

    fn decode(&self, coded: &[u8], shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (mut decoder, mut counts) = (Decoder::new(coded), vec![0; shape.alphabet as usize]);
        code_table(&mut decoder, &mut counts)?;
        let total: u64 = counts.iter().map(|&count| u64::from(count)).sum();
        check(total == shape.length as u64, "the counts are not those of the block")?;
        let rows = Parse::new(&mut decoder, with_sentinel(&counts), &[]).code()?;
        // A row's symbol is the first symbol of its target's suffix. The sentinel's target is row 0, and it is dropped.
        let first_symbols =
            Vec::from_iter((0..).zip(counts).flat_map(|(symbol, count)| std::iter::repeat_n(symbol, count as usize)));
        Ok(rows.iter().filter_map(|row| Some(first_symbols[row.target.checked_sub(1)? as usize])).collect())
    }
}

#[cfg(test)]
mod tests {
    use crate::format::stage::Sequence;
    use crate::format::stage::pipeline::Pipeline;
    use crate::format::stage::tests::{assert_round_trip, letters, skewed};

    #[test]
    fn follows_only_bwt() {
        for wrong in ["m03", "st4,m03", "bwt,mtf,m03", "bwt,rle2,m03"] {
            assert!(wrong.parse::<Pipeline>().unwrap_err().to_string().contains("`bwt` right before it"), "{wrong}");
        }
        assert_round_trip("rle2,bwt,m03", &letters("abrakadaaaabra"));
    }

    #[test]
    fn a_second_copy_costs_next_to_nothing() {
        let once = skewed(20_000, 3000);
        let twice = Sequence::new(once.symbols.repeat(2), once.alphabet);
        let [once, twice] = [once, twice].map(|input| assert_round_trip("bwt,m03", &input).len());
        assert!(twice < once + once / 8, "{once} {twice}");
        assert!(assert_round_trip("bwt,m03", &letters(&"ab".repeat(200_000))).len() < 100);
    }
}
