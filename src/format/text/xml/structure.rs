//! The model of a document's structure (docs/format-xml.md, "Structure").
//!
//! It predicts each step's chunk and form from the parent element, the previous siblings and the text around it.

use super::format::{Chunk, Effect, MAX_CHUNK_BYTES, MAX_CHUNKS, MAX_FIELDS, Path};
use crate::error::{Error, Result, check};
use crate::format::entropy::logistic::hash;
use crate::format::entropy::mixer::Contexts;
use crate::format::entropy::range::Coder;
use crate::format::entropy::value_predictor::{LastValue, ValuePredictor};

const CONTEXTS: usize = 4;
const MAX_SUCCESSORS: usize = 250;

// The mixer's kinds of decisions.
const SUCCESSOR: usize = 0;
const FORM: usize = 1;
const COUNT: usize = 2;
const SPELLING: usize = 3;
const DETAIL: usize = 4;

// The contexts of `Structure::detail`, one for each thing that it codes.
const SPELLING_LENGTH: u32 = 0;
const CHUNK_NUMBER: u32 = 1;
const CHUNK_EFFECT: u32 = 2;
const CHUNK_FIELD: u32 = 3;
pub const COPY_DISTANCE: u32 = 4;
/// Each field has its own context for the kinds of its forms, from this one on.
pub const FIRST_FORM_KIND: u32 = 8;

#[derive(Clone, Copy, Default)]
struct Element {
    /// The number of the chunk that opened it, plus one.
    chunk: u32,
    /// The same for its last two children, the latest first.
    children: [u32; 2],
}

pub struct Structure {
    predictor: ValuePredictor<CONTEXTS>,
    pub chunks: Vec<Chunk>,
    /// The chunks that have followed the start of the document, and then those that have followed each chunk.
    successors: Vec<(Vec<u32>, LastValue)>,
    path: Path<Element>,
    current: Element,
    /// The number of the last chunk plus one, or 0 at the start.
    previous: u32,
    /// Rolling hashes of the last steps. Each step shifts the oldest bits out.
    short_trail: u32,
    long_trail: u32,
    /// For each field, its last form and its last count.
    fields: Vec<[LastValue; 2]>,
    /// Hashes of the previous value, and of the next line of the text.
    pub value_before: u32,
    pub next_text: u32,
}

/// The index that codes a position in a list. Index 1 is the escape for a new item, so the first item stays cheapest.
fn to_index(position: Option<usize>) -> u32 {
    position.map_or(1, |position| position as u32 + u32::from(position > 0))
}

fn from_index(index: u32) -> Option<usize> {
    (index != 1).then(|| index.saturating_sub(1) as usize)
}

/// `contexts`, each combined with `place`, so that different places do not share statistics.
#[inline(always)]
fn within(place: u32, contexts: [u32; CONTEXTS]) -> [u32; CONTEXTS] {
    contexts.map(|context| context.wrapping_add(place.wrapping_mul(0x2c1b_3c6d)))
}

impl Structure {
    pub fn new(steps: usize) -> Self {
        Self {
            predictor: ValuePredictor::new(5, 4 * steps + 4096, 19),
            chunks: Vec::new(),
            successors: vec![Default::default()],
            path: Path::default(),
            current: Element::default(),
            previous: 0,
            short_trail: 0,
            long_trail: 0,
            fields: Vec::new(),
            value_before: 0,
            next_text: 0,
        }
    }

    /// Codes a number in the description of a new chunk or form, in the context `what`. It may not exceed `limit`.
    pub fn detail(&mut self, coder: &mut impl Coder, what: u32, value: usize, limit: usize) -> Result<usize> {
        let value = self.predictor.mixer.index(coder, &Contexts::new(DETAIL, [what; CONTEXTS]), value as u32) as usize;
        check(value <= limit, "a description is out of range")?;
        Ok(value)
    }

    /// Codes a string of at most `limit` bytes, under contexts of orders 1, 2, 3 and 5.
    pub fn spelling(&mut self, coder: &mut impl Coder, bytes: &[u8], limit: usize) -> Result<Vec<u8>> {
        let length = self.detail(coder, SPELLING_LENGTH, bytes.len(), limit)?;
        let mut tail = 0u64;
        let spell = |at: usize| {
            let contexts = [1, 2, 3, 5].map(|order| super::numbers::fold((tail & ((1 << (8 * order)) - 1)) as i64));
            let byte = self.predictor.mixer.byte(
                coder,
                &Contexts::new(SPELLING, contexts),
                bytes.get(at).copied().unwrap_or(0),
            );
            tail = tail << 8 | u64::from(byte);
            byte
        };
        Ok((0..length).map(spell).collect())
    }

    /// Codes a chunk that is not among the successors of the previous one: its number, or its description if it is new.
    fn escaped_chunk(&mut self, coder: &mut impl Coder, id: u32, chunk: &Chunk) -> Result<u32> {
        let known = self.chunks.len();
        // A known chunk is coded as its number plus one, and a new one as 0.
        let id =
            self.detail(coder, CHUNK_NUMBER, (id as usize + 1) % (known + 1), known)?.checked_sub(1).unwrap_or(known);
        if id == known {
            check(known < MAX_CHUNKS, "too many chunks")?;
            let effect = self.detail(coder, CHUNK_EFFECT, chunk.effect.into(), Effect::ALL.len() - 1)? as u8;
            // 0 is no field, 1 a new field, 2 the newest so far, and so on back.
            let fields = self.fields.len();
            let back = self.detail(
                coder,
                CHUNK_FIELD,
                chunk.field.map_or(0, |field| fields + 1 - usize::from(field)),
                fields + 1,
            )?;
            if back == 1 {
                check(fields < MAX_FIELDS, "too many fields")?;
                self.fields.push(Default::default());
            }
            let field = (back > 0).then(|| (fields + 1 - back) as u16);
            let markup = self.spelling(coder, &chunk.markup, MAX_CHUNK_BYTES)?;
            self.chunks.push(Chunk { markup, effect, field });
            self.successors.push(Default::default());
        }
        let (successors, _) = &mut self.successors[self.previous as usize];
        if successors.len() < MAX_SUCCESSORS {
            successors.push(id as u32);
        }
        Ok(id as u32)
    }

    /// Codes the next chunk. An encoder passes it as `chunk`, with its number `id`.
    #[inline]
    pub fn chunk<C: Coder>(&mut self, coder: &mut C, id: u32, chunk: &Chunk) -> Result<&Chunk> {
        let (previous, Element { chunk: parent, children }) = (self.previous, self.current);
        let (successors, last_value) = &mut self.successors[previous as usize];
        let position = if C::DECODES { None } else { successors.iter().position(|&successor| successor == id) };
        let siblings = || hash(hash(self.short_trail, children[0]), children[1]);
        let contexts = || within(previous << 16 ^ parent, [0, siblings(), self.long_trail, self.next_text]);
        let id = match from_index(self.predictor.choice(coder, SUCCESSOR, last_value, contexts, to_index(position))) {
            Some(position) => *successors.get(position).ok_or(Error::Damaged("markup is out of place"))?,
            None => self.escaped_chunk(coder, id, chunk)?,
        };

        self.previous = id + 1;
        self.extend_trails(id);
        let effect = Effect::ALL[usize::from(self.chunks[id as usize].effect)];
        if matches!(effect, Effect::Opens | Effect::Whole) {
            self.current.children = [id + 1, children[0]];
        }
        if effect == Effect::Opens {
            self.path.push(std::mem::replace(&mut self.current, Element { chunk: id + 1, children: [0; 2] }));
        } else if effect == Effect::Closes {
            self.current = self.path.pop().unwrap_or_default();
        }
        Ok(&self.chunks[id as usize])
    }

    fn extend_trails(&mut self, event: u32) {
        let event = hash(0, event);
        self.short_trail = (self.short_trail << 6).wrapping_add(event);
        self.long_trail = (self.long_trail << 2).wrapping_add(event);
    }

    /// Codes a `value` of the `kind` [`FORM`] or [`COUNT`], in the contexts of `field`.
    #[inline(always)]
    fn in_field(&mut self, coder: &mut impl Coder, kind: usize, field: usize, value: u32) -> u32 {
        let last_form = self.fields[field][0].value;
        let contexts = || within(field as u32, [0, last_form, self.value_before, self.next_text]);
        self.predictor.choice(coder, kind, &mut self.fields[field][kind - FORM], contexts, value)
    }

    /// Codes which of its field's forms a value has, or `None` for a new one.
    #[inline]
    pub fn form(&mut self, coder: &mut impl Coder, field: usize, position: Option<usize>) -> Option<usize> {
        let index = self.in_field(coder, FORM, field, to_index(position));
        if index > 0 {
            self.extend_trails(index.wrapping_add(1 << 16));
        }
        from_index(index)
    }

    /// Codes how many numbers or terminators a value holds.
    #[inline]
    pub fn count(&mut self, coder: &mut impl Coder, field: usize, count: usize) -> usize {
        self.in_field(coder, COUNT, field, count as u32) as usize
    }
}
