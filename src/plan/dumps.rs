//! The layers that pay on large text and on dumps: long repeats, revisions and links.

use super::job::Job;
use crate::body::Draft;
use crate::body::layers::{self, Layer};
use crate::choice::Method;
use crate::text::repeats::{self, Repeat, Worth};
use crate::text::sample;
use crate::text::wiki::{links, revisions};
use std::borrow::Cow;

/// Sorting codes a repeat for little by itself, and `model` for less.
const WORTH_IN_HISTORY: Worth = Worth { min_length: 20, bytes_for_bit: 2 };
const WORTH_BEFORE_SORTING: Worth = Worth { min_length: 48, bytes_for_bit: 3 };
const WORTH_BEFORE_MODEL: Worth = Worth { min_length: 256, bytes_for_bit: 8 };
/// Repeats are left in unless they are one part in so many of the text.
const MIN_SHARE_OF_REPEATS: usize = 200;
/// Whether a text is a history is told by a few stretches of this length.
const SAMPLE: usize = 1 << 20;
/// Fewer do not repay a long body.
const MIN_DERIVED_BYTES: usize = 128;
const MIN_REFERENCES: usize = 500;

/// A text, as layers are taken off it.
pub struct Peeled<'a> {
    pub text: Cow<'a, [u8]>,
    pub layers: Layers,
}

/// Each with its header and the length that it makes, the outermost first.
#[derive(Default)]
pub struct Layers(Vec<(Layer, Vec<u8>, usize)>);

impl Layers {
    /// The draft of the whole, from that of what was left.
    pub fn around(self, inner: Draft) -> Draft {
        self.0.into_iter().rev().fold(inner, |draft, (layer, header, length)| draft.under(layer, header, length))
    }
}

fn covered(repeats: &[Repeat]) -> usize {
    repeats.iter().map(|repeat| repeat.length).sum()
}

/// Whether `text` is a history: mostly copies of what came shortly before, which leave little to sort.
pub fn is_history(text: &[u8]) -> bool {
    let samples = || sample(text, 4, SAMPLE);
    let found = samples().map(|sample| covered(&repeats::find(sample, Some(0..sample.len()), WORTH_BEFORE_SORTING)));
    3 * found.sum::<usize>() > 2 * samples().map(<[u8]>::len).sum::<usize>()
}

impl<'a> Peeled<'a> {
    pub fn new(text: Cow<'a, [u8]>) -> Self {
        Self { text, layers: Layers::default() }
    }

    fn take_off(&mut self, layer: Layer, separated: Option<(Vec<u8>, Vec<u8>)>) {
        if let Some((header, rest)) = separated {
            self.layers.0.push((layer, header, self.text.len()));
            self.text = rest.into();
        }
    }

    fn take_off_repeats(&mut self, found: &[Repeat], stop: u8) {
        if covered(found) > self.text.len() / MIN_SHARE_OF_REPEATS {
            self.take_off(layers::REPEATS, repeats::separate(&self.text, found, stop));
        }
    }

    /// For markup, which may be a wiki's. The repeats of a history go first, so that later layers have less to read.
    pub fn revisions(mut self, is_large: bool, job: Job) -> Self {
        let found = if job.divides { revisions::find_all(&self.text) } else { Vec::new() };
        let fields = revisions::derivable(&self.text, &found);
        if fields.iter().map(ExactSizeIterator::len).sum::<usize>() >= MIN_DERIVED_BYTES {
            revisions::blank(self.text.to_mut(), &fields);
            self.layers.0.push((layers::REVISIONS, Vec::new(), self.text.len()));
        }
        if is_large && !found.is_empty() && !job.level.models_large && is_history(&self.text) {
            let texts = found.into_iter().map(|revision| revision.text);
            self.take_off_repeats(&repeats::find(&self.text, texts, WORTH_IN_HISTORY), b'<');
        }
        self
    }

    /// For the text of markup.
    pub fn links(mut self, job: Job) -> Self {
        if job.divides {
            self.take_off(layers::LINKS, links::separate(&self.text, MIN_REFERENCES));
        }
        self
    }

    /// For large text.
    pub fn repeats(mut self, job: Job) -> Self {
        if job.options.implied_method() != Some(Method::Mtf) {
            let worth = if job.level.models_large { WORTH_BEFORE_MODEL } else { WORTH_BEFORE_SORTING };
            self.take_off_repeats(&repeats::find(&self.text, Some(0..self.text.len()), worth), b'\n');
        }
        self
    }
}
