//! Choosing the method for one stream, by trying those that may win.

use super::classic;
use super::cutting::{self, Cutting};
use super::lanes;
use super::sorting;
use crate::encode::divide::groups::Class;
use crate::encode::job::Job;
use crate::encode::levels::{Effort, LargeModel, MAX_TRIFLE};
use crate::encode::noise;
use crate::error::Result;
use crate::format::body::limits::MAX_MODELLED_RECIPE;
use crate::format::body::{Coding, Kind, Stream};
use crate::format::choice::{Language, Method, Unit};
use crate::format::method::model::{Lexicon, Workspace, adaptive, built_in};
use crate::format::method::tree;
use crate::format::stage::Output;
use crate::format::stage::pipeline::Step;
use crate::options::Options;
use crate::text::language;
use std::borrow::Cow;

/// So short a text says too little about its language, and every lexicon is tried.
const MAX_UNTOLD: usize = 200;
/// No method makes less of so few bytes of a recipe.
const MAX_PLAIN_RECIPE: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Treatment {
    /// `model`, and sorting too unless that cannot win.
    Document,
    /// `model` alone, for a part of a text whose whole is sorted as well.
    Modelled,
    /// What the level does with large input.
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
    /// The languages that it may be in, the likeliest first.
    languages: Vec<Language>,
    /// A lexicon has tokens for most of its words.
    is_in_lexicon: bool,
    best: Option<(Coding, Vec<u8>)>,
}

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
    let mut trial = Trial { job, length, class, is_document, languages, is_in_lexicon: false, best: None };
    // A part of a block can be stored by itself, where the method was not asked for.
    let may_be_stored =
        job.options.implied_method().is_none() && (length <= MAX_TRIFLE || treatment == Treatment::Noise);
    if may_be_stored {
        trial.offer(Coding::Plain, bytes.to_vec());
    }
    if !(may_be_stored && treatment == Treatment::Noise && !noise::has_repeats(&bytes)) {
        trial.run(bytes, treatment, workspace)?;
    }
    let (coding, coded) = trial.best.expect("some method is always tried");
    Ok(Stream { kind, coding, length, coded: coded.into() })
}

/// A recipe is coded the same way whatever method is asked for, so a listing never needs a lexicon.
pub fn code_recipe(recipe: &[u8], job: Job, workspace: &mut Workspace) -> Result<Stream<'static>> {
    if recipe.len() <= MAX_PLAIN_RECIPE {
        return Ok(Stream {
            kind: Kind::RECIPE,
            coding: Coding::Plain,
            length: recipe.len(),
            coded: recipe.to_vec().into(),
        });
    }
    let options = Options::new().level(job.options.level.min(6)).memory_limit(job.options.memory_limit);
    let treatment = if recipe.len() <= MAX_MODELLED_RECIPE { Treatment::Document } else { Treatment::Large };
    code(recipe.into(), Class::Binary, treatment, Job::new(&options, recipe.len(), true, job.cores), workspace)
}

fn kind_of(class: Class, language: Option<&Language>) -> Kind {
    match class {
        Class::Headers => Kind::HEADERS,
        Class::Markup => Kind::MARKUP,
        Class::Media(model) => Kind::of_media(model),
        Class::Text(told) => Kind::of_text(told.or(language.copied()).unwrap_or(Language::Neutral)),
        _ => Kind::BINARY,
    }
}

impl Trial<'_> {
    fn is_binary(&self) -> bool {
        !matches!(self.class, Class::Text(_))
    }

    fn is_markup(&self) -> bool {
        self.class == Class::Markup
    }

    fn offer(&mut self, coding: Coding, coded: Vec<u8>) {
        if self.best.as_ref().is_none_or(|(_, best)| coded.len() < best.len()) {
            self.best = Some((coding, coded));
        }
    }

    /// What the best coding so far takes for each byte.
    fn bits_per_byte(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |(_, best)| 8.0 * best.len() as f64 / self.length as f64)
    }

    fn run(&mut self, bytes: Cow<[u8]>, treatment: Treatment, workspace: &mut Workspace) -> Result<()> {
        let level = self.job.level;
        let wants_model = if self.is_document { level.models_documents } else { level.models_large };
        match self.job.options.implied_method() {
            Some(Method::Mtf) => self.offer_classic(bytes)?,
            Some(Method::Model) => self.offer_models(&bytes, workspace)?,
            None if wants_model && self.job.has_room_to_model(self.length) => {
                self.offer_models(&bytes, workspace)?;
                // Sorting never wins on a few lines, nor on a short text that a model did well on.
                // Nor does it on a lexicon's own language, unless that repeats itself over and over.
                let cannot_win = self.length < 1 << 14 && self.bits_per_byte() <= 4.0
                    || self.is_in_lexicon && (0.5..=3.0).contains(&self.bits_per_byte());
                if treatment != Treatment::Modelled && !cannot_win {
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

    /// The units to try for a stream's own alphabet. A table of words pays only in a long text.
    fn units(&self, tries_several: bool) -> Vec<Unit> {
        match self.job.options.unit {
            Some(unit) => vec![unit],
            None if self.is_binary() || self.length < 1 << 15 => vec![Unit::Byte],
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
            punctuation_share: if self.job.level.simplifies { 48 } else { 4096 },
            folds_capitals: unit == Unit::Word && self.job.level.simplifies,
        }
    }

    fn offer_trees(&mut self, mut bytes: Cow<[u8]>) -> Result<()> {
        let units = self.units(self.is_document && self.job.level.models_documents);
        for (index, &unit) in units.iter().enumerate() {
            // The last try gives the bytes up before it sorts.
            let bytes = if index + 1 < units.len() { Cow::Borrowed(&*bytes) } else { std::mem::take(&mut bytes) };
            let (alphabet, symbols) = cutting::cut(bytes, self.cutting(unit));
            let setting = sorting::setting(&alphabet, &symbols, self.languages.first().copied(), self.job.level)?;
            self.offer(Coding::Tree, tree::encode(&alphabet, symbols, &setting, self.job.cores)?);
        }
        Ok(())
    }

    /// The numbers of the built-in lexicons that are worth trying.
    fn lexicons(&self) -> Vec<u8> {
        let options = self.job.options;
        if self.is_markup() {
            return Vec::from_iter(self.job.has_room_for_newest(self.length).then_some(built_in::MARKUP));
        }
        let is_wanted = self.is_document || self.job.level.large_model == LargeModel::Lexicon;
        if !is_wanted || self.is_binary() || matches!(options.unit, Some(Unit::Byte | Unit::Char)) {
            return Vec::new();
        }
        let languages: &[Language] = match self.languages[..] {
            _ if options.language.is_some() => &self.languages,
            [] if self.length <= MAX_UNTOLD => Language::ALL,
            // Other languages and code share more with English than with nothing.
            [] if self.length < 1 << 16 => &[Language::English],
            [Language::Czech | Language::Slovak, ..] if self.length <= MAX_UNTOLD => {
                &[Language::Czech, Language::Slovak]
            }
            _ => &self.languages,
        };
        let number =
            if self.job.has_room_for_newest(self.length) { built_in::number_for } else { built_in::first_number_for };
        languages.iter().copied().filter_map(number).collect()
    }

    fn encode_with(&self, lexicon: &Lexicon, tokens: &[u16], workspace: &mut Workspace) -> Vec<u8> {
        let effort = match self.job.level.lexicon_effort {
            // Markup repeats itself too much to be divided.
            Effort::Divided if self.is_markup() => Effort::InOrder,
            effort => effort,
        };
        let setting = lanes::setting(tokens, effort);
        lexicon.encode(tokens, self.length, setting, self.job.cores, &mut workspace.counters)
    }

    fn offer_models(&mut self, text: &[u8], workspace: &mut Workspace) -> Result<()> {
        if let Some(lexicon) = self.job.own_lexicon(self.is_markup()).filter(|_| self.is_markup() || !self.is_binary())
        {
            let tokens = lexicon.tokenize(text, workspace);
            let coded = self.encode_with(lexicon, &tokens, workspace);
            self.offer(Coding::OwnLexicon, [&lexicon.id().to_le_bytes()[..], &coded].concat());
            return Ok(());
        }
        let mut fits_lexicon = false;
        for number in self.lexicons() {
            let lexicon = built_in::lexicon(number)?;
            let tokens = lexicon.tokenize(text, workspace);
            // Text that a lexicon has to spell out is slow, and gains little from it.
            if text.len() < 1 << 14 || tokens.len() * 10 <= text.len() * 6 {
                self.is_in_lexicon |= tokens.len() * 3 <= text.len();
                fits_lexicon |= tokens.len() * 2 <= text.len();
                self.offer(Coding::BuiltIn(number), self.encode_with(lexicon, &tokens, workspace));
            }
        }
        if !fits_lexicon || self.is_document && self.bits_per_byte() > 3.0 {
            let unit = self.units(self.is_document).pop().unwrap_or(Unit::Byte);
            self.offer_adaptive(text, unit, workspace);
            // With time to spare: the model often does better on characters, which need no table.
            let is_thorough = self.job.level.models_large && self.job.level.lexicon_effort == Effort::Thorough;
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
            run_grade: if unit == Unit::Byte { 3 } else { 2 },
        };
        let mut coded = Vec::new();
        adaptive::encode(&alphabet, symbols, text.len(), setting, &mut workspace.counters, &mut coded);
        self.offer(Coding::Adaptive, coded);
    }
}
