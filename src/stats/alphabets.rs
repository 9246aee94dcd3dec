//! Cutting the pieces of texts into the symbols of each unit, and counting them.

use super::census::{Census, Counts};
use super::figures::unit_report;
use super::markup::Fields;
use super::reader::{Piece, whole_words};
use super::report::UnitReport;
use super::settings::Settings;
use super::vocabulary::{Vocabulary, WordTotals};
use crate::error::Result;
use crate::format::choice::{Cut, Language, Markup, Unit};
use crate::format::method::model::Lexicon;
use crate::query::ledger::{Lease, Ledger};
use crate::system::cores::Cores;
use crate::text::symbols::Splitter;

/// The length of [`Report::passage`](super::Report::passage).
const PASSAGE_SYLLABLES: usize = 400;
/// Under a limit, the memory is checked after about this many bytes of text, which cannot add much to it.
const STEP: usize = 16 << 10;

pub struct Alphabets {
    cut: Cut,
    /// These three have an entry for each unit. `spare` holds the symbols that a second thread counts.
    censuses: Vec<Census>,
    counts: Vec<Counts>,
    spare: Vec<Vec<u32>>,
    /// One for each language.
    vocabularies: Vec<Vocabulary>,
    pub fields: Fields,
    pub text_bytes: u64,
    pub passage: Vec<Vec<u8>>,
    is_in_first_text: bool,
    lease: Lease,
}

impl Alphabets {
    pub fn new(settings: &Settings) -> Self {
        let units = &settings.units;
        let vocabulary = |&language| Vocabulary::new(language, settings.cut, units.len());
        Self {
            cut: settings.cut,
            censuses: units.iter().map(|&unit| Census::new(unit)).collect(),
            counts: units.iter().map(|_| Counts::new()).collect(),
            spare: vec![Vec::new(); units.len()],
            vocabularies: Language::ALL.iter().map(vocabulary).collect(),
            fields: Fields::default(),
            text_bytes: 0,
            passage: Vec::new(),
            is_in_first_text: true,
            lease: Ledger::new(None).lease(),
        }
    }

    /// Takes its memory from `ledger` from now on.
    pub fn move_to(&mut self, ledger: &Ledger) -> Result<()> {
        self.lease = ledger.lease();
        self.lease.grow_to(self.memory() + self.fields.memory())
    }

    pub fn add(&mut self, piece: Piece, language: Language, markup: Markup) -> Result<()> {
        self.text_bytes += (piece.text.len() - piece.repeated) as u64;
        if let Some(room) = self.lease.room() {
            return self.cut_in_steps(piece, language, markup, room);
        }
        self.cut_while_counting(piece, language, markup);
        Ok(())
    }

    /// Cuts `piece` while a second thread counts the previous piece.
    fn cut_while_counting(&mut self, piece: Piece, language: Language, markup: Markup) {
        let (mut counts, mut spare) = (std::mem::take(&mut self.counts), std::mem::take(&mut self.spare));
        for (census, symbols) in self.censuses.iter_mut().zip(&mut spare) {
            symbols.clear();
            std::mem::swap(&mut census.pending, symbols);
        }
        let cores = if spare.iter().all(Vec::is_empty) { Cores::One } else { Cores::Two };
        let cut = || {
            if markup == Markup::Xml {
                self.fields.add(piece.text, u64::MAX);
            }
            piece.for_each_part(markup, |part, is_whole| self.cut_part(part, is_whole, language));
        };
        cores.join(|| counts.iter_mut().zip(&spare).for_each(|(counts, symbols)| counts.add(symbols)), cut);
        (self.counts, self.spare) = (counts, spare);
    }

    /// Cuts and counts `piece` a little at a time, and stops as soon as the alphabets outgrow the `room`.
    fn cut_in_steps(&mut self, piece: Piece, language: Language, markup: Markup, room: u64) -> Result<()> {
        if markup == Markup::Xml {
            self.fields.add(piece.text, room.saturating_sub(self.memory()));
        }
        let of_fields = self.fields.memory();
        let (mut outcome, mut unchecked) = (Ok(()), 0);
        piece.for_each_part(markup, |mut part, is_whole| {
            while !part.is_empty() && outcome.is_ok() {
                let length = if is_whole || part.len() <= STEP { part.len() } else { whole_words(&part[..STEP]) };
                self.cut_part(&part[..length], is_whole, language);
                (part, unchecked) = (&part[length..], unchecked + length);
                if unchecked >= STEP {
                    self.count_pending();
                    (outcome, unchecked) = (self.lease.grow_to(self.memory() + of_fields), 0);
                }
            }
        });
        self.count_pending();
        outcome.and(self.lease.grow_to(self.memory() + of_fields))
    }

    /// The most memory for the symbols so far, until the report is made.
    fn memory(&self) -> u64 {
        let units = self.censuses.iter().zip(&self.counts).map(|(census, counts)| census.memory() + counts.memory());
        units.chain(self.vocabularies.iter().map(Vocabulary::memory)).sum()
    }

    fn count_pending(&mut self) {
        for (census, counts) in self.censuses.iter_mut().zip(&mut self.counts) {
            counts.add(&census.pending);
            census.pending.clear();
        }
    }

    /// Ends a text, so that no pair of symbols and no element spans two texts.
    pub fn end_text(&mut self) {
        self.count_pending();
        self.counts.iter_mut().for_each(|counts| counts.last = None);
        self.fields.start_text();
        self.is_in_first_text = false;
    }

    #[inline]
    fn cut_part(&mut self, part: &[u8], is_whole: bool, language: Language) {
        self.extend_passage(part, is_whole, language);
        if is_whole {
            self.censuses.iter_mut().for_each(|census| census.add_whole(part));
        } else {
            // The vocabularies are in the order of `Language::ALL`.
            self.vocabularies[language as usize].add(part, &mut self.censuses);
        }
    }

    fn extend_passage(&mut self, part: &[u8], is_whole: bool, language: Language) {
        let room = PASSAGE_SYLLABLES.saturating_sub(self.passage.len());
        if room == 0 || !self.is_in_first_text {
            return;
        }
        if is_whole {
            self.passage.push(part.to_vec());
        } else {
            let syllables = Splitter::new(part, Unit::Syllable, language, self.cut);
            self.passage.extend(syllables.take(room).map(<[u8]>::to_vec));
        }
    }

    /// The totals of the words and the figures of each unit. It uses up the counts.
    pub fn figures(&mut self, lexicon: Option<&Lexicon>) -> (WordTotals, Vec<UnitReport>) {
        let counts = std::mem::take(&mut self.counts);
        let word_totals = || {
            let mut totals = WordTotals::default();
            self.vocabularies.iter().for_each(|vocabulary| vocabulary.add_to(&mut totals, lexicon));
            totals
        };
        let report = |(census, counts): (&Census, Counts)| unit_report(census.unit, census.symbols.strings(), counts);
        Cores::Two.join(word_totals, || self.censuses.iter().zip(counts).map(report).collect())
    }
}
