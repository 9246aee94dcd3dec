//! Dividing bytes that are not a container into pieces: by encoding, markup and language, and undoing word wrap.

use super::groups::{Class, Group, Groups, Scope};
use super::languages::{Linguist, may_be_prose};
use crate::encode::body::draft::Node;
use crate::encode::job::Job;
use crate::encode::layers::{charset, wrap};
use crate::encode::levels::MIN_LARGE;
use crate::encode::noise;
use crate::format::body::layers;
use crate::format::choice::{Encoding, Language, Markup, Method};
use crate::text::conventions::to_plain;
use crate::text::encoding::{self, Region};
use crate::text::language;
use crate::text::markup::{is_markup, markup_span};
use std::borrow::Cow;
use std::ops::Range;

/// Text within binary data gets its own piece from this length on.
/// A shorter one must be markup, or in a known language.
const MIN_EMBEDDED: usize = 1 << 16;

/// Sorts pieces into groups. Each method that adds bytes returns the node of the recipe that rebuilds them.
pub struct Pieces<'a> {
    job: Job<'a>,
    pub groups: Groups<'a>,
    linguist: Linguist,
}

impl<'a> Pieces<'a> {
    pub fn new(job: Job<'a>) -> Self {
        Self { job, groups: Groups::default(), linguist: Linguist::new() }
    }

    /// The groups that the returned nodes take their bytes from, in the order of their numbers.
    pub fn into_groups(self) -> Vec<Group<'a>> {
        self.groups.0
    }

    /// Adds bytes as they were saved: any mix of binary data and text in any encodings.
    pub fn saved(&mut self, bytes: &'a [u8], scope: Scope) -> Node {
        if bytes.is_empty() {
            return Node::empty();
        }
        if noise::is_noise(bytes) {
            return self.groups.add(Class::Noise, scope, bytes.into());
        }
        let regions = self.regions(bytes).into_iter();
        Node::join(regions.map(|region| self.region(&bytes[region.range], region.encoding, scope)).collect())
    }

    fn regions(&self, bytes: &[u8]) -> Vec<Region> {
        let undivided = || (!self.job.divides).then(|| encoding::detect(bytes));
        let found = encoding::regions(bytes, self.job.options.encoding.or_else(undivided));
        let binary: usize =
            found.iter().filter(|region| region.encoding == Encoding::Binary).map(|region| region.range.len()).sum();
        encoding::relabel(&found, |_, region, _| {
            // Text amid mostly binary data, like the names and messages of a program, gains nothing
            // from its own stream.
            if binary > region.range.len() && !is_worth_taking_out(&bytes[region.range.clone()], region.encoding) {
                Encoding::Binary
            } else {
                region.encoding
            }
        })
    }

    /// Adds bytes in one encoding, under the charset layer if they need it.
    fn region(&mut self, bytes: &'a [u8], encoding: Encoding, scope: Scope) -> Node {
        let (text, form) = charset::separate(bytes, encoding);
        let scope = if scope == Scope::Folder { Scope::of_member(text.len()) } else { scope };
        let is_binary = encoding == Encoding::Binary;
        let xml = Class::Xml { is_binary };
        let node = match self.markup_span(&text, encoding) {
            Some(span) if span.len() < text.len() => {
                let [before, document, after] =
                    [0..span.start, span.clone(), span.end..text.len()].map(|range| part_of(&text, range));
                Node::join(vec![
                    self.plain(before, scope),
                    self.groups.add(xml, scope, document),
                    self.plain(after, scope),
                ])
            }
            Some(_) => self.groups.add(xml, scope, text),
            None if is_binary => self.binary(text, scope),
            None => self.plain(text, scope),
        };
        let Some(form) = form else { return node };
        let mut header = Vec::new();
        form.write(&mut header);
        Node::layer(layers::CHARSET, header, vec![node], bytes.len())
    }

    fn markup_span(&self, text: &[u8], encoding: Encoding) -> Option<Range<usize>> {
        let is_markup = match self.job.options.markup {
            Some(markup) => markup == Markup::Xml,
            None if self.job.divides => return markup_span(text, encoding),
            None => self.job.level.simplifies && is_markup(text, encoding),
        };
        is_markup.then_some(0..text.len())
    }

    /// Adds text without markup.
    fn plain(&mut self, text: Cow<'a, [u8]>, scope: Scope) -> Node {
        // Outside a folder, dividing by language waits until all of a file's text is gathered, whatever its encodings.
        if scope == Scope::Folder && !text.is_empty() {
            self.prose(text, scope)
        } else {
            self.groups.add(Class::Prose, scope, text)
        }
    }

    pub fn binary(&mut self, bytes: Cow<'a, [u8]>, scope: Scope) -> Node {
        self.groups.add(Class::Binary, scope, bytes)
    }

    /// Adds UTF-8 text, divided by language if that pays.
    pub fn prose(&mut self, text: Cow<'a, [u8]>, scope: Scope) -> Node {
        let options = self.job.options;
        if scope == Scope::Folder && !may_be_prose(&text) && self.job.own_lexicon(false).is_none() {
            return self.unwrapped(text, Some(Language::Neutral), scope);
        }
        let is_told = options.language.is_some() || self.job.own_lexicon(false).is_some();
        let is_short_block = scope == Scope::LARGE && text.len() < MIN_LARGE;
        let may_divide = self.job.divides && self.job.level.models_documents && !is_told && !is_short_block;
        if may_divide && let Some(division) = self.linguist.divide(&text, scope) {
            let length = text.len();
            drop(text);
            let parts = division
                .parts
                .into_iter()
                .map(|(language, part)| self.unwrapped(part.into(), Some(language), division.scope));
            return Node::layer(layers::INTERLEAVE, division.header, parts.collect(), length);
        }
        self.one_language(text, scope)
    }

    /// Adds UTF-8 text without dividing it.
    pub fn one_language(&mut self, text: Cow<'a, [u8]>, scope: Scope) -> Node {
        let language = match scope {
            Scope::Folder if self.job.own_lexicon(false).is_none() => {
                Some(self.linguist.fitting(&text, self.job.options.language))
            }
            _ => None,
        };
        self.unwrapped(text, language, scope)
    }

    /// Adds text in one language, under the wrap layer if it is wrapped.
    fn unwrapped(&mut self, mut text: Cow<'a, [u8]>, language: Option<Language>, scope: Scope) -> Node {
        let may_unwrap = self.job.level.simplifies && self.job.options.implied_method() != Some(Method::Mtf);
        let Some(margin) = may_unwrap.then(|| wrap::find_margin(&text)).flatten() else {
            return self.groups.add(Class::Text(language), scope, text);
        };
        let (header, length) = (wrap::unwrap(text.to_mut(), margin), text.len());
        Node::layer(layers::WRAP, header, vec![self.groups.add(Class::Text(language), scope, text)], length)
    }
}

fn part_of<'a>(text: &Cow<'a, [u8]>, range: Range<usize>) -> Cow<'a, [u8]> {
    match text {
        Cow::Borrowed(text) => text[range].into(),
        Cow::Owned(text) => text[range].to_vec().into(),
    }
}

fn is_worth_taking_out(bytes: &[u8], encoding: Encoding) -> bool {
    if encoding == Encoding::Binary || bytes.len() >= MIN_EMBEDDED {
        return true;
    }
    let text = to_plain(bytes, encoding, true);
    is_markup(&text, encoding) || may_be_prose(&text) && language::detect(&text) != Language::Neutral
}
