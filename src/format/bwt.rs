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
const MIN_CHAIN_LENGTH: usize = 1 << 18;
/// The bytes of a row's number in a link.
const ROW_BYTES: usize = size_of::<u32>();

/// The row of each suffix that starts at a multiple of the chain length.
pub struct Rows(pub Vec<u32>);

/// How many symbols each chain of a text of `length` restores. It is a power of two.
pub fn chain_length(length: usize) -> usize {
    length.div_ceil(MAX_CHAINS).next_power_of_two().max(MIN_CHAIN_LENGTH)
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

/// Replaces each symbol's count by the first row whose suffix starts with that symbol, counting from `first_row`.
pub fn counts_to_first_rows(counts: &mut [u32], mut first_row: u32) {
    for count in counts {
        first_row += std::mem::replace(count, first_row);
    }
}

/// Restores the text from its transformed `symbols`, which are all below `alphabet`.
pub fn invert<S: Pod + Into<u32> + Send + Sync>(symbols: &mut [S], alphabet: usize, rows: &Rows, cores: Cores) {
    let Some(&whole_row) = rows.0.first() else { return };
    let mut next_rows = vec![0u32; alphabet];
    symbols.iter().for_each(|&symbol| next_rows[symbol.into() as usize] += 1);
    counts_to_first_rows(&mut next_rows, 1);

    // A row's link holds the row of the suffix that is one symbol longer (the LF mapping), then that symbol.
    // They lie together so that a step costs one cache miss.
    let width = ROW_BYTES + size_of::<S>();
    let mut links = Scratch::<u8>::zeroed((symbols.len() + 1) * width);
    // Nothing precedes the whole text, so its row has no symbol, and its link stays zero.
    let (before, after) = symbols.split_at(whole_row as usize);
    let (links_before, links_after) = links.split_at_mut(before.len() * width);
    for (links, symbols) in [(links_before, before), (&mut links_after[width..], after)] {
        for (link, symbol) in links.chunks_exact_mut(width).zip(symbols) {
            // Suffixes that get the same symbol in front keep their order, so each takes that symbol's next free row.
            let next = &mut next_rows[(*symbol).into() as usize];
            link[..ROW_BYTES].copy_from_slice(&next.to_ne_bytes());
            link[ROW_BYTES..].copy_from_slice(bytemuck::bytes_of(symbol));
            *next += 1;
        }
    }

    let chain = chain_length(symbols.len());
    // Links lead backward, so a chain starts at the next chain's first suffix, and the last one at the empty suffix.
    let end_rows = rows.0[1..].iter().copied().chain([0]);
    let mut chains: Vec<_> = end_rows.zip(symbols.chunks_mut(chain)).collect();
    let links: &[u8] = &links;
    // A second core takes half of the chains. Without one they stay together, so that more misses overlap.
    let half = if cores.has_spare() { chains.len() / 2 } else { 0 };
    let (first, second) = chains.split_at_mut(half);
    let cores = if half == 0 { Cores::One } else { cores };
    cores.join(|| follow(links, first), || follow(links, second));
}

/// Fills each chain's part of the text from its end backward, starting at the chain's row.
fn follow<S: Pod>(links: &[u8], chains: &mut [(u32, &mut [S])]) {
    /// Symbols are buffered, since chains lie a power of two apart and direct writes would thrash the cache.
    const BATCH: usize = 64;
    let width = ROW_BYTES + size_of::<S>();
    let mut batches = [[S::zeroed(); BATCH]; MAX_CHAINS];
    let mut active = chains.len();
    while active > 0 {
        // Only the last chain can be shorter than the others.
        let steps = chains[active - 1].1.len().min(BATCH);
        for step in (0..steps).rev() {
            // These loads do not depend on each other.
            for ((row, _), batch) in chains[..active].iter_mut().zip(&mut batches) {
                let link = &links[*row as usize * width..][..width];
                *row = bytemuck::pod_read_unaligned(&link[..ROW_BYTES]);
                batch[step] = bytemuck::pod_read_unaligned(&link[ROW_BYTES..]);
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
