//! Making a lexicon from documents (docs/lexicons.md).

mod cluster;
mod corpus;
mod fit;
mod learner;
mod lstm;
mod modernize;
mod optimizer;
mod product;
mod quantize;
mod source;
mod vocabulary;

use crate::choice::Encoding;
use crate::detect::encoding::{self, Hint};
use crate::detect::language;
use crate::error::{Error, Result};
use crate::method::model::Lexicon;
use corpus::Corpus;
use fastrand::Rng;
use learner::Learner;
use modernize::Modernizer;
use source::Source;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// When the tree is rebuilt, as a share of the training.
const REARRANGE_AT: f64 = 0.06;
/// When the held-out sources have served for validation, and join the rest.
const VALIDATE_AT: f64 = 0.4;
/// More passes over a corpus than this only learn it by heart.
const MAX_PASSES: f64 = 16.0;
const CHECKPOINT_EVERY: Duration = Duration::from_secs(60);
const MIN_TEXT_BYTES: usize = 4096;
/// The most text that is never trained on.
const MAX_UNSEEN_BYTES: usize = 240_000;
/// Unseen text is taken in pieces no longer than a typical document.
const PIECE_BYTES: usize = 6000;

/// Makes a [`Lexicon`] from documents in any language.
#[derive(Debug, Default)]
pub struct Trainer {
    sources: BTreeMap<String, Vec<Vec<u8>>>,
    weights: BTreeMap<String, f64>,
    held_out: Vec<String>,
    word_frequencies: Vec<(String, f64)>,
    symbols: Option<usize>,
    time: Option<Duration>,
    checkpoint: Option<Vec<u8>>,
}

/// Where the training stands.
#[derive(Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The share that is done, from 0 to 1.
    pub done: f64,
    /// The recent cost of the training text.
    pub bits_per_symbol: f64,
    /// Once: the network's cost, in bits a byte, on the held-out sources before it has seen them.
    pub validation: Option<f64>,
    /// About once a minute: bytes for [`Trainer::resume`]. Only this version can read them.
    pub checkpoint: Option<&'a [u8]>,
}

/// What training gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Trained {
    /// The new lexicon.
    pub lexicon: Lexicon,
    /// Pieces of the documents that it has learned nothing from, to measure it on.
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
            self.sources.entry(source.to_owned()).or_default().push(encoding::plain_text(document, &parts));
        }
        is_text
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

    /// Adds a word with its frequency in the language, on any scale, for the lexicon to lean toward.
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

    /// Goes on from a [`Progress::checkpoint`] of a run with the same documents and settings.
    pub fn resume(&mut self, checkpoint: &[u8]) -> &mut Self {
        self.checkpoint = Some(checkpoint.to_vec());
        self
    }

    fn check_settings(&self) -> Result<()> {
        let invalid = |message: String| Err(Error::InvalidOption(message));
        if let Some(name) = self.weights.keys().chain(&self.held_out).find(|name| !self.sources.contains_key(*name)) {
            let names: Vec<_> = self.sources.keys().map(String::as_str).collect();
            return invalid(format!("no source is named `{name}`; there are: {}", names.join(", ")));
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
        Ok(())
    }

    /// The text to learn from, and pieces of it that are set aside for good.
    fn divide(&self) -> (Corpus, Vec<&[u8]>) {
        let gives_unseen = |name: &String| self.held_out.is_empty() || self.held_out.contains(name);
        let total = |all: bool| -> usize {
            self.sources.iter().filter(|(name, _)| all || gives_unseen(name)).flat_map(|s| s.1).map(Vec::len).sum()
        };
        let wanted = MAX_UNSEEN_BYTES.min(total(true) / 10).min(total(false) / 5);
        let piece_bytes = PIECE_BYTES.min(wanted / 2).max(1);
        let (mut sources, mut unseen) = (Vec::new(), Vec::new());
        let (mut passed, mut taken) = (0, 0);
        for (name, documents) in &self.sources {
            let mut text = Vec::new();
            for document in documents {
                for piece in pieces(document, piece_bytes) {
                    passed += piece.len() * usize::from(gives_unseen(name));
                    if gives_unseen(name) && (taken + piece.len() / 2) * total(false) < passed * wanted {
                        taken += piece.len();
                        unseen.push(piece);
                    } else {
                        text.extend_from_slice(piece);
                    }
                }
                text.push(b'\n');
            }
            let weight = self.weights.get(name).copied().unwrap_or(1.0);
            sources.push(Source { text, weight, is_held_out: self.held_out.contains(name) });
        }
        let modernizer = (!self.word_frequencies.is_empty()).then(|| Modernizer::new(&sources, &self.word_frequencies));
        (Corpus { sources, modernizer }, unseen)
    }

    fn start(&self, corpus: &Corpus) -> Result<Learner> {
        if let Some(checkpoint) = &self.checkpoint {
            return Learner::resume(checkpoint, Rng::with_seed(crc32fast::hash(checkpoint).into()));
        }
        let mut random = Rng::with_seed(1);
        let bytes: usize = corpus.sources.iter().map(|source| source.text.len()).sum();
        let symbols = self.symbols.unwrap_or((bytes / 400).clamp(512, 12_288));
        let language = language::detect(&corpus.passage(&mut random, 16_000, true));
        let cells = match bytes {
            ..500_000 => 128,
            500_000..5_000_000 => 256,
            _ => 512,
        };
        Ok(Learner::new(vocabulary::choose(corpus, language, symbols, &mut random)?, cells, random))
    }

    /// Trains on one thread, calling `report` often. An error from `report` ends the training.
    pub fn train(&self, mut report: impl FnMut(&Progress) -> std::io::Result<()>) -> Result<Trained> {
        self.check_settings()?;
        let (corpus, unseen) = self.divide();
        let mut learner = self.start(&corpus)?;

        let budget = self.time.unwrap_or(Duration::from_secs(300)).as_secs_f64().max(1e-3);
        // A token covers about three bytes.
        let max_tokens = (MAX_PASSES * corpus.weighted_bytes() / 3.0).max(2e5);
        let (started, resumed_at) = (Instant::now(), learner.progress);
        let mut saved = started;
        let (mut batches, mut fed, mut bits_per_symbol) = (0, 0, 0.0);
        while learner.progress < 1.0 {
            let before = learner.progress;
            let pace = (f64::from(batches + 1) / 50.0).min(1.0) * ((1.0 - before) / 0.8).clamp(0.01, 1.0);
            let (bits, tokens) = learner.learn(&corpus, before >= VALIDATE_AT, pace as f32);
            (batches, fed) = (batches + 1, fed + tokens);
            bits_per_symbol += (bits / tokens.max(1) as f64 - bits_per_symbol) / f64::from(batches.min(100));
            learner.progress = resumed_at + (started.elapsed().as_secs_f64() / budget).max(fed as f64 / max_tokens);

            let passes = |mark: f64| before < mark && mark <= learner.progress;
            let (rearranges, validates) = (passes(REARRANGE_AT), passes(VALIDATE_AT) && !self.held_out.is_empty());
            if rearranges {
                learner.rearrange(&corpus, batches as usize / 2 + 1)?;
            }
            let validation = validates.then(|| learner.validate(unseen.iter().copied()));
            let is_due = saved.elapsed() >= CHECKPOINT_EVERY || learner.progress >= 1.0;
            let checkpoint = is_due.then(|| learner.save()).inspect(|_| saved = Instant::now());
            let done = learner.progress.min(1.0);
            report(&Progress { done, bits_per_symbol, validation, checkpoint: checkpoint.as_deref() })?;
        }
        // Most of it calibrates the lexicon's mixer; the rest is left to measure it.
        let (teaching, measuring): (Vec<_>, Vec<_>) = unseen.iter().enumerate().partition(|(index, _)| index % 4 != 1);
        let texts =
            |numbered: Vec<(usize, &&[u8])>| numbered.into_iter().map(|(_, text)| text.to_vec()).collect::<Vec<_>>();
        Ok(Trained { lexicon: fit::finish(&learner, &texts(teaching))?, unseen: texts(measuring) })
    }
}

/// Cuts a document into pieces of at most `limit` bytes, at line ends or spaces where it can.
fn pieces(mut document: &[u8], limit: usize) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = document.get(..limit).filter(|_| document.len() > limit).map_or(document.len(), |window| {
            memchr::memrchr(b'\n', window).or_else(|| memchr::memrchr(b' ', window)).map_or(limit, |at| at + 1)
        });
        document.split_off(..length).filter(|piece| !piece.is_empty())
    })
}
