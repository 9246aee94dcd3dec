//! Making a lexicon from documents (docs/lexicons.md).

mod batch;
mod calibrate;
mod cluster;
mod corpus;
mod dictionary;
mod fit;
mod kin;
mod layer;
mod learner;
mod markup;
mod matrix;
mod modernize;
mod network;
mod optimizer;
mod product;
mod prune;
mod quantize;
mod restore;
mod schedule;
mod source;
mod spelling;
mod unseen;
mod vocabulary;

use crate::error::{Error, Result};
use crate::format::choice::Encoding;
use crate::format::method::model::Lexicon;
use crate::format::method::model::v2::file::MAX_TOKENS;
use crate::system::cores::Cores;
use crate::system::threads::threads_or_cores;
use crate::text::encoding::{self, Hint};
use crate::text::language;
use crate::text::spelling::is_for_markup;
use corpus::Corpus;
use fastrand::Rng;
use learner::Learner;
use modernize::Modernizer;
pub use schedule::Progress;
use schedule::Schedule;
use std::collections::BTreeMap;
use std::time::Duration;
use unseen::Documents;

const MIN_TEXT_BYTES: usize = 4096;

/// Makes a [`Lexicon`] from documents in any language.
#[derive(Debug, Default)]
pub struct Trainer {
    sources: BTreeMap<String, Vec<Vec<u8>>>,
    /// The office files, keyed by their markup, which `sources` holds in place of prose.
    office_files: BTreeMap<Vec<u8>, Vec<u8>>,
    has_prose: bool,
    weights: BTreeMap<String, f64>,
    held_out: Vec<String>,
    word_frequencies: Vec<(String, f64)>,
    symbols: Option<usize>,
    time: Option<Duration>,
    checkpoint: Option<Vec<u8>>,
    base: Option<Lexicon>,
    threads: usize,
}

/// What training gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Trained {
    /// The new lexicon.
    pub lexicon: Lexicon,
    /// Pieces of the documents that were kept out of training, to measure the lexicon on.
    pub unseen: Vec<Vec<u8>>,
}

impl Trainer {
    /// A trainer with no documents.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a document, in any encoding that slabik detects, to the source of that name.
    ///
    /// Binary data within it is left out. Returns false, and adds nothing, if most of it is not text.
    pub fn document(&mut self, source: &str, document: &[u8]) -> bool {
        let mut parts = encoding::parts(document, None, Hint::default());
        parts.retain(|part| part.encoding != Encoding::Binary);
        let is_text = 2 * parts.iter().map(|part| part.range.len()).sum::<usize>() >= document.len();
        if is_text {
            self.has_prose = true;
            self.sources.entry(source.to_owned()).or_default().push(encoding::plain_text(document, &parts));
        }
        is_text
    }

    /// Adds the markup of an office file or a PDF to the source of that name, for a lexicon that codes
    /// markup instead of text. Returns false, and adds nothing, if it has none.
    pub fn office_file(&mut self, source: &str, file: &[u8]) -> bool {
        let markup = markup::of_file(file);
        let has_any = !markup.is_empty();
        if has_any {
            self.office_files.insert(markup.clone(), file.to_vec());
            self.sources.entry(source.to_owned()).or_default().push(markup);
        }
        has_any
    }

    /// Makes each byte of a source count `weight` times, instead of once.
    pub fn weight(&mut self, source: &str, weight: f64) -> &mut Self {
        self.weights.insert(source.to_owned(), weight);
        self
    }

    /// Validates on a whole source before learning from it, and takes the unseen text from it.
    pub fn hold_out(&mut self, source: &str) -> &mut Self {
        self.held_out.push(source.to_owned());
        self
    }

    /// Adds a word with its frequency in the language, on any scale. Training is biased toward these frequencies.
    pub fn word_frequency(&mut self, word: &str, frequency: f64) -> &mut Self {
        self.word_frequencies.push((word.to_owned(), frequency));
        self
    }

    /// The size of the alphabet, from 512 to 65,536. By default it follows the amount of text.
    pub fn symbols(&mut self, symbols: usize) -> &mut Self {
        self.symbols = Some(symbols);
        self
    }

    /// The most time to spend on the network. The default is five minutes.
    pub fn time(&mut self, time: Duration) -> &mut Self {
        self.time = Some(time);
        self
    }

    /// How many threads to use; 0, the default, is one for each core.
    pub fn threads(&mut self, threads: usize) -> &mut Self {
        self.threads = threads;
        self
    }

    /// Starts from `lexicon` instead of from random weights. Its alphabet is kept, except that the least used symbols
    /// are dropped if fewer are asked for.
    ///
    /// Lexicons of version 1, which release 1.0 made, cannot be started from.
    pub fn start_from(&mut self, lexicon: Lexicon) -> &mut Self {
        self.base = Some(lexicon);
        self
    }

    /// Resumes from a [`Progress::checkpoint`] of a training with the same documents and settings.
    pub fn resume(&mut self, checkpoint: &[u8]) -> &mut Self {
        self.checkpoint = Some(checkpoint.to_vec());
        self
    }

    fn has_markup(&self) -> bool {
        !self.office_files.is_empty()
    }

    fn check_settings(&self) -> Result<()> {
        let invalid = |message: String| Err(Error::InvalidOption(message));
        if let Some(name) = self.weights.keys().chain(&self.held_out).find(|name| !self.sources.contains_key(*name)) {
            let names: Vec<_> = self.sources.keys().map(String::as_str).collect();
            return invalid(format!("no source is named `{name}`; there are: {}", names.join(", ")));
        }
        if self.has_markup() && (self.has_prose || !self.word_frequencies.is_empty()) {
            return invalid("a lexicon learns either markup or text".into());
        }
        if self.base.as_ref().is_some_and(|base| is_for_markup(base.tokens()) != self.has_markup()) {
            return invalid("a lexicon for markup and one for text cannot start from each other".into());
        }
        if self.weights.values().any(|weight| !(weight.is_finite() && *weight > 0.0)) {
            return invalid("a source's weight must be above 0".into());
        }
        if self.sources.values().flatten().map(Vec::len).sum::<usize>() < MIN_TEXT_BYTES {
            return invalid(format!("training needs at least {MIN_TEXT_BYTES} bytes of text"));
        }
        if self.sources.keys().all(|name| self.held_out.contains(name)) {
            return invalid("every source is held out".into());
        }
        if self.symbols.is_some_and(|symbols| !(512..=1 << 16).contains(&symbols)) {
            return invalid("a lexicon has from 512 to 65536 symbols".into());
        }
        if self.base.as_ref().is_some_and(|base| base.version_2().is_none()) {
            return invalid("training cannot start from a lexicon of version 1".into());
        }
        Ok(())
    }

    /// The text to learn from, and the pieces that are kept out of training altogether.
    fn divide(&self) -> (Corpus, Vec<&[u8]>) {
        let documents = self.sources.iter().map(|(name, texts)| Documents {
            texts,
            weight: self.weights.get(name).copied().unwrap_or(1.0),
            is_held_out: self.held_out.contains(name),
        });
        let divide = if self.has_markup() { unseen::divide_by_files } else { unseen::divide };
        let (sources, unseen) = divide(&documents.collect::<Vec<_>>());
        let modernizer = (!self.word_frequencies.is_empty()).then(|| Modernizer::new(&sources, &self.word_frequencies));
        (Corpus { sources, modernizer, is_markup: self.has_markup() }, unseen)
    }

    fn start(&self, corpus: &Corpus) -> Result<Learner> {
        let mut random = Rng::with_seed(1);
        if let Some(checkpoint) = &self.checkpoint {
            return Learner::resume(checkpoint, &mut random);
        }
        if let Some(base) = self.base.as_ref().and_then(Lexicon::version_2) {
            let mut learner = Learner::restore(base)?;
            if let Some(symbols) = self.symbols {
                learner.prune(prune::keep_most_used(base.tokens, base.tree, corpus, symbols, &mut random)?)?;
            }
            return Ok(learner);
        }
        let bytes: usize = corpus.sources.iter().map(|source| source.text.len()).sum();
        let symbols = self.symbols.unwrap_or((bytes / 400).clamp(512, 16_384)).min(MAX_TOKENS);
        let cells = match bytes {
            ..500_000 => 64,
            500_000..5_000_000 => 96,
            // Any more would be slower than documents can afford.
            _ => 160,
        };
        let tokens = if self.has_markup() {
            markup::choose_tokens(&self.sources.values().flatten().map(Vec::as_slice).collect::<Vec<_>>(), symbols)?
        } else {
            let language = language::detect(&corpus.passage(&mut random, 16_000, true));
            vocabulary::choose(corpus, language, symbols, &mut random)?
        };
        Learner::new(tokens, cells, &mut random)
    }

    /// Trains, calling `report` often on this thread. An error from `report` ends the training.
    pub fn train(&self, report: impl FnMut(&Progress) -> std::io::Result<()>) -> Result<Trained> {
        self.check_settings()?;
        let (corpus, unseen) = self.divide();
        let mut learner = self.start(&corpus)?;
        let schedule = Schedule {
            corpus: &corpus,
            unseen: &unseen,
            word_list: &self.word_frequencies,
            time: self.time.unwrap_or(Duration::from_secs(300)),
            threads: threads_or_cores(self.threads),
            is_tuning: self.base.is_some(),
        };
        schedule.run(&mut learner, report)?;

        // Three quarters of the unseen text calibrate the mixers. The rest is left to measure the lexicon on.
        let every_fourth = |is_wanted: bool| {
            let numbered = unseen.iter().enumerate().filter(|(index, _)| (index % 4 == 1) == is_wanted);
            numbered.map(|(_, text)| text.to_vec()).collect::<Vec<_>>()
        };
        let cores = if schedule.threads > 1 { Cores::Two } else { Cores::One };
        let lexicon = fit::finish(&learner, &corpus, every_fourth(false), self.base.as_ref(), cores)?;
        let as_given = |text| self.office_files.get(&text).cloned().unwrap_or(text);
        Ok(Trained { lexicon, unseen: every_fourth(true).into_iter().map(as_given).collect() })
    }
}
