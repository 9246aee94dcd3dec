//! [`Survey`]: reading texts, counting their symbols, and making the report.

use super::census::{Census, Counts};
use super::figures::unit_report;
use super::markup::Fields;
use super::reader::{Piece, TextReader};
use super::report::{Compressed, Fault, Report, UnitReport, XmlReport};
use super::settings::Settings;
use super::vocabulary::{Vocabulary, WordTotals};
use super::well_formed::{Checker, Chunks};
use crate::error::Result;
use crate::format::choice::{Encoding, Language, Markup, Method, Unit};
use crate::format::method::model::Lexicon;
use crate::options::Options;
use crate::system::cores::Cores;
use crate::text::lexicons;
use crate::text::symbols::Splitter;
use std::cell::RefCell;
use std::io::{self, Read};

/// The length of [`Report::passage`].
const PASSAGE_SYLLABLES: usize = 400;

/// The length and detected properties of one text.
struct TextSummary {
    bytes: u64,
    encoding: Encoding,
    language: Language,
    markup: Markup,
}

/// Counts the symbols of texts. Its memory grows with their alphabet, not with their length.
pub struct Survey {
    settings: Settings,
    /// These three have an entry for each unit.
    censuses: Vec<Census>,
    counts: Vec<Counts>,
    compressed: Vec<Compressed>,
    /// One for each language.
    vocabularies: Vec<Vocabulary>,
    texts: Vec<TextSummary>,
    text_bytes: u64,
    passage: Vec<Vec<u8>>,
    fields: Fields,
    fault: Option<Fault>,
}

/// Original bytes that are waiting for the compressor and for the XML checker. `None` where they are not needed.
struct Copies {
    to_compress: Option<Vec<u8>>,
    to_check: Option<Chunks>,
}

/// A reader that appends what it reads to the [`Copies`].
struct Tee<'a, R>(R, &'a RefCell<Copies>);

impl<R: Read> Read for Tee<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        let Copies { to_compress, to_check } = &mut *self.1.borrow_mut();
        to_compress.iter_mut().for_each(|bytes| bytes.extend_from_slice(&buffer[..count]));
        to_check.iter_mut().for_each(|chunks| chunks.push(buffer[..count].to_vec()));
        Ok(count)
    }
}

impl Survey {
    /// A survey of no text yet.
    pub fn new(settings: &Settings) -> Self {
        let units = &settings.units;
        let vocabulary = |&language| Vocabulary::new(language, settings.cut, units.len());
        Self {
            settings: settings.clone(),
            censuses: units.iter().map(|&unit| Census::new(unit)).collect(),
            counts: units.iter().map(|_| Counts::new()).collect(),
            compressed: vec![Compressed::default(); units.len()],
            vocabularies: Language::ALL.iter().map(vocabulary).collect(),
            texts: Vec::new(),
            text_bytes: 0,
            passage: Vec::new(),
            fields: Fields::default(),
            fault: None,
        }
    }

    /// Reads one text to its end, in any encoding that slabik detects.
    pub fn add(&mut self, reader: impl Read) -> Result<()> {
        let to_compress = self.settings.compresses.then(Vec::new);
        let copies = RefCell::new(Copies { to_compress, to_check: Some(Chunks::new()) });
        let mut text = TextReader::new(Tee(reader, &copies), &self.settings)?;
        let (language, markup) = (text.language, text.markup);
        let options = Options::new().method(Method::Mtf).language(language).markup(markup).cut(self.settings.cut);
        let needs_checking = markup == Markup::Xml && self.fault.is_none();
        let checker =
            needs_checking.then(|| Checker::start(self.texts.len() as u64, self.settings.encoding)).transpose()?;
        let mut spare = vec![Vec::new(); self.censuses.len()];
        self.fields.start_text();

        let outcome = text.for_each_piece(|piece| {
            let Copies { to_compress, to_check } = &mut *copies.borrow_mut();
            // Copying stops if there is no checker, or once it has found a fault.
            if let (Some(chunks), Some(checker)) = (to_check.take(), &checker) {
                *to_check = checker.add(chunks).then(Chunks::new);
            }
            self.cut_while_counting(piece, language, markup, &mut spare);
            match to_compress {
                Some(block) if piece.is_last || block.len() >= options.block_size => {
                    self.compress(&std::mem::take(block), &options)
                }
                _ => Ok(()),
            }
        });

        self.count_the_rest();
        self.texts.push(TextSummary { bytes: text.bytes, encoding: text.encoding, language, markup });
        self.fault = self.fault.take().or_else(|| checker?.finish());
        outcome
    }

    /// How many texts it has counted. One that failed counts too, if any of it was read.
    pub fn texts(&self) -> u64 {
        self.texts.len() as u64
    }

    /// Cuts `piece` while a second thread counts the previous piece, whose symbols move to `spare`.
    fn cut_while_counting(&mut self, piece: Piece, language: Language, markup: Markup, spare: &mut [Vec<u32>]) {
        for (census, symbols) in self.censuses.iter_mut().zip(&mut *spare) {
            symbols.clear();
            std::mem::swap(&mut census.pending, symbols);
        }
        let mut counts = std::mem::take(&mut self.counts);
        let cores = if spare.iter().all(Vec::is_empty) { Cores::One } else { Cores::Two };
        cores.join(
            || counts.iter_mut().zip(&*spare).for_each(|(counts, symbols)| counts.add(symbols)),
            || self.cut(piece, language, markup),
        );
        self.counts = counts;
    }

    /// Ends a text, so that no pair of symbols spans two texts.
    fn count_the_rest(&mut self) {
        for (census, counts) in self.censuses.iter_mut().zip(&mut self.counts) {
            counts.add(&std::mem::take(&mut census.pending));
            counts.last = None;
        }
    }

    fn cut(&mut self, piece: Piece, language: Language, markup: Markup) {
        self.text_bytes += (piece.text.len() - piece.repeated) as u64;
        if markup == Markup::Xml {
            self.fields.add(piece.text);
        }
        let vocabulary = self.vocabularies.iter().position(|known| known.language == language).unwrap_or(0);
        piece.for_each_part(markup, |part, is_whole| {
            self.extend_passage(part, is_whole, language);
            if is_whole {
                self.censuses.iter_mut().for_each(|census| census.add_whole(part));
            } else {
                self.vocabularies[vocabulary].add(part, &mut self.censuses);
            }
        });
    }

    fn extend_passage(&mut self, part: &[u8], is_whole: bool, language: Language) {
        let room = PASSAGE_SYLLABLES.saturating_sub(self.passage.len());
        if room == 0 || !self.texts.is_empty() {
            return;
        }
        if is_whole {
            self.passage.push(part.to_vec());
        } else {
            let syllables = Splitter::new(part, Unit::Syllable, language, self.settings.cut);
            self.passage.extend(syllables.take(room).map(<[u8]>::to_vec));
        }
    }

    fn compress(&mut self, block: &[u8], options: &Options) -> Result<()> {
        for (sum, &unit) in self.compressed.iter_mut().zip(&self.settings.units) {
            sum.add(block, &options.clone().unit(unit))?;
        }
        Ok(())
    }

    /// Which of `all` values of a property covers the most bytes. An empty text counts as one byte.
    fn prevailing<T: Copy + PartialEq>(&self, all: &[T], property: fn(&TextSummary) -> T) -> Option<T> {
        let weight = |value: T| -> u64 {
            self.texts.iter().filter(|text| property(text) == value).map(|text| text.bytes + 1).sum()
        };
        all.iter().copied().filter(|&value| weight(value) > 0).max_by_key(|&value| weight(value))
    }

    fn word_totals(&self, lexicon: Option<&Lexicon>) -> WordTotals {
        let mut totals = WordTotals::default();
        self.vocabularies.iter().for_each(|vocabulary| vocabulary.add_to(&mut totals, lexicon));
        totals
    }

    fn unit_reports(&self, counts: Vec<Counts>) -> Vec<UnitReport> {
        let report = |((census, counts), compressed): ((&Census, Counts), &Compressed)| {
            let compressed = self.settings.compresses.then(|| compressed.clone());
            unit_report(census.unit, census.symbols.strings(), counts, compressed)
        };
        self.censuses.iter().zip(counts).zip(&self.compressed).map(report).collect()
    }

    /// The figures of all the texts together.
    pub fn finish(mut self) -> Report {
        let counts = std::mem::take(&mut self.counts);
        let language = self.prevailing(Language::ALL, |text| text.language).unwrap_or(Language::Neutral);
        let lexicon = lexicons::newest(language);
        let (totals, units) = Cores::Two.join(|| self.word_totals(lexicon), || self.unit_reports(counts));
        let ratio = |part: u64, whole: u64| (whole > 0).then(|| part as f64 / whole as f64);
        let has_xml = self.texts.iter().any(|text| text.markup == Markup::Xml);
        Report {
            texts: self.texts.len() as u64,
            bytes: self.texts.iter().map(|text| text.bytes).sum(),
            text_bytes: self.text_bytes,
            encoding: self.prevailing(Encoding::ALL, |text| text.encoding).unwrap_or(Encoding::Utf8),
            language,
            markup: self.prevailing(Markup::ALL, |text| text.markup).unwrap_or(Markup::Text),
            units,
            syllables_per_word: ratio(totals.syllables, totals.words),
            lexicon_coverage: lexicon.and(ratio(totals.known_bytes, totals.bytes)),
            passage: self.passage,
            xml: has_xml.then(|| XmlReport { fields: self.fields.finish(), fault: self.fault }),
        }
    }
}

impl std::fmt::Debug for Survey {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Survey").field("settings", &self.settings).finish_non_exhaustive()
    }
}
