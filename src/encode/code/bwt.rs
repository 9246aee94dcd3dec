//! The forward Burrows-Wheeler transform, by suffix sorting with libsais (docs/format.md, "Block sorting").

use crate::error::{Error, Result};
use crate::format::bwt::{Rows, chain_length};
use crate::system::scratch::Scratch;
use libsais::bwt::AuxIndicesSamplingRate;
use libsais::{BwtConstruction, LibsaisError, SmallAlphabet, SuffixArrayConstruction};

/// Spare entries after the suffix array, which libsais uses as working space if it can.
const SPARE_ENTRIES: usize = 6 * 1024;
/// The same for an alphabet of over 16 bits, for each of its symbols.
const SPARE_ENTRIES_PER_SYMBOL: usize = 6;

/// libsais allocates some memory of its own, which can fail.
fn failure(error: LibsaisError) -> Error {
    match error {
        LibsaisError::OutOfMemory => Error::Io(std::io::ErrorKind::OutOfMemory.into()),
        other => Error::Internal(format!("block sorting failed: {other:?}")),
    }
}

/// Transforms symbols of 8 or 16 bits in place.
pub fn sort<S: SmallAlphabet>(symbols: &mut [S]) -> Result<Rows> {
    let length = symbols.len();
    if length <= 1 {
        return Ok(Rows(vec![1; length]));
    }
    let mut suffixes = Scratch::<i32>::zeroed(length + SPARE_ENTRIES);
    let sorted = BwtConstruction::replace_text(symbols)
        .with_borrowed_temporary_array_buffer(&mut suffixes)
        .single_threaded()
        .with_aux_indices(AuxIndicesSamplingRate::from(chain_length(length) as i32))
        .run()
        .map_err(failure)?;
    let chains = length.div_ceil(chain_length(length));
    Ok(Rows(sorted.aux_indices().iter().take(chains).map(|&row| row as u32).collect()))
}

/// Transforms symbols below `alphabet` in place. `alphabet` is below 2^31.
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
    // For larger alphabets libsais gives only the suffix array.
    let mut suffixes = Scratch::<i32>::zeroed(length + SPARE_ENTRIES_PER_SYMBOL * alphabet as usize);
    SuffixArrayConstruction::for_text_mut(bytemuck::cast_slice_mut::<u32, i32>(symbols))
        .in_borrowed_buffer(&mut suffixes)
        .single_threaded()
        .run()
        .map_err(failure)?;

    let (suffixes, chain) = (&mut suffixes[..length], chain_length(length));
    let mut rows = vec![0; length.div_ceil(chain)];
    // Note the rows where chains start, and replace each suffix by the symbol before it.
    for (row, suffix) in (1..).zip(suffixes.iter_mut()) {
        let start = *suffix as usize;
        if start & (chain - 1) == 0 {
            rows[start / chain] = row;
        }
        *suffix = symbols[start.checked_sub(1).unwrap_or(length - 1)] as i32;
    }
    // The row of the whole text got the last symbol. That symbol precedes the empty suffix, so it moves to row 0.
    suffixes[..rows[0] as usize].rotate_right(1);
    symbols.copy_from_slice(bytemuck::cast_slice(suffixes));
    Ok(Rows(rows))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::bwt::invert;
    use crate::system::cores::Cores;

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
