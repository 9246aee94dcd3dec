//! The Burrows-Wheeler transform and its inverse, in place (docs/format.md, "Block sorting").
//!
//! The rows of several evenly spaced suffixes are kept, so that the inverse follows that many
//! chains at once and their cache misses overlap.

use crate::error::{Error, Result, check};
use crate::format::wire::{Reader, put_size};
use crate::system::cores::Cores;
use crate::system::scratch::Scratch;
use bytemuck::Pod;
use libsais::bwt::AuxIndicesSamplingRate;
use libsais::{BwtConstruction, LibsaisError, SmallAlphabet, SuffixArrayConstruction};

const MAX_CHAINS: usize = 32;

/// The row of each suffix that starts at a multiple of the chain length.
pub struct Rows(Vec<u32>);

fn chain_length(length: usize) -> usize {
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

    pub fn into_vec(self) -> Vec<u32> {
        self.0
    }
}

/// libsais allocates some memory of its own.
fn failure(error: LibsaisError) -> Error {
    match error {
        LibsaisError::OutOfMemory => Error::Io(std::io::ErrorKind::OutOfMemory.into()),
        other => Error::Internal(format!("block sorting failed: {other:?}")),
    }
}

/// Sorts symbols of 8 or 16 bits.
pub fn sort<S: SmallAlphabet>(symbols: &mut [S]) -> Result<Rows> {
    let length = symbols.len();
    if length <= 1 {
        return Ok(Rows(vec![1; length]));
    }
    let mut suffixes = Scratch::<i32>::zeroed(length + 6 * 1024);
    let sorted = BwtConstruction::replace_text(symbols)
        .with_borrowed_temporary_array_buffer(&mut suffixes)
        .single_threaded()
        .with_aux_indices(AuxIndicesSamplingRate::from(chain_length(length) as i32))
        .run()
        .map_err(failure)?;
    Ok(Rows(sorted.aux_indices().iter().take(length.div_ceil(chain_length(length))).map(|&row| row as u32).collect()))
}

/// Sorts symbols below `alphabet`, which is below 2^31.
pub fn sort_wide(symbols: &mut [u32], alphabet: u32) -> Result<Rows> {
    fn narrowed<S: SmallAlphabet + Into<u32>>(symbols: &mut [u32], narrow: impl Fn(u32) -> S) -> Result<Rows> {
        let mut narrow: Vec<S> = symbols.iter().map(|&symbol| narrow(symbol)).collect();
        let rows = sort(&mut narrow)?;
        symbols.iter_mut().zip(narrow).for_each(|(symbol, sorted)| *symbol = sorted.into());
        Ok(rows)
    }
    let length = symbols.len();
    if alphabet <= 1 << 8 || length == 0 {
        return narrowed(symbols, |symbol| symbol as u8);
    } else if alphabet <= 1 << 16 {
        return narrowed(symbols, |symbol| symbol as u16);
    }
    let mut suffixes = Scratch::<i32>::zeroed(length + 6 * alphabet as usize);
    SuffixArrayConstruction::for_text_mut(bytemuck::cast_slice_mut::<u32, i32>(symbols))
        .in_borrowed_buffer(&mut suffixes)
        .single_threaded()
        .run()
        .map_err(failure)?;

    let (suffixes, chain) = (&mut suffixes[..length], chain_length(length));
    let mut rows = vec![0; length.div_ceil(chain)];
    for (row, suffix) in (1..).zip(suffixes.iter_mut()) {
        let start = *suffix as usize;
        if start & (chain - 1) == 0 {
            rows[start / chain] = row;
        }
        *suffix = symbols[start.checked_sub(1).unwrap_or(length - 1)] as i32;
    }
    // The last symbol precedes the empty suffix, which sorts first.
    suffixes[..rows[0] as usize].rotate_right(1);
    symbols.copy_from_slice(bytemuck::cast_slice(suffixes));
    Ok(Rows(rows))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_naive_sort() {
        let mut random = fastrand::Rng::with_seed(8);
        for length in 0..120 {
            for alphabet in [3, 300, 70_000] {
                let text: Vec<u32> = (0..length).map(|_| alphabet - 1 - random.u32(..3)).collect();
                let mut starts: Vec<_> = (1..=length).collect();
                starts.sort_by_key(|&start| &text[start..]);
                let mut symbols = text.clone();
                let rows = sort_wide(&mut symbols, alphabet).unwrap();
                assert!(symbols.iter().eq(starts.iter().map(|start| &text[start - 1])));
                invert(&mut symbols, alphabet as usize, &rows, Cores::One);
                assert_eq!(symbols, text);
            }
        }
    }

    #[test]
    fn many_chains_around_their_limits() {
        let mut random = fastrand::Rng::with_seed(9);
        for (length, alphabet) in
            [((1 << 18) - 1, 9), (1 << 18, 9), ((1 << 18) + 1, 70_000), (3 << 18, 300), (800_001, 9)]
        {
            let text: Vec<u32> = (0..length).map(|_| random.u32(..alphabet)).collect();
            let mut symbols = text.clone();
            let rows = sort_wide(&mut symbols, alphabet).unwrap();
            invert(&mut symbols, alphabet as usize, &rows, Cores::Two);
            assert!(symbols == text, "{length}");
        }
    }
}
