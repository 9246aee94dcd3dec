//! Choosing the layers and the method for a block (docs/architecture.md, "What auto chooses").

use super::block::{CHARSET, Coding, WRAP, XML};
use super::{context, memory, mtf, noise, symbols, tree};
use crate::alphabet::compact::Cutting;
use crate::choice::{Encoding, Language, Markup, Method, Unit};
use crate::cpu::Cores;
use crate::error::Result;
use crate::lexicon::{Lexicon, Workspace};
use crate::options::Options;
use crate::parse::charset::Form;
use crate::parse::{language, wrap, xml};
use std::borrow::Cow;

/// Input up to this size is a document: worth the slower method, and worth trying several ways.
const MAX_DOCUMENT: usize = 1 << 20;
/// So short a text says too little about its language, and every lexicon is tried.
const MAX_UNTOLD: usize = 200;

/// A block to compress, and its circumstances.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub options: &'a Options,
    pub encoding: Encoding,
    /// The block is all of the input.
    pub is_whole: bool,
    pub cores: Cores,
}

/// The start of a body, and the shortest ending found for it so far.
struct Draft<'a> {
    job: Job<'a>,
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
    let mut draft = Draft {
        job,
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
        .map_or_else(|| job.options.level > 1 && xml::is_markup(&text, job.encoding), |markup| markup == Markup::Xml);
    let plain_head = draft.head.clone();
    if is_xml && let Some(inner) = xml::separate(&text, &mut draft.head)? {
        draft.head[0] |= XML;
        // A short document may not repay learning its structure.
        let tries_both = job.options.markup.is_none() && draft.is_document && job.options.level > 3;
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
            let pipeline = options.pipeline.clone().unwrap_or_default();
            let unit = options.unit.map_or_else(|| mtf::best_unit(&text, &pipeline, language, options.cut), Ok)?;
            let parsed = mtf::Parsed::new(&text, unit, language, options.cut);
            drop(text);
            return self.offer(Coding::Mtf, |out| parsed.encode(&pipeline, &mut |_, _| {}, out).map(drop));
        }

        if options.level > 1 && self.job.encoding != Encoding::Binary && wrap::unwrap(&mut text, &mut self.head) {
            self.head[0] |= WRAP;
        }
        let has_room =
            options.memory_limit.is_none_or(|limit| memory::for_block(Some(Method::Model), text.len()) <= limit);
        if method.map_or(has_room && options.level >= if is_document { 4 } else { 7 }, |method| method == Method::Model)
        {
            self.offer_models(&text, language, is_document, workspace)?;
            // Sorting never wins on a few lines, nor on a short text that a model did well on.
            if method.is_some() || text.len() < 1 << 14 && self.best_is_within(text.len(), 4) {
                return Ok(());
            }
        }
        let units = self.units(is_document && options.level > 3, text.len());
        for (index, &unit) in units.iter().enumerate() {
            let text = if index + 1 < units.len() { Cow::Borrowed(&*text) } else { std::mem::take(&mut text) };
            let (alphabet, symbols) = symbols::cut(text, self.cutting(unit, language));
            let (effort, cores) = (options.level.saturating_sub(2).min(tree::MAX_EFFORT), self.job.cores);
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
            min_count: if self.job.options.level > 1 { 4 } else { 16 },
            folds_capitals: unit == Unit::Word && self.job.options.level > 1,
        }
    }

    /// The numbers of the built-in lexicons that are worth trying.
    fn lexicons(&self, text: &[u8], is_document: bool) -> Vec<u8> {
        let Job { options, encoding, .. } = self.job;
        let is_wanted = is_document || options.level == 9 || options.level < 7;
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
            let (alphabet, symbols) = symbols::cut(text.into(), self.cutting(unit, language));
            self.offer(Coding::Context, |out| {
                context::encode(
                    &alphabet,
                    symbols,
                    text.len(),
                    options.level == 7 && !is_document,
                    &mut workspace.counters,
                    out,
                );
                Ok(())
            })?;
        }
        Ok(())
    }
}
