//! The sequences of symbols that pass from stage to stage.

use crate::error::{Error, Result, check};
use crate::format::wire::{Reader, put_size, put_varint};

/// No alphabet is larger, so that a stage can always double one.
pub const MAX_ALPHABET: u32 = (1 << 31) - 1;

/// The structure of a sequence's symbols, which the next stage may exploit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Plain,
    /// Symbols 0 and 1 are digits, which a ranking leaves as they are.
    Digits,
    /// A symbol is a value below this number, plus a multiple of it.
    Multiples(u32),
    /// The first symbol is below this number, and the limit grows by one with each.
    Growing(u32),
    /// Like `Growing`, but the limit starts again after each symbol that is this number minus one.
    Restarting(u32),
}

impl Layout {
    /// The layout that a transform is given. It may move or drop symbols, so limits that depend on position are lost.
    pub fn for_transform(self) -> Self {
        if matches!(self, Self::Growing(_) | Self::Restarting(_)) { Self::Plain } else { self }
    }
}

/// Everything about a sequence except its symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub length: usize,
    pub alphabet: u32,
    pub layout: Layout,
    /// Symbols are amounts such as ranks, of which the low bits say little.
    pub are_amounts: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sequence {
    pub symbols: Vec<u32>,
    /// Every symbol is below it.
    pub alphabet: u32,
    pub layout: Layout,
    pub are_amounts: bool,
    /// Only in an encoder, right after `bwt`: the row of the whole text, which the transform leaves out.
    pub whole_row: Option<u32>,
}

/// What a transform makes: a sequence for the next stage, and *side streams*, which go straight to the coder.
pub struct Output {
    pub main: Sequence,
    pub sides: Vec<Sequence>,
}

impl Shape {
    pub fn fill(self, symbols: Vec<u32>) -> Sequence {
        Sequence { layout: self.layout, are_amounts: self.are_amounts, ..Sequence::new(symbols, self.alphabet) }
    }

    /// The sequence of decoded `symbols`, or an error if they do not fit this shape.
    pub fn checked(self, symbols: Vec<u32>) -> Result<Sequence> {
        let fits = symbols.len() == self.length && symbols.iter().max().is_none_or(|&most| most < self.alphabet);
        check(fits, "a stage gave back the wrong symbols")?;
        Ok(self.fill(symbols))
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        put_size(out, self.length);
        if self.length > 0 {
            let (kind, number) = match self.layout {
                Layout::Plain => (0, 0),
                Layout::Digits => (1, 0),
                Layout::Multiples(number) => (2, number),
                Layout::Growing(number) => (3, number),
                Layout::Restarting(number) => (4, number),
            };
            put_varint(out, self.alphabet.into());
            put_varint(out, u64::from(number) << 4 | kind << 1 | u64::from(self.are_amounts));
        }
    }

    pub fn read(input: &mut Reader, max_length: usize) -> Result<Self> {
        let length = input.size(max_length)?;
        let (alphabet, hints) =
            if length == 0 { (1, 0) } else { (input.size(MAX_ALPHABET as usize)? as u32, input.varint()?) };
        let layout = match (hints >> 1 & 7, u32::try_from(hints >> 4)) {
            (0, Ok(0)) => Layout::Plain,
            (1, Ok(0)) => Layout::Digits,
            (2, Ok(number @ 1..)) => Layout::Multiples(number),
            (3, Ok(number @ 1..)) => Layout::Growing(number),
            (4, Ok(number @ 1..)) => Layout::Restarting(number),
            _ => return Err(Error::Damaged("a sequence has no known layout")),
        };
        check(alphabet > 0, "an alphabet is empty")?;
        Ok(Self { length, alphabet, layout, are_amounts: hints & 1 == 1 })
    }
}

impl Sequence {
    pub fn new(symbols: Vec<u32>, alphabet: u32) -> Self {
        Self { symbols, alphabet, layout: Layout::Plain, are_amounts: false, whole_row: None }
    }

    /// Counts, lengths or distances, with an alphabet that just fits them.
    pub fn of_amounts(amounts: Vec<u32>) -> Self {
        let alphabet = amounts.iter().max().map_or(1, |most| most + 1);
        Self { are_amounts: true, ..Self::new(amounts, alphabet) }
    }

    pub fn shape(&self) -> Shape {
        Shape {
            length: self.symbols.len(),
            alphabet: self.alphabet,
            layout: self.layout,
            are_amounts: self.are_amounts,
        }
    }

    /// Other symbols that stand for the same kind of thing.
    pub fn rewritten(&self, symbols: Vec<u32>, alphabet: u32, layout: Layout) -> Self {
        Self { layout, are_amounts: self.are_amounts, ..Self::new(symbols, alphabet) }
    }

    /// How often each symbol of the alphabet occurs.
    pub fn counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.alphabet as usize];
        self.symbols.iter().for_each(|&symbol| counts[symbol as usize] += 1);
        counts
    }

    /// Each run of one symbol, with its length.
    pub fn runs(&self) -> impl Iterator<Item = (u32, usize)> {
        self.symbols.chunk_by(|a, b| a == b).map(|run| (run[0], run.len()))
    }

    pub fn with_sides(self, sides: impl IntoIterator<Item = Sequence>) -> Output {
        Output { main: self, sides: sides.into_iter().collect() }
    }
}

impl From<Sequence> for Output {
    fn from(main: Sequence) -> Self {
        main.with_sides([])
    }
}

impl Output {
    /// The symbols of the main sequence and of exactly `N` others.
    pub fn into_parts<const N: usize>(self) -> Result<(Vec<u32>, [Side; N])> {
        let sides: Vec<_> = self.sides.into_iter().map(|side| Side(side.symbols.into_iter())).collect();
        Ok((self.main.symbols, sides.try_into().map_err(|_| Error::Damaged("a stage has the wrong side streams"))?))
    }
}

/// A side stream as it is read back.
pub struct Side(pub std::vec::IntoIter<u32>);

impl Side {
    #[inline]
    pub fn take(&mut self) -> Result<u32> {
        self.0.next().ok_or(Error::Damaged("a side stream ends early"))
    }
}
