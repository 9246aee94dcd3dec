//! Choosing the method for one stream, by trying those that may win and keeping the shortest result.

use super::classic;
use super::cutting::{self, Cutting};
use super::lanes;
use super::tree;
use super::workspace::Workspace;
use crate::encode::divide::groups::Class;
use crate::encode::job::Job;
use crate::encode::levels::{LargeModel, LexiconEffort, MAX_TRIFLE};
use crate::encode::noise;
use crate::error::Result;
use crate::format::body::limits::MAX_MODELLED_RECIPE;
use crate::format::body::{Coding, Stream, StreamKind};
use crate::format::choice::{Language, Method, Unit};
use crate::format::method::model::{Lexicon, adaptive, built_in};
use crate::format::stage::Output;
use crate::format::stage::pipeline::Step;
use crate::options::Options;
use crate::text::{language, lexicons};
use std::borrow::Cow;
use std::ops::RangeInclusive;

/// No method shrinks a recipe of this many bytes or fewer.
const MAX_PLAIN_RECIPE: usize = 24;
/// Higher levels would also model a long recipe, which the format allows only up to `MAX_MODELLED_RECIPE`.
const MAX_RECIPE_LEVEL: u8 = 6;

/// Up to this length, language detection has too little to go by, and every plausible lexicon is tried.
const MAX_UNDETECTABLE: usize = 200;
/// A shorter text in no known language gets the English lexicon: other languages and source code share more with
/// English than with an untrained model.
const MAX_ENGLISH_FALLBACK: usize = 1 << 16;
/// A text below this length is *short*. It is quick to try with a lexicon even if that fits badly, and gives the
/// Burrows-Wheeler transform too little context to beat a model that does well.
const SHORT_TEXT: usize = 1 << 14;
/// An alphabet of words has to be stored, which pays only from this length on.
const MIN_FOR_WORDS: usize = 1 << 15;

/// A model did well on a short text if it took at most this many bits per byte.
const MAX_GOOD_SHORT_RATE: f64 = 4.0;
/// Above this many bits per byte, the lexicon did badly on a document, and an untrained model may beat it.
const MAX_GOOD_LEXICON_RATE: f64 = 3.0;
/// The bits per byte at which sorting cannot beat a lexicon on its own language. Below them the text is mostly
/// repetition, on which sorting may win.
const USUAL_LEXICON_RATES: RangeInclusive<f64> = 0.5..=MAX_GOOD_LEXICON_RATE;

/// The values of [`Cutting::punctuation_share`]. The fastest level keeps more punctuation whole, to code fewer symbols.
const PUNCTUATION_SHARE: u32 = 48;
const FASTEST_PUNCTUATION_SHARE: u32 = 4096;
/// The values of [`adaptive::Setting::stretch_grade`]: a predicted stretch starts at a match of 64 bytes, or of 32
/// symbols of another unit, which each cover more text.
const BYTE_STRETCH_GRADE: u8 = 3;
const SYMBOL_STRETCH_GRADE: u8 = 2;

/// How well a lexicon's alphabet fits a text, from worst to best. The better it fits, the longer the tokens are.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// More than 6 tokens in 10 bytes: the text is mostly spelled out, which is slow and gains little.
    SpelledOut,
    /// The lexicon is worth trying, but so is an untrained model.
    Poor,
    /// At least 2 bytes a token.
    Good,
    /// At least 3 bytes a token: most words are in the lexicon, so the text is in its language.
    Native,
}

impl Fit {
    fn of(tokens: usize, bytes: usize) -> Self {
        if 3 * tokens <= bytes {
            Self::Native
        } else if 2 * tokens <= bytes {
            Self::Good
        } else if 10 * tokens <= 6 * bytes {
            Self::Poor
        } else {
            Self::SpelledOut
        }
    }
}

/// Which methods a stream is tried with, unless the options name one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Treatment {
    /// `model`, and sorting too unless that cannot win.
    Document,
    /// `model` alone, for a part of a text whose whole is sorted as well.
    Modelled,
    /// Whatever the level does with large input.
    Large,
    /// Stored, unless it repeats itself.
    Noise,
}

/// One stream, and the shortest coding found for it so far.
struct Trial<'a> {
    job: Job<'a>,
    length: usize,
    class: Class,
    is_document: bool,
    /// The languages that the stream may be in, the likeliest first.
    languages: Vec<Language>,
    /// The best fit among the built-in lexicons that have been tried.
    fit: Fit,
    best: Option<(Coding, Vec<u8>)>,
}

/// Codes `bytes`, which are not empty, as one stream.
pub fn code(
    bytes: Cow<[u8]>,
    class: Class,
    treatment: Treatment,
    job: Job,
    workspace: &mut Workspace,
) -> Result<Stream<'static>> {
    debug_assert!(!bytes.is_empty());
    let languages = match (job.options.language, class) {
        (Some(language), _) => vec![language],
        (_, Class::Text(Some(language))) if language != Language::Neutral => vec![language],
        (_, Class::Text(_)) => language::candidates(&bytes),
        _ => Vec::new(),
    };
    let (kind, length) = (kind_of(class, languages.first()), bytes.len());
    let is_document = matches!(treatment, Treatment::Document | Treatment::Modelled);
    let mut trial = Trial { job, length, class, is_document, languages, fit: Fit::SpelledOut, best: None };
    // Unless a method was asked for, a stream may be stored even though the rest of its block is compressed.
    let may_be_stored =
        job.options.implied_method().is_none() && (length <= MAX_TRIFLE || treatment == Treatment::Noise);
    if may_be_stored {
        trial.offer(Coding::Plain, bytes.to_vec());
    }
    let is_incompressible = may_be_stored && treatment == Treatment::Noise && !noise::is_repetitive(&bytes);
    if !is_incompressible {
        trial.offer_methods(bytes, treatment, workspace)?;
    }
    let (coding, coded) = trial.best.expect("some method is always tried");
    Ok(Stream { kind, coding, length, coded: coded.into() })
}

/// Codes a recipe. It ignores the method and the lexicon in the options, so that a listing never needs a lexicon.
pub fn code_recipe(recipe: &[u8], job: Job, workspace: &mut Workspace) -> Result<Stream<'static>> {
    if recipe.len() <= MAX_PLAIN_RECIPE {
        return Ok(Stream {
            kind: StreamKind::RECIPE,
            coding: Coding::Plain,
            length: recipe.len(),
            coded: recipe.to_vec().into(),
        });
    }
    let options = Options::new().level(job.options.level.min(MAX_RECIPE_LEVEL)).memory_limit(job.options.memory_limit);
    let treatment = if recipe.len() <= MAX_MODELLED_RECIPE { Treatment::Document } else { Treatment::Large };
    code(recipe.into(), Class::Binary, treatment, Job::new(&options, recipe.len(), true, job.cores), workspace)
}

fn kind_of(class: Class, language: Option<&Language>) -> StreamKind {
    match class {
        Class::Headers => StreamKind::HEADERS,
        Class::Markup => StreamKind::MARKUP,
        Class::Media(model) => StreamKind::of_media(model),
        Class::Text(told) => StreamKind::of_text(told.or(language.copied()).unwrap_or(Language::Neutral)),
        _ => StreamKind::BINARY,
    }
}

impl Trial<'_> {
    fn is_binary(&self) -> bool {
        !matches!(self.class, Class::Text(_))
    }

    fn is_markup(&self) -> bool {
        self.class == Class::Markup
    }

    /// Keeps `coded` if it is the shortest so far. The earlier one wins a tie.
    fn offer(&mut self, coding: Coding, coded: Vec<u8>) {
        if self.best.as_ref().is_none_or(|(_, best)| coded.len() < best.len()) {
            self.best = Some((coding, coded));
        }
    }

    /// The rate of the best coding so far.
    fn bits_per_byte(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |(_, best)| 8.0 * best.len() as f64 / self.length as f64)
    }

    /// Whether `model` has done so well that trying `tree` would be a waste of time.
    fn sorting_cannot_win(&self) -> bool {
        let rate = self.bits_per_byte();
        self.length < SHORT_TEXT && rate <= MAX_GOOD_SHORT_RATE
            || self.fit == Fit::Native && USUAL_LEXICON_RATES.contains(&rate)
    }

    fn offer_methods(&mut self, bytes: Cow<[u8]>, treatment: Treatment, workspace: &mut Workspace) -> Result<()> {
        let level = self.job.level;
        let wants_model = if self.is_document { level.models_documents } else { level.models_large };
        match self.job.options.implied_method() {
            Some(Method::Mtf) => self.offer_classic(bytes)?,
            Some(Method::Model) => self.offer_models(&bytes, workspace)?,
            None if wants_model && self.job.has_room_to_model(self.length) => {
                self.offer_models(&bytes, workspace)?;
                if treatment != Treatment::Modelled && !self.sorting_cannot_win() {
                    self.offer_trees(bytes)?;
                }
            }
            _ => self.offer_trees(bytes)?,
        }
        Ok(())
    }

    fn offer_classic(&mut self, bytes: Cow<[u8]>) -> Result<()> {
        let (parsed, _, pipeline) = classic::parse(&bytes, self.job.options)?;
        drop(bytes);
        let (observer, mut coded) = (self.job.observer, Vec::new());
        let mut observe = |step: &Step, output: &Output| observer.iter().for_each(|observe| observe(step, output));
        parsed.encode(&pipeline, &mut observe, &mut coded)?;
        self.offer(Coding::Mtf, coded);
        Ok(())
    }

    /// The units to try for the stream's own alphabet.
    fn units(&self, tries_several: bool) -> Vec<Unit> {
        match self.job.options.unit {
            Some(unit) => vec![unit],
            None if self.is_binary() || self.length < MIN_FOR_WORDS => vec![Unit::Byte],
            None if tries_several => vec![Unit::Word, Unit::Byte],
            None => vec![Unit::Word],
        }
    }

    fn cutting(&self, unit: Unit) -> Cutting {
        Cutting {
            unit,
            language: self.languages.first().copied().unwrap_or(Language::Neutral),
            cut: self.job.options.cut,
            min_count: self.job.level.min_word_count,
            punctuation_share: if self.job.level.simplifies { PUNCTUATION_SHARE } else { FASTEST_PUNCTUATION_SHARE },
            folds_capitals: unit == Unit::Word && self.job.level.simplifies,
        }
    }

    fn offer_trees(&mut self, mut bytes: Cow<[u8]>) -> Result<()> {
        let units = self.units(self.is_document && self.job.level.models_documents);
        for (index, &unit) in units.iter().enumerate() {
            // The last trial takes the bytes, so that their memory is free during the sort.
            let bytes = if index + 1 < units.len() { Cow::Borrowed(&*bytes) } else { std::mem::take(&mut bytes) };
            let (alphabet, symbols) = cutting::cut(bytes, self.cutting(unit));
            let setting = tree::setting(&alphabet, &symbols, self.languages.first().copied(), self.job.level)?;
            self.offer(Coding::Tree, tree::encode(&alphabet, symbols, &setting, self.job.cores)?);
        }
        Ok(())
    }

    /// The numbers of the built-in lexicons that are worth trying.
    fn lexicons(&self) -> Vec<u8> {
        let options = self.job.options;
        if self.is_markup() {
            return Vec::from_iter(self.job.has_room_for_newest(self.length).then_some(lexicons::MARKUP));
        }
        let is_wanted = self.is_document || self.job.level.large_model == LargeModel::Lexicon;
        if !is_wanted || self.is_binary() || matches!(options.unit, Some(Unit::Byte | Unit::Char)) {
            return Vec::new();
        }
        let languages: &[Language] = match self.languages[..] {
            _ if options.language.is_some() => &self.languages,
            [] if self.length <= MAX_UNDETECTABLE => Language::ALL,
            [] if self.length < MAX_ENGLISH_FALLBACK => &[Language::English],
            [Language::Czech | Language::Slovak, ..] if self.length <= MAX_UNDETECTABLE => {
                &[Language::Czech, Language::Slovak]
            }
            _ => &self.languages,
        };
        let number =
            if self.job.has_room_for_newest(self.length) { lexicons::number_for } else { lexicons::first_number_for };
        languages.iter().copied().filter_map(number).collect()
    }

    fn encode_with(&self, lexicon: &Lexicon, tokens: &[u16], workspace: &mut Workspace) -> Vec<u8> {
        let effort = match self.job.level.lexicon_effort {
            // Markup repeats itself too much to be divided.
            LexiconEffort::Divided if self.is_markup() => LexiconEffort::InOrder,
            effort => effort,
        };
        let setting = lanes::setting(tokens, effort);
        lexicon.encode(tokens, self.length, setting, self.job.cores, &mut workspace.counters)
    }

    fn offer_models(&mut self, text: &[u8], workspace: &mut Workspace) -> Result<()> {
        // The user's lexicon is used alone, on the kind of stream that it was trained for.
        let suits_lexicon = self.is_markup() || !self.is_binary();
        if let Some(lexicon) = self.job.own_lexicon(self.is_markup()).filter(|_| suits_lexicon) {
            let tokens = workspace.tokenize(lexicon, text);
            let coded = self.encode_with(lexicon, &tokens, workspace);
            self.offer(Coding::OwnLexicon, [&lexicon.id().to_le_bytes()[..], &coded].concat());
            return Ok(());
        }
        for number in self.lexicons() {
            let lexicon = built_in::lexicon(number)?;
            let tokens = workspace.tokenize(lexicon, text);
            let fit = Fit::of(tokens.len(), text.len());
            if fit > Fit::SpelledOut || text.len() < SHORT_TEXT {
                self.fit = self.fit.max(fit);
                self.offer(Coding::BuiltIn(number), self.encode_with(lexicon, &tokens, workspace));
            }
        }
        if self.fit < Fit::Good || self.is_document && self.bits_per_byte() > MAX_GOOD_LEXICON_RATE {
            let unit = self.units(self.is_document).pop().unwrap_or(Unit::Byte);
            self.offer_adaptive(text, unit, workspace);
            // The best level also tries characters, which often win because their table is tiny.
            let is_thorough = self.job.level.models_large && self.job.level.lexicon_effort == LexiconEffort::Thorough;
            if is_thorough && unit == Unit::Word && self.job.options.unit.is_none() {
                self.offer_adaptive(text, Unit::Char, workspace);
            }
        }
        Ok(())
    }

    fn offer_adaptive(&mut self, text: &[u8], unit: Unit, workspace: &mut Workspace) {
        let (alphabet, symbols) = cutting::cut(text.into(), self.cutting(unit));
        let setting = adaptive::Setting {
            has_few_contexts: self.job.level.large_model == LargeModel::FewContexts && !self.is_document,
            stretch_grade: if unit == Unit::Byte { BYTE_STRETCH_GRADE } else { SYMBOL_STRETCH_GRADE },
        };
        let mut coded = Vec::new();
        adaptive::encode(&alphabet, symbols, text.len(), setting, &mut workspace.counters, &mut coded);
        self.offer(Coding::Adaptive, coded);
    }
}
