//! The layers that pay on large text and on dumps: long repeats, revisions and links.

use crate::encode::body::draft::Draft;
use crate::encode::job::Job;
use crate::encode::layers::repeats::{self, Worth, find};
use crate::encode::layers::{links, revisions};
use crate::format::body::layers::{self, Layer};
use crate::format::choice::Method;
use crate::format::text::repeats::Repeat;
use crate::text::sample;
use std::borrow::Cow;
use std::ops::Range;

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
    let found = samples().map(|sample| covered(&find(sample, Some(0..sample.len()), WORTH_BEFORE_SORTING)));
    3 * found.sum::<usize>() > 2 * samples().map(<[u8]>::len).sum::<usize>()
}

/// Moves `fields`, which are in order and in no repeat, to where they are once each of `repeats` is one mark.
fn move_past(repeats: &[Repeat], fields: &mut [Range<usize>]) {
    let (mut repeats, mut saved) = (repeats.iter().peekable(), 0);
    for field in fields {
        while let Some(repeat) = repeats.next_if(|repeat| repeat.start < field.start) {
            saved += repeat.length - 1;
        }
        *field = field.start - saved..field.end - saved;
    }
}

impl<'a> Peeled<'a> {
    pub fn new(text: Cow<'a, [u8]>) -> Self {
        Self { text, layers: Layers::default() }
    }

    /// Tells whether there was a layer to take off.
    fn take_off(&mut self, layer: Layer, separated: Option<(Vec<u8>, Vec<u8>)>) -> bool {
        let Some((header, rest)) = separated else { return false };
        self.layers.0.push((layer, header, self.text.len()));
        self.text = rest.into();
        true
    }

    fn take_off_repeats(&mut self, found: &[Repeat], stop: u8) -> bool {
        covered(found) > self.text.len() / MIN_SHARE_OF_REPEATS
            && self.take_off(layers::REPEATS, repeats::separate(&self.text, found, stop))
    }

    /// For markup, which may be a wiki's. The repeats of a history go first, so that later layers have less to read.
    pub fn revisions(mut self, is_large: bool, job: Job) -> Self {
        let found = if job.divides { revisions::find_all(&self.text) } else { Vec::new() };
        let mut fields = revisions::derivable(&self.text, &found);
        if fields.iter().map(Range::len).sum::<usize>() >= MIN_DERIVED_BYTES {
            self.layers.0.push((layers::REVISIONS, Vec::new(), self.text.len()));
        } else {
            fields.clear();
        }
        if is_large && !found.is_empty() && !job.level.models_large && is_history(&self.text) {
            let mut found = find(&self.text, found.into_iter().map(|revision| revision.text), WORTH_IN_HISTORY);
            // Fields are blanked only in what is left, which spares a copy of the whole. So none may be a source.
            found.retain(|repeat| {
                let next = fields.get(fields.partition_point(|field| field.end <= repeat.source));
                next.is_none_or(|field| field.start >= repeat.source_end())
            });
            if self.take_off_repeats(&found, b'<') {
                move_past(&found, &mut fields);
            }
        }
        if !fields.is_empty() {
            revisions::blank(self.text.to_mut(), &fields);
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
            self.take_off_repeats(&find(&self.text, Some(0..self.text.len()), worth), b'\n');
        }
        self
    }
}
