//! [`Survey`]: reading texts, counting their symbols, and making the report.

use super::alphabets::Alphabets;
use super::reader::TextReader;
use super::report::{Compressed, Fault, Report, Unchecked, XmlReport};
use super::settings::Settings;
use super::well_formed::{Checker, Chunks, Place, Verdict};
use crate::error::Result;
use crate::format::choice::{Encoding, Language, Markup, Method};
use crate::options::Options;
use crate::query::Walker;
use crate::query::ledger::Ledger;
use crate::text::encoding::TextEncoding;
use crate::text::joined::JoinedDocuments;
use crate::text::lexicons;
use std::cell::RefCell;
use std::io::{self, Read};

/// The most memory that the method `mtf` takes for each byte of a block.
const MEMORY_TO_COMPRESS: u64 = 96;
/// A limit on memory makes blocks no shorter than this.
const MIN_BLOCK: u64 = 32 << 10;

/// For each value of some property, how many bytes have it.
struct Votes<T>(Vec<(T, u64)>);

impl<T: Copy + PartialEq> Votes<T> {
    /// An empty text counts as one byte.
    fn add(&mut self, value: T, bytes: u64) {
        match self.0.iter_mut().find(|(known, _)| *known == value) {
            Some((_, sum)) => *sum += bytes + 1,
            None => self.0.push((value, bytes + 1)),
        }
    }

    /// The value with the most bytes. `rank` breaks a tie, so that the order of the texts does not matter.
    fn prevailing<R: Ord>(&self, rank: fn(T) -> R) -> Option<T> {
        self.0.iter().max_by_key(|&&(value, bytes)| (bytes, rank(value))).map(|&(value, _)| value)
    }
}

/// Counts the symbols of texts. Its memory grows with their alphabet, not with their length.
pub struct Survey {
    settings: Settings,
    alphabets: Alphabets,
    /// One for each unit.
    compressed: Vec<Compressed>,
    texts: u64,
    bytes: u64,
    encodings: Votes<TextEncoding>,
    languages: Votes<Language>,
    markups: Votes<Markup>,
    fault: Option<Fault>,
    unchecked: Option<Unchecked>,
    ledger: Ledger,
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
        Self {
            settings: settings.clone(),
            alphabets: Alphabets::new(settings),
            compressed: vec![Compressed::default(); settings.units.len()],
            texts: 0,
            bytes: 0,
            encodings: Votes(Vec::new()),
            languages: Votes(Vec::new()),
            markups: Votes(Vec::new()),
            fault: None,
            unchecked: None,
            ledger: Ledger::new(None),
        }
    }

    /// From now on, keeps to the limit on memory of `walker`, together with it. Call it before the first member.
    ///
    /// [`Self::add`] then gives [`Error::MemoryLimit`](crate::Error::MemoryLimit) once the symbols do not fit.
    pub fn share_memory(&mut self, walker: &Walker<impl Read>) -> Result<()> {
        self.ledger = walker.ledger();
        self.alphabets.move_to(&self.ledger)
    }

    /// Reads one text to its end, in any encoding that slabik detects or that the text declares. What comes before an
    /// error of the reader is counted.
    ///
    /// Each of several joined XML documents has its own encoding, and is checked alone.
    pub fn add(&mut self, reader: impl Read) -> Result<()> {
        let (mut documents, number, mut place) = (JoinedDocuments::new(reader), self.texts, Place::START);
        loop {
            self.add_document(&mut documents, number, &mut place)?;
            if !documents.next_document() {
                return Ok(());
            }
        }
    }

    /// Reads a document of the text with this `number`. It starts at `place`, which is moved to its end.
    fn add_document(&mut self, reader: impl Read, number: u64, place: &mut Place) -> Result<()> {
        let to_compress = self.settings.compresses.then(Vec::new);
        let copies = RefCell::new(Copies { to_compress, to_check: Some(Chunks::new()) });
        let mut text = TextReader::new(Tee(reader, &copies), &self.settings)?;
        let (language, markup) = (text.language, text.markup);
        let options = Options::new().method(Method::Mtf).language(language).markup(markup).cut(self.settings.cut);
        // Compression may take half of the memory.
        let room = self.ledger.left().unwrap_or(u64::MAX) / 2;
        let max_block = (room / MEMORY_TO_COMPRESS).clamp(MIN_BLOCK, 2 * options.block_size as u64);
        let mut lease = self.ledger.lease();
        lease.grow_to(if self.settings.compresses { max_block * MEMORY_TO_COMPRESS } else { 0 })?;
        let needs_checking = markup == Markup::Xml && self.fault.is_none();
        let checker = needs_checking.then(|| Checker::start(*place, self.settings.encoding)).transpose()?;

        let outcome = text.for_each_piece(self.ledger.lease(), |piece| {
            let Copies { to_compress, to_check } = &mut *copies.borrow_mut();
            // Copying stops if there is no checker, or once it has found a fault.
            if let (Some(chunks), Some(checker)) = (to_check.take(), &checker) {
                *to_check = checker.add(chunks).then(Chunks::new);
            }
            self.alphabets.add(piece, language, markup)?;
            let is_due =
                |bytes: &&mut Vec<u8>| piece.is_last || bytes.len() >= options.block_size.min(max_block as usize);
            let due = to_compress.as_mut().filter(is_due).map(std::mem::take);
            due.map_or(Ok(()), |bytes| self.compress(&bytes, max_block as usize, &options))
        });

        self.alphabets.end_text();
        let bytes = text.converter.length;
        (self.texts, self.bytes) = (number + 1, self.bytes + bytes);
        self.encodings.add(text.converter.encoding(), bytes);
        self.languages.add(language, bytes);
        self.markups.add(markup, bytes);
        if let Some((verdict, end)) = checker.map(Checker::finish) {
            self.note_verdict(verdict, number, outcome.is_ok());
            *place = end;
        }
        outcome
    }

    fn note_verdict(&mut self, verdict: Verdict, text: u64, is_whole: bool) {
        let message = match verdict {
            Verdict::WellFormed | Verdict::Unfinished(_) if !is_whole => "it could not be read to its end".into(),
            Verdict::IllFormed(fault) | Verdict::Unfinished(fault) => {
                self.fault = Some(Fault { text, ..fault });
                return;
            }
            Verdict::Unreadable(encoding) => format!("the encoding {encoding} cannot be read"),
            Verdict::WellFormed => return,
        };
        self.unchecked.get_or_insert(Unchecked { text, message });
    }

    /// How many texts it has counted. One that failed counts too, if any of it was read.
    pub fn texts(&self) -> u64 {
        self.texts
    }

    fn compress(&mut self, bytes: &[u8], max_block: usize, options: &Options) -> Result<()> {
        // An empty text makes a file too.
        for block in bytes.chunks(max_block).chain(bytes.is_empty().then_some(bytes)) {
            for (sum, &unit) in self.compressed.iter_mut().zip(&self.settings.units) {
                sum.add(block, &options.clone().unit(unit))?;
            }
        }
        Ok(())
    }

    /// The figures of all the texts together.
    pub fn finish(mut self) -> Report {
        let language = self.languages.prevailing(|language| language as u8).unwrap_or(Language::Neutral);
        let rank = |encoding: TextEncoding| (encoding.for_compression().map(|own| own as u8), encoding.name());
        let text_encoding = self.encodings.prevailing(rank).unwrap_or(Encoding::Utf8.into());
        let lexicon = lexicons::newest(language);
        let (totals, mut units) = self.alphabets.figures(lexicon);
        for (unit, compressed) in units.iter_mut().zip(self.compressed) {
            unit.compressed = self.settings.compresses.then_some(compressed);
        }
        let ratio = |part: u64, whole: u64| (whole > 0).then(|| part as f64 / whole as f64);
        let has_xml = self.markups.0.iter().any(|&(markup, _)| markup == Markup::Xml);
        let Alphabets { text_bytes, passage, fields, .. } = self.alphabets;
        Report {
            texts: self.texts,
            bytes: self.bytes,
            text_bytes,
            encoding: text_encoding.for_compression().unwrap_or(Encoding::Binary),
            text_encoding,
            language,
            markup: self.markups.prevailing(|markup| markup as u8).unwrap_or(Markup::Text),
            units,
            syllables_per_word: ratio(totals.syllables, totals.words),
            lexicon_coverage: lexicon.and(ratio(totals.known_bytes, totals.bytes)),
            passage,
            xml: has_xml.then(|| XmlReport { fields: fields.finish(), fault: self.fault, unchecked: self.unchecked }),
        }
    }
}

impl std::fmt::Debug for Survey {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Survey").field("settings", &self.settings).finish_non_exhaustive()
    }
}
