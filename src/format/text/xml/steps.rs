//! The model of a document's steps, written once for both directions (docs/format-xml.md, "XML layer").

use super::format::{CHOICE, COPY, COPY_REACH, Chunk, MAX_FORMS, PATTERN, Recent, TERMINATOR, TEXT};
use super::numbers::{NoScript, Numbers, Script, Surroundings, fold};
use super::pattern::{self, MAX_PATTERN_BYTES};
use super::structure::{COPY_DISTANCE, FIRST_FORM_KIND, Structure};
use crate::error::{Error, Result, check};
use crate::format::entropy::logistic::hash;
use crate::format::entropy::range::{Coder, Decoder};
use std::ops::Range;

enum Form {
    Text,
    /// Where its one value lies in the text.
    Choice(Range<usize>),
    /// The pattern, and how many numbers it takes unless it is a list.
    Pattern(Vec<u8>, Option<usize>),
    Copy(usize),
}

/// A fingerprint of a value from its length and its two ends.
#[inline]
fn fingerprint(value: &[u8]) -> u32 {
    let word = |bytes: &[u8]| match bytes.first_chunk() {
        Some(&eight) => i64::from_le_bytes(eight),
        None => bytes.iter().rev().fold(0, |word, &byte| word << 8 | i64::from(byte)),
    };
    hash(hash(fold(word(value)), value.len() as u32), fold(word(&value[value.len().saturating_sub(8)..])))
}

/// The values that were left as text, read in order.
struct Texts<'a> {
    text: &'a [u8],
    /// The next line, without its terminator.
    line: Range<usize>,
}

impl Texts<'_> {
    /// Moves to the line at `start`, and returns its fingerprint.
    fn seek(&mut self, start: usize) -> u32 {
        let rest = &self.text[start..];
        self.line = start..start + memchr::memchr(TERMINATOR, rest).unwrap_or(rest.len());
        fingerprint(&self.text[self.line.clone()])
    }
}

/// Codes the steps of one document. When decoding, it also builds the document.
pub struct StepModel<'a, S> {
    pub structure: Structure,
    numbers: Numbers,
    texts: Texts<'a>,
    /// The forms of each field, in the order of their first use.
    forms: Vec<Vec<Form>>,
    form_count: usize,
    pub script: S,
    /// What a decoder has rebuilt, and where the latest values lie in it.
    document: Vec<u8>,
    recent: Recent<Range<usize>>,
    limit: usize,
}

impl<'a, S: Script> StepModel<'a, S> {
    pub fn new(steps: usize, text: &'a [u8], script: S, limit: usize) -> Self {
        let (mut structure, mut texts) = (Structure::new(steps), Texts { text, line: 0..0 });
        structure.next_text = texts.seek(0);
        Self {
            structure,
            numbers: Numbers::new(steps),
            texts,
            forms: Vec::new(),
            form_count: 0,
            script,
            document: Vec::new(),
            recent: Recent::default(),
            limit,
        }
    }

    /// Takes the next value from the text.
    fn take_text(&mut self, coder: &mut impl Coder, field: usize) -> Result<Range<usize>> {
        let terminators = self.script.count()?;
        let terminators = self.structure.count(coder, field, terminators);
        let Range { start, end } = self.texts.line;
        let rest = &self.texts.text[end..];
        // Most values are one line, whose end is known.
        let more = if terminators == 0 {
            rest.first().map(|_| 0)
        } else {
            memchr::memchr_iter(TERMINATOR, rest).nth(terminators)
        };
        let end = more.map(|more| end + more);
        let end = end.ok_or(Error::Damaged("a document runs out of text"))?;
        self.structure.next_text = self.texts.seek(end + 1);
        Ok(start..end)
    }

    /// Codes a new form of `field`. An encoder passes its `description`: the kind of form, then what that kind needs.
    fn new_form(&mut self, coder: &mut impl Coder, field: usize, description: &[u8]) -> Result<Form> {
        self.form_count += 1;
        check(self.form_count <= MAX_FORMS, "too many forms")?;
        let (&kind, detail) = description.split_first().unwrap_or((&0, &[]));
        Ok(match self.structure.detail(coder, FIRST_FORM_KIND + field as u32, kind.into(), 255)? as u8 {
            TEXT => Form::Text,
            CHOICE => Form::Choice(self.take_text(coder, field)?),
            PATTERN => {
                let pattern = self.structure.spelling(coder, detail, MAX_PATTERN_BYTES)?;
                let count = pattern::hole_count(&pattern);
                Form::Pattern(pattern, count)
            }
            COPY => {
                let back = detail.first().map_or(0, |&back| back.into());
                Form::Copy(self.structure.detail(coder, COPY_DISTANCE, back, COPY_REACH - 1)?)
            }
            kind => return Err(Error::Unsupported { what: "field form", id: kind.into() }),
        })
    }

    /// Codes one value, and returns the position of its form among those of its field.
    ///
    /// An encoder passes that `position`, or `None` and a `description` for a new form.
    pub fn value<C: Coder>(
        &mut self,
        coder: &mut C,
        field: usize,
        position: Option<usize>,
        description: &[u8],
    ) -> Result<usize> {
        if field >= self.forms.len() {
            self.forms.resize_with(field + 1, Vec::new);
        }
        let position = match self.structure.form(coder, field, position) {
            Some(position) => position,
            None => {
                let form = self.new_form(coder, field, description)?;
                self.forms[field].push(form);
                self.forms[field].len() - 1
            }
        };
        let start = self.document.len();
        let text = match self.forms[field].get(position).ok_or(Error::Damaged("a value has no form"))? {
            Form::Text => Some(self.take_text(coder, field)?),
            Form::Choice(range) => Some(range.clone()),
            Form::Copy(back) => {
                self.document.extend_from_within(self.recent.get(*back).clone());
                None
            }
            Form::Pattern(pattern, holes) => {
                let count = self.script.count()?;
                let count = holes.unwrap_or_else(|| self.structure.count(coder, field, count));
                let Structure { value_before, next_text, .. } = self.structure;
                let mut number = |place: usize| {
                    // After the first two, the numbers of a list alternate between two series, as coordinates do.
                    let place = if holes.is_none() && place > 1 { 2 + place % 2 } else { place };
                    let number = self.numbers.code(
                        coder,
                        &mut self.script,
                        &Surroundings { field, place, value_before, next_text },
                    )?;
                    self.structure.value_before = fold(number);
                    coder.check().map(|()| number)
                };
                if C::DECODES {
                    pattern::render(pattern, count, number, &mut self.document, self.limit)?;
                } else {
                    (0..count).try_for_each(|place| number(place).map(drop))?;
                }
                None
            }
        };
        if let Some(range) = text {
            let value = &self.texts.text[range];
            self.structure.value_before = fingerprint(value);
            if C::DECODES {
                self.document.extend_from_slice(value);
            }
        }
        self.recent.push(start..self.document.len());
        Ok(position)
    }
}

/// Rebuilds a document of `length` bytes from its coded steps and its text.
pub fn decode(coded: &[u8], steps: usize, text: &[u8], length: usize) -> Result<Vec<u8>> {
    let (mut decoder, mut model, unknown) =
        (Decoder::new(coded), StepModel::new(steps, text, NoScript, length), Chunk::default());
    // The length is not trusted yet, so only part of a large one is reserved.
    model.document.reserve_exact(length.min(1 << 26));
    for _ in 0..steps {
        let chunk = model.structure.chunk(&mut decoder, 0, &unknown)?;
        model.document.extend_from_slice(&chunk.markup);
        check(model.document.len() <= length, "a block is longer than it says")?;
        if let Some(field) = chunk.field {
            model.value(&mut decoder, field.into(), None, &[])?;
        }
        decoder.check()?;
    }
    check(model.document.len() == length, "a block is not as long as it says")?;
    Ok(model.document)
}
