//! Choosing the layers and the method for a block (docs/architecture.md, "What auto chooses").

use super::classic;
use super::cutting::{self, Cutting};
use super::levels::{LargeModel, Level};
use crate::body::{CHARSET, Coding, WRAP, XML, memory};
use crate::choice::{Encoding, Language, Markup, Method, Unit};
use crate::cpu::Cores;
use crate::detect::markup::is_markup;
use crate::detect::{language, noise};
use crate::error::Result;
use crate::method::compact::{Alphabet, Symbols};
use crate::method::model::{Lexicon, Workspace, adaptive};
use crate::method::tree;
use crate::options::Options;
use crate::stage::Output;
use crate::stage::pipeline::Step;
use crate::text::charset::Form;
use crate::text::{sample, wrap, xml};
use std::borrow::Cow;

/// Input up to this size is a document: worth the slower method, and worth trying several ways.
const MAX_DOCUMENT: usize = 1 << 20;
/// So short a text says too little about its language, and every lexicon is tried.
const MAX_UNTOLD: usize = 200;

/// Is shown each stage of the method `mtf`, with what it made.
pub type Observer<'a> = &'a (dyn Fn(&Step, &Output) + Sync);

/// A block to compress, and its circumstances.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub options: &'a Options,
    pub encoding: Encoding,
    /// The block is all of the input.
    pub is_whole: bool,
    pub cores: Cores,
    pub observer: Option<Observer<'a>>,
}

/// The start of a body, and the shortest ending found for it so far.
struct Draft<'a> {
    job: Job<'a>,
    level: Level,
    is_document: bool,
    /// Its first byte lacks the coding.
    head: Vec<u8>,
    best: Option<Vec<u8>>,
}

/// The body of a block, or `None` if `bytes` are best stored.
pub fn encode(bytes: &[u8], job: Job, workspace: &mut Workspace) -> Result<Option<Vec<u8>>> {
    if bytes.is_empty() || noise::is_noise(bytes) {
        return Ok(None);
    }
    let (text, form) = Form::remove(bytes, job.encoding);
    let level = Level::of(job.options);
    let mut draft = Draft {
        job,
        level,
        is_document: job.is_whole && text.len().min(bytes.len()) <= MAX_DOCUMENT,
        head: vec![0],
        best: None,
    };
    if let Some(form) = form {
        draft.head[0] |= CHARSET;
        form.write(&mut draft.head);
    }
    let is_xml = job
        .options
        .markup
        .map_or_else(|| level.simplifies && is_markup(&text, job.encoding), |markup| markup == Markup::Xml);
    let plain_head = draft.head.clone();
    if is_xml && let Some(inner) = xml::separate(&text, &mut draft.head)? {
        draft.head[0] |= XML;
        // A short document may not repay learning its structure.
        let tries_both = job.options.markup.is_none() && draft.is_document && level.models_documents;
        let text = tries_both.then_some(text);
        draft.finish(inner.into(), workspace)?;
        if let Some(text) = text {
            draft.head = plain_head;
            draft.finish(text, workspace)?;
        }
    } else {
        draft.finish(text, workspace)?;
    }
    Ok(draft.best.filter(|body| body.len() < bytes.len()))
}

/// Whether sorting gains next to nothing on megabytes of bytes, which is also when it is slowest.
fn is_orderless(alphabet: &Alphabet, symbols: &Symbols) -> bool {
    let Symbols::Narrow(bytes) = symbols else { return false };
    if bytes.len() < 4 << 20 {
        return false;
    }
    let (unsorted, sorted) = tree::trial_sizes(sample(bytes, 4, 1 << 16).collect::<Vec<_>>().concat(), alphabet);
    sorted * 100 > unsorted * 95 && !noise::has_repeats(bytes)
}

impl Draft<'_> {
    /// Keeps the body that `write` ends, if it is the shortest yet.
    fn offer(&mut self, coding: Coding, write: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Result<()> {
        let mut body = self.head.clone();
        body[0] |= coding.number();
        write(&mut body)?;
        if self.best.as_ref().is_none_or(|best| body.len() < best.len()) {
            self.best = Some(body);
        }
        Ok(())
    }

    fn finish(&mut self, mut text: Cow<[u8]>, workspace: &mut Workspace) -> Result<()> {
        let (options, is_document) = (self.job.options, self.is_document);
        if text.is_empty() {
            return self.offer(Coding::Plain, |_| Ok(()));
        }
        let language = options.language.unwrap_or_else(|| language::detect(&text));
        let method = options.implied_method();
        if method == Some(Method::Mtf) {
            let (parsed, _, pipeline) = classic::parse(&text, options)?;
            drop(text);
            let observer = self.job.observer;
            let mut observe = |step: &Step, output: &Output| observer.iter().for_each(|observe| observe(step, output));
            return self.offer(Coding::Mtf, |out| parsed.encode(&pipeline, &mut observe, out).map(drop));
        }

        if self.level.simplifies && self.job.encoding != Encoding::Binary && wrap::unwrap(&mut text, &mut self.head) {
            self.head[0] |= WRAP;
        }
        let has_room =
            options.memory_limit.is_none_or(|limit| memory::for_block(Some(Method::Model), text.len()) <= limit);
        if method.map_or(
            has_room && if is_document { self.level.models_documents } else { self.level.models_large },
            |method| method == Method::Model,
        ) {
            self.offer_models(&text, language, is_document, workspace)?;
            // Sorting never wins on a few lines, nor on a short text that a model did well on.
            if method.is_some() || text.len() < 1 << 14 && self.best_is_within(text.len(), 4) {
                return Ok(());
            }
        }
        let units = self.units(is_document && self.level.models_documents, text.len());
        for (index, &unit) in units.iter().enumerate() {
            let text = if index + 1 < units.len() { Cow::Borrowed(&*text) } else { std::mem::take(&mut text) };
            let (alphabet, symbols) = cutting::cut(text, self.cutting(unit, language));
            let (effort, cores) = (
                if is_orderless(&alphabet, &symbols) { tree::UNSORTED } else { self.level.tree_effort },
                self.job.cores,
            );
            self.offer(Coding::Tree, |out| {
                tree::encode(&alphabet, symbols, effort, cores, out);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Whether the best body so far takes at most so many bits for each of `length` bytes.
    fn best_is_within(&self, length: usize, bits: usize) -> bool {
        self.best.as_ref().is_some_and(|best| best.len() * 8 <= length * bits)
    }

    /// The units to try for a block's own alphabet. A table of words pays only in a long text.
    fn units(&self, tries_several: bool, length: usize) -> Vec<Unit> {
        match self.job.options.unit {
            Some(unit) => vec![unit],
            None if self.job.encoding == Encoding::Binary || length < 1 << 15 => vec![Unit::Byte],
            None if tries_several => vec![Unit::Word, Unit::Byte],
            None => vec![Unit::Word],
        }
    }

    fn cutting(&self, unit: Unit, language: Language) -> Cutting {
        Cutting {
            unit,
            language,
            cut: self.job.options.cut,
            min_count: self.level.min_word_count,
            folds_capitals: unit == Unit::Word && self.level.simplifies,
        }
    }

    /// The numbers of the built-in lexicons that are worth trying.
    fn lexicons(&self, text: &[u8], is_document: bool) -> Vec<u8> {
        let Job { options, encoding, .. } = self.job;
        let is_wanted = is_document || self.level.large_model == LargeModel::Lexicon;
        let languages = match options.language {
            _ if !is_wanted
                || encoding == Encoding::Binary
                || matches!(options.unit, Some(Unit::Byte | Unit::Char)) =>
            {
                Vec::new()
            }
            Some(language) => vec![language],
            None => match language::candidates(text) {
                told if told.is_empty() && text.len() <= MAX_UNTOLD => Language::ALL.to_vec(),
                // Other languages and code share more with English than with nothing.
                told if told.is_empty() && text.len() < 1 << 16 => vec![Language::English],
                told if text.len() <= MAX_UNTOLD && told[0] != Language::English => {
                    vec![Language::Czech, Language::Slovak]
                }
                told => told,
            },
        };
        languages.into_iter().filter_map(Lexicon::number_for).collect()
    }

    fn offer_models(
        &mut self,
        text: &[u8],
        language: Language,
        is_document: bool,
        workspace: &mut Workspace,
    ) -> Result<()> {
        let options = self.job.options;
        if let Some(lexicon) = &options.lexicon {
            let tokens = lexicon.tokenize(text, workspace);
            return self.offer(Coding::OwnLexicon, |out| {
                out.extend(lexicon.id().to_le_bytes());
                out.extend(lexicon.encode(&tokens, text.len(), &mut workspace.counters));
                Ok(())
            });
        }
        let mut fits_lexicon = false;
        for number in self.lexicons(text, is_document) {
            let lexicon = Lexicon::built_in(number)?;
            let tokens = lexicon.tokenize(text, workspace);
            // Text that a lexicon has to spell out is slow, and gains little from it.
            if text.len() < 1 << 14 || tokens.len() * 10 <= text.len() * 6 {
                fits_lexicon |= tokens.len() * 2 <= text.len();
                self.offer(Coding::BuiltIn(number), |out| {
                    out.extend(lexicon.encode(&tokens, text.len(), &mut workspace.counters));
                    Ok(())
                })?;
            }
        }
        if !fits_lexicon || is_document && !self.best_is_within(text.len(), 3) {
            let unit = self.units(is_document, text.len()).pop().unwrap_or(Unit::Byte);
            let (alphabet, symbols) = cutting::cut(text.into(), self.cutting(unit, language));
            let is_quick = self.level.large_model == LargeModel::FewContexts && !is_document;
            self.offer(Coding::Context, |out| {
                adaptive::encode(&alphabet, symbols, text.len(), is_quick, &mut workspace.counters, out);
                Ok(())
            })?;
        }
        Ok(())
    }
}
