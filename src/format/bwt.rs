//! The inverse of the Burrows-Wheeler transform, in place (docs/format.md, "Block sorting").
//!
//! A *row* is a suffix's position in sorted order; the empty suffix is row 0. Inverting follows the LF mapping from
//! row to row, which is one cache miss per symbol. So a file stores the rows of several evenly spaced suffixes, and the
//! decoder follows that many *chains* at once, so that their misses overlap.

use crate::error::{Result, check};
use crate::format::wire::{Reader, put_size};
use crate::system::cores::Cores;
use crate::system::scratch::Scratch;
use bytemuck::Pod;

const MAX_CHAINS: usize = 32;

/// The row of each suffix that starts at a multiple of the chain length.
pub struct Rows(pub Vec<u32>);

pub fn chain_length(length: usize) -> usize {
    length.div_ceil(MAX_CHAINS).next_power_of_two().max(1 << 18)
}

impl Rows {
    pub fn write(&self, out: &mut Vec<u8>) {
        self.0.iter().for_each(|&row| put_size(out, row as usize));
    }

    pub fn read(input: &mut Reader, length: usize) -> Result<Self> {
        let rows = (0..length.div_ceil(chain_length(length))).map(|_| Ok(input.size(length)? as u32));
        Self::new(rows.collect::<Result<_>>()?, length)
    }

    /// Checks rows from a file against the `length` of their text.
    pub fn new(rows: Vec<u32>, length: usize) -> Result<Self> {
        let are_inside = rows.iter().all(|&row| (1..=length).contains(&(row as usize)));
        check(are_inside && rows.len() == length.div_ceil(chain_length(length)), "a sorted block starts nowhere")?;
        Ok(Self(rows))
    }
}

/// Replaces each symbol's count by the first row that starts with it. The lowest symbol's is `first_row`.
pub fn counts_to_first_rows(counts: &mut [u32], mut first_row: u32) {
    for count in counts {
        first_row += std::mem::replace(count, first_row);
    }
}

/// Undoes either sort. Every symbol is below `alphabet`.
pub fn invert<S: Pod + Into<u32> + Send + Sync>(symbols: &mut [S], alphabet: usize, rows: &Rows, cores: Cores) {
    let Some(&whole_row) = rows.0.first() else { return };
    let mut next_rows = vec![0u32; alphabet];
    symbols.iter().for_each(|&symbol| next_rows[symbol.into() as usize] += 1);
    counts_to_first_rows(&mut next_rows, 1);

    // For each row: the row of the suffix one longer, then the symbol that makes it so.
    let width = 4 + size_of::<S>();
    let mut links = Scratch::<u8>::zeroed((symbols.len() + 1) * width);
    let (before, after) = symbols.split_at(whole_row as usize);
    let (links_before, links_after) = links.split_at_mut(before.len() * width);
    for (links, symbols) in [(links_before, before), (&mut links_after[width..], after)] {
        for (link, symbol) in links.chunks_exact_mut(width).zip(symbols) {
            let next = &mut next_rows[(*symbol).into() as usize];
            link[..4].copy_from_slice(&next.to_ne_bytes());
            link[4..].copy_from_slice(bytemuck::bytes_of(symbol));
            *next += 1;
        }
    }

    let chain = chain_length(symbols.len());
    let end_rows = rows.0[1..].iter().copied().chain([0]);
    let mut chains: Vec<_> = end_rows.zip(symbols.chunks_mut(chain)).collect();
    let (links, half): (&[u8], _) = (&links, if cores.has_spare() { chains.len() / 2 } else { 0 });
    let (first, second) = chains.split_at_mut(half);
    let cores = if half == 0 { Cores::One } else { cores };
    cores.join(|| follow(links, first), || follow(links, second));
}

/// Fills each chain's symbols from the last one back, starting at its row.
fn follow<S: Pod>(links: &[u8], chains: &mut [(u32, &mut [S])]) {
    /// Chains lie a power of two apart, so writing them symbol by symbol would thrash the cache.
    const BATCH: usize = 64;
    let width = 4 + size_of::<S>();
    let mut batches = [[S::zeroed(); BATCH]; MAX_CHAINS];
    let mut active = chains.len();
    while active > 0 {
        // Only the last chain can be shorter than the others.
        let steps = chains[active - 1].1.len().min(BATCH);
        for step in (0..steps).rev() {
            for ((row, _), batch) in chains[..active].iter_mut().zip(&mut batches) {
                let link = &links[*row as usize * width..][..width];
                *row = bytemuck::pod_read_unaligned(&link[..4]);
                batch[step] = bytemuck::pod_read_unaligned(&link[4..]);
            }
        }
        for ((_, rest), batch) in chains[..active].iter_mut().zip(&batches) {
            if let Some(end) = rest.split_off_mut(rest.len() - steps..) {
                end.copy_from_slice(&batch[..steps]);
            }
        }
        active = chains.iter().take_while(|(_, rest)| !rest.is_empty()).count();
    }
}
