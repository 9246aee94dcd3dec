//! The figures of a survey. docs/stats.md defines each.

use crate::format::choice::{Class, Encoding, FieldType, Language, Markup, Unit};
use crate::text::encoding::TextEncoding;

/// The figures of one or more texts taken together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// How many texts there were.
    pub texts: u64,
    /// Their length in bytes, as they are saved.
    pub bytes: u64,
    /// Their length after conversion to the UTF-8 that was cut into symbols.
    pub text_bytes: u64,
    /// The same as `text_encoding`, or [`Encoding::Binary`] if that is not an [`Encoding`].
    pub encoding: Encoding,
    /// The encoding that covers the most bytes.
    pub text_encoding: TextEncoding,
    /// The language that covers the most bytes.
    pub language: Language,
    /// The markup that covers the most bytes.
    pub markup: Markup,
    /// The figures of each unit.
    pub units: Vec<UnitReport>,
    /// The mean number of syllables in a word of letters, if there is any such word.
    pub syllables_per_word: Option<f64>,
    /// The share of the bytes in words that the built-in lexicon has as whole words or syllables,
    /// if the language has a lexicon.
    pub lexicon_coverage: Option<f64>,
    /// The start of the first text, cut into syllables.
    pub passage: Vec<Vec<u8>>,
    /// The structure, if any text is XML.
    pub xml: Option<XmlReport>,
}

/// The figures of one unit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct UnitReport {
    /// The unit that the figures are for.
    pub unit: Unit,
    /// Symbols in the text.
    pub symbols: u64,
    /// Symbols in the alphabet.
    pub distinct: u64,
    /// Symbols that occur once.
    pub hapax: u64,
    /// The mean length of a symbol of the text, in bytes of UTF-8.
    pub mean_length: f64,
    /// The order-0 entropy, in bits per symbol.
    pub entropy0: f64,
    /// The order-1 entropy: bits per symbol, given the previous symbol of the same text.
    pub entropy1: f64,
    /// Bytes of the alphabet as a stored table.
    pub table_bytes: u64,
    /// How many of the most frequent symbols make up 50, 90 and 99% of the text's symbols.
    pub coverage: [u64; 3],
    /// How many symbols of the text are of each class.
    pub classes: Vec<(Class, u64)>,
    /// The exponent of Zipf's law, fitted to rank and count.
    pub zipf: Option<f64>,
    /// The exponent of Heaps' law, fitted to the alphabet's growth.
    pub heaps: Option<f64>,
    /// How the alphabet grows as the text is read.
    pub growth: Vec<Point>,
    /// Entry `n` is how many symbols of the text are `n` characters long.
    pub lengths: Vec<u64>,
    /// Every symbol, the most frequent first; equally frequent ones in the order of their bytes.
    pub alphabet: Vec<AlphabetEntry>,
    /// The result of compressing with the default pipeline, if that was asked for.
    pub compressed: Option<Compressed>,
}

impl UnitReport {
    /// Converts `bits` per symbol, such as an entropy, to bits per byte of the text. It is 0 for an empty text.
    pub fn per_byte(&self, bits: f64) -> f64 {
        if self.symbols == 0 { 0.0 } else { bits / self.mean_length }
    }
}

/// A point on the curve of an alphabet's growth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Point {
    /// Symbols read.
    pub symbols: u64,
    /// Distinct ones among them.
    pub distinct: u64,
}

/// One symbol of an alphabet.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AlphabetEntry {
    /// Its spelling: UTF-8, unless the text is not.
    pub symbol: Vec<u8>,
    /// How often it occurs.
    pub count: u64,
    /// Its class.
    pub class: Class,
}

/// A text as [`Method::Mtf`](crate::Method::Mtf) compresses it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Compressed {
    /// Bytes of the stored tables.
    pub table_bytes: u64,
    /// All other bytes of the compressed files.
    pub data_bytes: u64,
    /// Entry `n` is how many move-to-front ranks have `n` bits: 0, 1, 2 to 3, 4 to 7 and so on.
    pub ranks: Vec<u64>,
}

/// The structure of XML.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct XmlReport {
    /// Elements and attributes, those with the most bytes first.
    pub fields: Vec<Field>,
    /// Where a document is first ill-formed, if any is.
    pub fault: Option<Fault>,
    /// The first document that had no fault but could not be checked in full. All are well-formed only if there is
    /// neither this nor a `fault`.
    pub unchecked: Option<Unchecked>,
}

/// A document that could not be checked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unchecked {
    /// Which text, counted from 0.
    pub text: u64,
    /// Why not.
    pub message: String,
}

/// An element, or an attribute of one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Field {
    /// The element's name.
    pub element: String,
    /// The attribute's name.
    pub attribute: Option<String>,
    /// How often it occurs.
    pub count: u64,
    /// Bytes of an attribute's values, or of an element's own text.
    pub bytes: u64,
    /// The type of those values, if there are any.
    pub field_type: Option<FieldType>,
}

/// A place where XML is ill-formed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// Which text, counted from 0.
    pub text: u64,
    /// Counted from 1.
    pub line: u64,
    /// In characters, counted from 1.
    pub column: u64,
    /// What is wrong.
    pub message: String,
}
