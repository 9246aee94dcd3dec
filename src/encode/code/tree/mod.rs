//! Encoding with the method `tree` (docs/format-tree.md).

mod clusters;
mod known_words;
mod setting;
mod walks;

use super::bwt::sort;
use crate::error::Result;
use crate::format::method::compact::{Alphabet, Symbols};
use crate::format::method::tree::header::{HAS_CLASSES, HAS_KNOWN_WORDS, IS_UNSORTED};
use crate::format::method::tree::{Symbol, forks, on_parts};
use crate::format::wire::{put_section, put_size};
use crate::system::cores::Cores;
use libsais::SmallAlphabet;
pub use setting::setting;
use setting::{Effort, Setting};

/// Appends the header, up to its classes.
fn write_header(setting: &Setting, alphabet: &Alphabet, out: &mut Vec<u8>) -> Result<()> {
    let flag = |is_set: bool, bit: u8| if is_set { bit } else { 0 };
    let parts = flag(setting.lexicon.is_some(), HAS_KNOWN_WORDS) | flag(setting.classes.is_some(), HAS_CLASSES);
    out.push(setting.effort as u8 | flag(!setting.is_sorted, IS_UNSORTED) | parts);
    let Some(lexicon) = setting.lexicon else {
        alphabet.write(out);
        return Ok(());
    };
    let (coded, are_known) = known_words::write(lexicon, &alphabet.entries, &alphabet.grades)?;
    let others: Vec<u16> = (0..).zip(are_known).filter(|(_, is_known)| !is_known).map(|(symbol, _)| symbol).collect();
    alphabet.select(&others).write(out);
    out.push(lexicon);
    put_size(out, alphabet.len() - others.len());
    put_section(out, &coded);
    Ok(())
}

/// Replaces each of `symbols` by its index in `order`.
fn renumber<S: Symbol>(symbols: &mut [S], order: &[u16]) {
    let mut places = vec![S::of(0); order.len()];
    (0..).zip(order).for_each(|(place, &symbol)| places[usize::from(symbol)] = S::of(place));
    symbols.iter_mut().for_each(|symbol| *symbol = places[(*symbol).into() as usize]);
}

fn encode_symbols<S: Symbol + SmallAlphabet>(
    alphabet: &Alphabet,
    symbols: &mut [S],
    setting: &Setting,
    cores: Cores,
) -> Result<Vec<u8>> {
    let (mut out, mut classes, mut weights) = (Vec::new(), Vec::new(), alphabet.weights());
    if let Some((items, of_items)) = &setting.classes {
        // The table stays in byte order. The transform and the tree use the order of the classes.
        let order = items.write(of_items, &mut classes);
        renumber(symbols, &order);
        weights = order.iter().map(|&symbol| weights[usize::from(symbol)]).collect();
    }
    let (written, rows) =
        cores.join(|| write_header(setting, alphabet, &mut out), || setting.is_sorted.then(|| sort(symbols)));
    written?;
    out.extend(classes);
    put_size(&mut out, symbols.len());
    if let Some(rows) = rows {
        rows?.write(&mut out);
    }
    let parts = match setting.effort {
        Effort::Frequencies => {
            on_parts(symbols, cores, |_, part| walks::one_by_one::<_, { Effort::Frequencies as u8 }>(part, &weights))
        }
        Effort::Binary => {
            on_parts(symbols, cores, |_, part| walks::one_by_one::<_, { Effort::Binary as u8 }>(part, &weights))
        }
        Effort::Softmax => {
            let shape = forks::cut(&weights);
            on_parts(symbols, cores, |_, part| walks::in_tiers(part, &shape))
        }
    };
    parts.iter().for_each(|part| put_section(&mut out, part));
    Ok(out)
}

/// The coded stream of `symbols`, with their `alphabet`.
pub fn encode(alphabet: &Alphabet, symbols: Symbols, setting: &Setting, cores: Cores) -> Result<Vec<u8>> {
    match symbols {
        Symbols::Narrow(mut symbols) => encode_symbols(alphabet, &mut symbols, setting, cores),
        Symbols::Wide(mut symbols) => encode_symbols(alphabet, &mut symbols, setting, cores),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encode::code::cutting::byte_alphabet;
    use crate::format::method::tree::decode;
    use crate::format::wire::Reader;

    /// Only megabytes of noise are left unsorted, which is too much for a golden file.
    #[test]
    fn unsorted_blocks_keep_their_format() {
        let text = b"abrakadabra, abrakadabra";
        let ((alphabet, numbers), setting) = (byte_alphabet(text), Setting::UNSORTED);
        let coded =
            encode_symbols(&alphabet, &mut text.map(|byte| numbers[usize::from(byte)]), &setting, Cores::One).unwrap();
        assert_eq!(
            coded.escape_ascii().to_string(),
            r"\x10\x07\x0c\xff\xf8\x08\xb4\xd4\xeb\xa7\xc4\x15+\xe7\x81\x18\n\x90\xa5\x02\x046?\xaf\xed&\xc6"
        );
        assert_eq!(decode(Reader::new(&coded), text.len(), Cores::One).unwrap(), text);
    }
}
