//! Reading texts into counts.

use super::census::{Census, Counts};
use super::figures::unit_report;
use super::markup::Fields;
use super::reader::{Piece, TextReader};
use super::report::{Compressed, Fault, Report, XmlReport};
use super::well_formed::Checker;
use crate::alphabet::Interner;
use crate::choice::{Cut, Encoding, Language, Markup, Unit};
use crate::cpu::Cores;
use crate::error::Result;
use crate::lexicon::Lexicon;
use crate::options::Options;
use crate::parse::case::{push_mapped, to_small};
use crate::parse::symbols::Symbols;
use crate::parse::words::{first_word, is_letters};
use std::io::{self, Read};

const PASSAGE_SYLLABLES: usize = 400;

/// What to survey. Whatever is not set is detected for each text.
#[derive(Clone, Debug)]
#[must_use]
pub struct Settings {
    units: Vec<Unit>,
    pub(super) language: Option<Language>,
    pub(super) markup: Option<Markup>,
    pub(super) cut: Cut,
    compresses: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            units: vec![Unit::Char, Unit::Syllable, Unit::Word],
            language: None,
            markup: None,
            cut: Cut::default(),
            compresses: false,
        }
    }
}

impl Settings {
    /// Characters, syllables and words.
    pub fn new() -> Self {
        Self::default()
    }

    /// The units to report on.
    pub fn units(self, units: impl IntoIterator<Item = Unit>) -> Self {
        Self { units: units.into_iter().collect(), ..self }
    }

    /// The language of the texts.
    pub fn language(self, language: impl Into<Option<Language>>) -> Self {
        Self { language: language.into(), ..self }
    }

    /// Whether the texts are read as XML.
    pub fn markup(self, markup: impl Into<Option<Markup>>) -> Self {
        Self { markup: markup.into(), ..self }
    }

    /// How words are cut into syllables.
    pub fn cut(self, cut: Cut) -> Self {
        Self { cut, ..self }
    }

    /// Whether to compress each text by each unit as well, which takes time and a block's memory.
    pub fn compress(self, compresses: bool) -> Self {
        Self { compresses, ..self }
    }
}

/// The distinct words of the texts in one language. Each is cut into syllables once.
#[derive(Default)]
struct Vocabulary {
    words: Interner,
    counts: Vec<u64>,
    /// For each unit, the numbers of every word's symbols, and where each word's end.
    spellings: Vec<(Vec<u32>, Vec<usize>)>,
}

/// Counts texts, in memory that follows their alphabet and not their length.
pub struct Survey {
    settings: Settings,
    censuses: Vec<Census>,
    counts: Vec<Counts>,
    compressed: Vec<Compressed>,
    /// By the place of their language in [`Language::ALL`].
    vocabularies: Vec<Vocabulary>,
    /// The bytes of each text, with what it was found to be.
    kinds: Vec<(u64, Encoding, Language, Markup)>,
    text_bytes: u64,
    passage: Vec<Vec<u8>>,
    fields: Fields,
    fault: Option<Fault>,
}

/// Keeps a copy of what is read, if it has somewhere to.
struct Tee<'a, R>(R, Option<&'a std::cell::RefCell<Vec<u8>>>);

impl<R: Read> Read for Tee<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.iter().for_each(|copy| copy.borrow_mut().extend_from_slice(&buffer[..count]));
        Ok(count)
    }
}

/// The value that the most bytes have.
fn prevailing<T: Copy + PartialEq>(all: &[T], weighted: impl Iterator<Item = (u64, T)> + Clone) -> Option<T> {
    let weight = |value: T| weighted.clone().filter(|entry| entry.1 == value).map(|entry| entry.0 + 1).sum::<u64>();
    all.iter().copied().filter(|&value| weight(value) > 0).max_by_key(|&value| weight(value))
}

impl Survey {
    /// A survey of no text yet.
    pub fn new(settings: &Settings) -> Self {
        let vocabulary =
            |_| Vocabulary { spellings: vec![(Vec::new(), vec![0]); settings.units.len()], ..Vocabulary::default() };
        Self {
            settings: settings.clone(),
            censuses: settings.units.iter().map(|_| Census::default()).collect(),
            counts: settings.units.iter().map(|_| Counts::new()).collect(),
            compressed: vec![Compressed::default(); settings.units.len()],
            vocabularies: Language::ALL.iter().map(vocabulary).collect(),
            kinds: Vec::new(),
            text_bytes: 0,
            passage: Vec::new(),
            fields: Fields::default(),
            fault: None,
        }
    }

    /// Reads one text to its end, in any encoding that slabik detects.
    pub fn add(&mut self, reader: impl Read) -> Result<()> {
        let saved = std::cell::RefCell::default();
        let mut text = TextReader::new(
            Tee(reader, self.settings.compresses.then_some(&saved)),
            self.settings.language,
            self.settings.markup,
        )?;
        let (language, markup, block_size) = (text.language, text.markup, Options::new().block_size);
        let mut checker =
            (markup == Markup::Xml && self.fault.is_none()).then(|| Checker::new(self.kinds.len() as u64));
        self.fields.start_text();
        let mut read = vec![Vec::new(); self.censuses.len()];
        let outcome = text.for_each_piece(|piece| {
            // The last piece is counted while this one is cut.
            let mut counts = std::mem::take(&mut self.counts);
            for (census, read) in self.censuses.iter_mut().zip(&mut read) {
                read.clear();
                std::mem::swap(&mut census.pending, read);
            }
            let cores = if read.iter().all(Vec::is_empty) { Cores::One } else { Cores::Two };
            cores.join(
                || counts.iter_mut().zip(&read).for_each(|(counts, read)| counts.add(read)),
                || self.add_piece(piece, language, markup),
            );
            self.counts = counts;
            checker.iter_mut().for_each(|checker| checker.add(piece));
            if self.settings.compresses && (piece.is_last || saved.borrow().len() >= block_size) {
                let (block, cut) = (saved.take(), self.settings.cut);
                self.compressed
                    .iter_mut()
                    .zip(&self.settings.units)
                    .try_for_each(|(sum, &unit)| sum.add(&block, unit, language, markup, cut))?;
            }
            Ok(())
        });
        for (census, counts) in self.censuses.iter_mut().zip(&mut self.counts) {
            counts.add(&std::mem::take(&mut census.pending));
            counts.last = None;
        }
        self.kinds.push((text.bytes, text.encoding, language, markup));
        self.fault = self.fault.take().or_else(|| checker?.finish());
        outcome
    }

    fn add_piece(&mut self, piece: Piece, language: Language, markup: Markup) {
        self.text_bytes += (piece.text.len() - piece.repeated) as u64;
        if markup == Markup::Xml {
            self.fields.add(piece.text);
        }
        piece.for_each_part(markup, |part, is_whole| {
            let syllables = Symbols::new(part, Unit::Syllable).language(language).cut(self.settings.cut);
            let room = PASSAGE_SYLLABLES.saturating_sub(self.passage.len()) * usize::from(self.kinds.is_empty());
            if !is_whole {
                self.passage.extend(syllables.take(room).map(<[u8]>::to_vec));
                return self.add_words(part, language);
            }
            self.passage.extend((room > 0).then(|| part.to_vec()));
            for (census, &unit) in self.censuses.iter_mut().zip(&self.settings.units) {
                for symbol in part.chunks(if unit == Unit::Byte { 1 } else { part.len() }) {
                    let symbol = census.symbols.intern(symbol);
                    census.pending.push(symbol);
                }
            }
        });
    }

    /// Takes the words a batch at a time, in loops of their own, so that cache misses overlap.
    fn add_words(&mut self, mut text: &[u8], language: Language) {
        const BATCH: usize = 64;
        let vocabulary = &mut self.vocabularies[Language::ALL.iter().position(|&known| known == language).unwrap_or(0)];
        while !text.is_empty() {
            let (mut batch, mut count, mut rest) = ([0; BATCH], 0, text);
            while count < BATCH && !rest.is_empty() {
                batch[count] = first_word(rest).0;
                vocabulary.words.prepare(rest, batch[count]);
                (rest, count) = (&rest[batch[count]..], count + 1);
            }
            for entry in &mut batch[..count] {
                let length = *entry;
                *entry = vocabulary.words.intern_prefix(text, length) as usize;
                text = &text[length..];
            }
            vocabulary.counts.resize(vocabulary.words.len(), 0);
            batch[..count].iter().for_each(|&word| vocabulary.counts[word] += 1);
            for ((census, &unit), (symbols, ends)) in
                self.censuses.iter_mut().zip(&self.settings.units).zip(&mut vocabulary.spellings)
            {
                for word in ends.len() - 1..vocabulary.words.len() {
                    let cut =
                        Symbols::new(vocabulary.words.get(word as u32), unit).language(language).cut(self.settings.cut);
                    symbols.extend(cut.map(|symbol| census.symbols.intern(symbol)));
                    ends.push(symbols.len());
                }
                for &word in &batch[..count] {
                    match unit {
                        Unit::Word => census.pending.push(symbols[word]),
                        _ => symbols[ends[word]..ends[word + 1]].iter().for_each(|&symbol| census.pending.push(symbol)),
                    }
                }
            }
        }
    }

    /// The mean syllables in a word of letters, and the share of such words' bytes that `lexicon` knows.
    fn word_figures(&self, lexicon: Option<&Lexicon>) -> (Option<f64>, Option<f64>) {
        let (mut word_count, mut syllable_count, mut bytes, mut known_bytes, mut small) = (0, 0, 0, 0, Vec::new());
        for (vocabulary, &language) in self.vocabularies.iter().zip(Language::ALL) {
            for (word, &count) in vocabulary
                .words
                .strings()
                .iter()
                .zip(&vocabulary.counts)
                .filter(|(word, _)| is_letters(first_word(word).1))
            {
                small.clear();
                push_mapped(&mut small, word, usize::MAX, to_small);
                let is_known = lexicon.is_some_and(|lexicon| lexicon.has_word(&small));
                let mut rest = small.as_slice();
                for syllable in Symbols::new(word, Unit::Syllable).language(language).cut(self.settings.cut) {
                    let syllable = rest.split_off(..syllable.len()).unwrap_or_default();
                    syllable_count += count;
                    known_bytes += count
                        * syllable.len() as u64
                        * u64::from(is_known || lexicon.is_some_and(|lexicon| lexicon.has_syllable(syllable)));
                }
                (word_count, bytes) = (word_count + count, bytes + count * word.len() as u64);
            }
        }
        let ratio = |part: u64, whole: u64| (whole > 0).then(|| part as f64 / whole as f64);
        (ratio(syllable_count, word_count), lexicon.and(ratio(known_bytes, bytes)))
    }

    /// The figures of all the texts together.
    pub fn finish(mut self) -> Report {
        let units = self
            .settings
            .units
            .clone()
            .into_iter()
            .zip(std::mem::take(&mut self.counts))
            .zip(std::mem::take(&mut self.compressed));
        let kinds = self.kinds.iter();
        let language =
            prevailing(Language::ALL, kinds.clone().map(|kind| (kind.0, kind.2))).unwrap_or(Language::Neutral);
        let report = |(((unit, counts), compressed), census): (_, &Census)| {
            unit_report(unit, census.symbols.strings(), counts, self.settings.compresses.then_some(compressed))
        };
        let ((syllables_per_word, lexicon_coverage), units) = Cores::Two.join(
            || self.word_figures(Lexicon::number_for(language).and_then(|number| Lexicon::built_in(number).ok())),
            || units.zip(&self.censuses).map(report).collect(),
        );
        Report {
            texts: self.kinds.len() as u64,
            bytes: kinds.clone().map(|kind| kind.0).sum(),
            text_bytes: self.text_bytes,
            encoding: prevailing(Encoding::ALL, kinds.clone().map(|kind| (kind.0, kind.1))).unwrap_or(Encoding::Utf8),
            language,
            markup: prevailing(Markup::ALL, kinds.clone().map(|kind| (kind.0, kind.3))).unwrap_or(Markup::Text),
            units,
            syllables_per_word,
            lexicon_coverage,
            passage: self.passage,
            xml: kinds
                .clone()
                .any(|kind| kind.3 == Markup::Xml)
                .then(|| XmlReport { fields: self.fields.finish(), fault: self.fault }),
        }
    }
}

impl std::fmt::Debug for Survey {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Survey").field("settings", &self.settings).finish_non_exhaustive()
    }
}
