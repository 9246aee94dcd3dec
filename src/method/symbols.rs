//! A text over its own compact alphabet, for the methods `tree` and `model`.

use crate::alphabet::compact::{Alphabet, Cutting};
use crate::choice::Unit;
use std::borrow::Cow;

pub enum Symbols {
    Narrow(Vec<u8>),
    Wide(Vec<u16>),
}

/// Cuts `text`, which is not empty, as asked; or into bytes, if it is not made of such symbols.
pub fn cut(text: Cow<[u8]>, cutting: Cutting) -> (Alphabet, Symbols) {
    if cutting.unit != Unit::Byte
        && let Some((alphabet, symbols)) = Alphabet::of_text(&text, cutting)
        && symbols.len() <= alphabet.max_symbols(text.len())
    {
        let is_narrow = alphabet.len() <= 256;
        let narrowed = |symbols: Vec<u16>| Symbols::Narrow(symbols.into_iter().map(|symbol| symbol as u8).collect());
        return (alphabet, if is_narrow { narrowed(symbols) } else { Symbols::Wide(symbols) });
    }
    let (alphabet, symbols) = Alphabet::of_bytes(&text);
    let mut text = text.into_owned();
    text.iter_mut().for_each(|byte| *byte = symbols[usize::from(*byte)]);
    (alphabet, Symbols::Narrow(text))
}
