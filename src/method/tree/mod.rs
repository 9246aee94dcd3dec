//! The `tree` method: block sorting, then walks down a tree over the alphabet.

mod multiway;
mod walk;

use super::compact::{Alphabet, Symbols};
use crate::cores::Cores;
use crate::cpu::accelerated;
use crate::entropy::range::{Decoder, Encoder};
use crate::error::{Error, Result, check};
use crate::sort::{Rows, invert, sort};
use crate::wire::{Reader, put_section, put_size};
use bytemuck::Pod;
use libsais::SmallAlphabet;
use walk::{MAX_EFFORT, Walker};

/// Set beside the effort if the symbols are left in their order.
pub const UNSORTED: u8 = 0x10;

/// From so many symbols on, the two halves are coded apart, and so can be on two cores.
const MIN_HALVED: usize = 1 << 20;

trait Symbol: SmallAlphabet + Pod + Into<u32> + TryFrom<u32> + Send + Sync {}
impl Symbol for u8 {}
impl Symbol for u16 {}

/// Calls `$function` with `$effort` as its constant parameter.
macro_rules! at_effort {
    ($effort:expr, $function:ident($($argument:expr),*)) => {
        match $effort {
            0 => $function::<_, 0>($($argument),*),
            1 => $function::<_, 1>($($argument),*),
            2 => $function::<_, 2>($($argument),*),
            3 => $function::<_, 3>($($argument),*),
            _ => $function::<_, 4>($($argument),*),
        }
    };
}

fn encode_part<S: Symbol, const EFFORT: u8>(symbols: &mut [S], weights: &[u64]) -> Vec<u8> {
    let (mut coded, mut walker) = (Vec::new(), Walker::new(weights, EFFORT));
    accelerated(
        #[inline(always)]
        || {
            let mut encoder = Encoder::new(&mut coded);
            walker.code::<_, _, EFFORT>(&mut encoder, symbols).expect("an encoder never runs out");
            encoder.finish();
        },
    );
    coded
}

fn decode_part<S: Symbol, const EFFORT: u8>(coded: &[u8], symbols: &mut [S], weights: &[u64]) -> Result<()> {
    let mut walker = Walker::new(weights, EFFORT);
    accelerated(
        #[inline(always)]
        || walker.code::<_, _, EFFORT>(&mut Decoder::new(coded), symbols),
    )
}

/// Runs `work` on the two halves, or on all the symbols if they are few.
fn on_parts<S: Symbol, T: Send>(symbols: &mut [S], cores: Cores, work: impl Fn(usize, &mut [S]) -> T + Sync) -> Vec<T> {
    if symbols.len() < MIN_HALVED {
        return vec![work(0, symbols)];
    }
    let (first, second) = symbols.split_at_mut(symbols.len() / 2);
    let (first, second) = cores.join(|| work(0, first), || work(1, second));
    vec![first, second]
}

/// The size of narrow `symbols` at the least effort, before they are sorted and after.
pub fn trial_sizes(mut symbols: Vec<u8>, alphabet: &Alphabet) -> Result<(usize, usize)> {
    let weights = alphabet.weights();
    let unsorted = encode_part::<_, 0>(&mut symbols, &weights).len();
    sort(&mut symbols)?;
    Ok((unsorted, encode_part::<_, 0>(&mut symbols, &weights).len()))
}

fn encode_symbols<S: Symbol>(
    alphabet: &Alphabet,
    symbols: &mut [S],
    setting: u8,
    cores: Cores,
    out: &mut Vec<u8>,
) -> Result<()> {
    out.push(setting);
    let ((), rows) = cores.join(|| alphabet.write(out), || (setting & UNSORTED == 0).then(|| sort(symbols)));
    put_size(out, symbols.len());
    rows.transpose()?.iter().for_each(|rows| rows.write(out));
    let (weights, effort) = (alphabet.weights(), setting & !UNSORTED);
    for part in on_parts(symbols, cores, |_, part| at_effort!(effort, encode_part(part, &weights))) {
        put_section(out, &part);
    }
    Ok(())
}

/// `setting` is the effort, with [`UNSORTED`] if that is wanted.
pub fn encode(alphabet: &Alphabet, symbols: Symbols, setting: u8, cores: Cores, out: &mut Vec<u8>) -> Result<()> {
    debug_assert!(setting & !UNSORTED <= MAX_EFFORT);
    match symbols {
        Symbols::Narrow(mut symbols) => encode_symbols(alphabet, &mut symbols, setting, cores, out),
        Symbols::Wide(mut symbols) => encode_symbols(alphabet, &mut symbols, setting, cores, out),
    }
}

fn decode_symbols<S: Symbol>(
    input: &mut Reader,
    alphabet: &Alphabet,
    length: usize,
    setting: u8,
    cores: Cores,
) -> Result<Vec<u8>> {
    let count = input.size(alphabet.max_symbols(length))?;
    let (rows, effort) =
        ((setting & UNSORTED == 0).then(|| Rows::read(input, count)).transpose()?, setting & !UNSORTED);
    let parts = [input.section()?, if count < MIN_HALVED { &[] } else { input.section()? }];
    check(input.rest().is_empty(), "a block has bytes left over")?;
    if alphabet.len() == 1 {
        return alphabet.spell_only_symbol(count, length);
    }
    let (mut symbols, weights) = (bytemuck::zeroed_vec::<S>(count), alphabet.weights());
    let decode = |index: usize, part: &mut [S]| at_effort!(effort, decode_part(parts[index], part, &weights));
    on_parts(&mut symbols, cores, decode).into_iter().collect::<Result<()>>()?;
    rows.iter().for_each(|rows| invert(&mut symbols, alphabet.len(), rows, cores));
    alphabet.spell(&symbols, length)
}

/// The bytes that undoing the sort of a block takes, by the counts at its start.
pub fn sorted_bytes(mut input: Reader) -> Result<u64> {
    let (_setting, alphabet, _table) = (input.byte()?, input.varint()?, input.section()?);
    Ok(input.varint()?.min(u32::MAX.into()) * if alphabet <= 256 { 6 } else { 8 })
}

pub fn decode(mut input: Reader, length: usize, cores: Cores) -> Result<Vec<u8>> {
    let setting = input.byte()?;
    if setting & !UNSORTED > MAX_EFFORT {
        return Err(Error::Unsupported { what: "tree setting", id: setting.into() });
    }
    let alphabet = Alphabet::read(&mut input, length)?;
    if alphabet.len() <= 256 {
        decode_symbols::<u8>(&mut input, &alphabet, length, setting, cores)
    } else {
        decode_symbols::<u16>(&mut input, &alphabet, length, setting, cores)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only megabytes of noise are left unsorted, which is too much for a golden file.
    #[test]
    fn unsorted_blocks_keep_their_format() {
        let text = b"abrakadabra, abrakadabra";
        let ((alphabet, numbers), mut coded) = (Alphabet::of_bytes(text), Vec::new());
        encode_symbols(&alphabet, &mut text.map(|byte| numbers[usize::from(byte)]), UNSORTED, Cores::One, &mut coded)
            .unwrap();
        assert_eq!(
            coded.escape_ascii().to_string(),
            r"\x10\x07\x0c\xff\xf8\x08\xb4\xd4\xeb\xa7\xc4\x15+\xe7\x81\x18\n\x90\xa5\x02\x046?\xaf\xed&\xc6"
        );
        assert_eq!(decode(Reader::new(&coded), text.len(), Cores::One).unwrap(), text);
    }
}
