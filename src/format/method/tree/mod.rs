//! The `tree` method: block sorting, then walks down a tree over the alphabet (docs/format-tree.md).

mod classes;
mod forks;
mod header;
mod known_words;
mod multiway;
mod repeats;
mod softmax;
mod symbol;
mod tiers;
mod walk;

use super::compact::{Alphabet, Symbols};
use crate::error::{Result, check};
use crate::format::entropy::range::{Decoder, Encoder};
use crate::format::sort::{Rows, invert, sort};
use crate::format::wire::{Reader, put_section, put_size};
use crate::system::cores::Cores;
use crate::system::cpu::accelerated;
pub use classes::{Grouping, Items};
pub use header::{Header, MAX_EFFORT, Setting};
use symbol::Symbol;
use walk::Walker;

/// From so many symbols on, the two halves are coded apart, and so can be on two cores.
const MIN_HALVED: usize = 1 << 20;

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

/// Gives each of `symbols` its place in `order`.
fn renumber<S: Symbol>(symbols: &mut [S], order: &[u16]) {
    let mut places = vec![S::of(0); order.len()];
    (0..).zip(order).for_each(|(place, &symbol)| places[usize::from(symbol)] = S::of(place));
    symbols.iter_mut().for_each(|symbol| *symbol = places[(*symbol).into() as usize]);
}

fn encode_symbols<S: Symbol>(
    alphabet: &Alphabet,
    symbols: &mut [S],
    setting: &Setting,
    cores: Cores,
) -> Result<Vec<u8>> {
    let (mut out, mut classes, mut weights) = (Vec::new(), Vec::new(), alphabet.weights());
    if let Some((items, of_items)) = &setting.classes {
        let order = items.write(of_items, &mut classes);
        renumber(symbols, &order);
        weights = order.iter().map(|&symbol| weights[usize::from(symbol)]).collect();
    }
    let (written, rows) =
        cores.join(|| setting.write(alphabet, &mut out), || (!setting.is_unsorted).then(|| sort(symbols)));
    written?;
    out.extend(classes);
    put_size(&mut out, symbols.len());
    rows.transpose()?.iter().for_each(|rows| rows.write(&mut out));
    let parts = if setting.effort == MAX_EFFORT && alphabet.len() > 1 {
        let shape = forks::cut(&weights);
        on_parts(symbols, cores, |_, part| tiers::encode(&shape, part))
    } else {
        on_parts(symbols, cores, |_, part| at_effort!(setting.effort, encode_part(part, &weights)))
    };
    parts.iter().for_each(|part| put_section(&mut out, part));
    Ok(out)
}

pub fn encode(alphabet: &Alphabet, symbols: Symbols, setting: &Setting, cores: Cores) -> Result<Vec<u8>> {
    match symbols {
        Symbols::Narrow(mut symbols) => encode_symbols(alphabet, &mut symbols, setting, cores),
        Symbols::Wide(mut symbols) => encode_symbols(alphabet, &mut symbols, setting, cores),
    }
}

fn decode_symbols<S: Symbol>(mut input: Reader, header: &Header, length: usize, cores: Cores) -> Result<Vec<u8>> {
    let alphabet = header.alphabet(length)?;
    let count = input.size(alphabet.max_symbols(length))?;
    let rows = header.is_sorted.then(|| Rows::read(&mut input, count)).transpose()?;
    let parts = [input.section()?, if count < MIN_HALVED { &[] } else { input.section()? }];
    check(input.rest().is_empty(), "a block has bytes left over")?;
    if alphabet.len() == 1 {
        return alphabet.spell_only_symbol(count, length);
    }
    let (mut symbols, weights) = (bytemuck::zeroed_vec::<S>(count), alphabet.weights());
    let outcomes = if header.effort == MAX_EFFORT {
        let shape = forks::cut(&weights);
        on_parts(&mut symbols, cores, |index, part| tiers::decode(parts[index], &shape, part))
    } else {
        on_parts(&mut symbols, cores, |index, part| {
            at_effort!(header.effort, decode_part(parts[index], part, &weights))
        })
    };
    outcomes.into_iter().collect::<Result<()>>()?;
    rows.iter().for_each(|rows| invert(&mut symbols, alphabet.len(), rows, cores));
    alphabet.spell(&symbols, length)
}

/// The bytes that undoing the sort of a stream of `length` bytes takes, by the counts at its start.
pub fn sorted_bytes(mut input: Reader, length: usize) -> Result<u64> {
    let is_narrow = Header::read(&mut input, length)?.symbol_count() <= 256;
    Ok(input.varint()?.min(u32::MAX.into()) * if is_narrow { 6 } else { 8 })
}

pub fn decode(mut input: Reader, length: usize, cores: Cores) -> Result<Vec<u8>> {
    let header = Header::read(&mut input, length)?;
    if header.symbol_count() <= 256 {
        decode_symbols::<u8>(input, &header, length, cores)
    } else {
        decode_symbols::<u16>(input, &header, length, cores)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only megabytes of noise are left unsorted, which is too much for a golden file.
    #[test]
    fn unsorted_blocks_keep_their_format() {
        let text = b"abrakadabra, abrakadabra";
        let ((alphabet, numbers), setting) =
            (Alphabet::of_bytes(text), Setting { is_unsorted: true, ..Setting::default() });
        let coded =
            encode_symbols(&alphabet, &mut text.map(|byte| numbers[usize::from(byte)]), &setting, Cores::One).unwrap();
        assert_eq!(
            coded.escape_ascii().to_string(),
            r"\x10\x07\x0c\xff\xf8\x08\xb4\xd4\xeb\xa7\xc4\x15+\xe7\x81\x18\n\x90\xa5\x02\x046?\xaf\xed&\xc6"
        );
        assert_eq!(decode(Reader::new(&coded), text.len(), Cores::One).unwrap(), text);
    }
}
