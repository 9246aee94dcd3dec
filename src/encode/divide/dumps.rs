//! Deciding on the layers that pay on large text and on wiki dumps: long repeats, revisions and links.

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

/// The Burrows-Wheeler transform codes a repeat cheaply by itself, and `model` more cheaply still. So the better the
/// method that follows, the longer a repeat must be to pay.
const WORTH_IN_HISTORY: Worth = Worth { min_length: 20, bytes_for_bit: 2 };
const WORTH_BEFORE_SORTING: Worth = Worth { min_length: 48, bytes_for_bit: 3 };
const WORTH_BEFORE_MODEL: Worth = Worth { min_length: 256, bytes_for_bit: 8 };
/// The repeats layer is used only if they cover more than one byte in this many.
const MIN_SHARE_OF_REPEATS: usize = 200;
/// The length of each window that is searched to tell whether a text is a history.
const SAMPLE: usize = 1 << 20;
/// The least gains that pay for the revisions layer and the links layer, either of which rules out a short body.
const MIN_DERIVED_BYTES: usize = 128;
const MIN_REFERENCES: usize = 500;

/// A text, and the layers that have been taken off it so far.
pub struct Peeled<'a> {
    pub text: Cow<'a, [u8]>,
    pub layers: Layers,
}

/// Each layer with its header and the length of its output, the outermost first.
#[derive(Default)]
pub struct Layers(Vec<(Layer, Vec<u8>, usize)>);

impl Layers {
    /// Wraps these layers around the draft of the text that was left.
    pub fn around(self, inner: Draft) -> Draft {
        self.0.into_iter().rev().fold(inner, |draft, (layer, header, length)| draft.under(layer, header, length))
    }
}

fn covered(repeats: &[Repeat]) -> usize {
    repeats.iter().map(|repeat| repeat.length).sum()
}

/// Whether `text` is a history of revisions: over two thirds of it are copies of what came shortly before.
pub fn is_history(text: &[u8]) -> bool {
    let samples = || sample(text, 4, SAMPLE);
    let found = samples().map(|sample| covered(&find(sample, Some(0..sample.len()), WORTH_BEFORE_SORTING)));
    3 * found.sum::<usize>() > 2 * samples().map(<[u8]>::len).sum::<usize>()
}

/// Moves `fields` to where they lie once each of `repeats` is one mark. They must be in order, and outside all repeats.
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

    /// Takes `layer` off, given its header and its input, if there are any. Returns whether it did.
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

    /// For markup, which may be a wiki's: takes off the revisions layer. A history loses its repeats here too, so that
    /// the XML layer has less to read.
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
            // Fields are blanked after the repeats are gone, which saves copying the whole dump.
            // So no repeat may copy a field.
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

    /// For the text of markup: takes off the links layer if it pays.
    pub fn links(mut self, job: Job) -> Self {
        if job.divides {
            self.take_off(layers::LINKS, links::separate(&self.text, MIN_REFERENCES));
        }
        self
    }

    /// For large text: takes off the repeats layer if it pays.
    pub fn repeats(mut self, job: Job) -> Self {
        if job.options.implied_method() != Some(Method::Mtf) {
            let worth = if job.level.models_large { WORTH_BEFORE_MODEL } else { WORTH_BEFORE_SORTING };
            self.take_off_repeats(&find(&self.text, Some(0..self.text.len()), worth), b'\n');
        }
        self
    }
}
