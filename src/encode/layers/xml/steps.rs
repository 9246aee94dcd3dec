//! Cutting a document into steps: each is a chunk of markup, and perhaps the value of a field after it.
//!
//! An element whose first attribute has only a few values, as in `<tag k="name" v="...">`, has a *variant* for each.
//! The attribute then counts as markup, and each variant has fields of its own.

use crate::format::text::xml::format::{Chunk, Effect, MAX_CHUNK_BYTES, MAX_CHUNKS, MAX_FIELDS, Path};
use crate::text::interner::Interner;
use crate::text::xml::scanner::{Attribute, Scanner, Token, TokenKind, is_void};
use std::ops::Range;

/// The most variants of one element.
const MAX_VARIANTS: usize = 200;
/// A longer value names no variant.
const MAX_VARIANT_BYTES: usize = 40;
/// Up to this much white space between two tags is markup, and more is a value.
const MAX_INDENTATION: usize = 200;

#[derive(Clone, Copy)]
pub struct Step {
    pub chunk: u32,
    pub value_length: u32,
}

pub struct StepList {
    /// Chunks, like fields, are numbered in the order of their first use.
    pub chunks: Vec<Chunk>,
    pub field_count: usize,
    pub steps: Vec<Step>,
}

/// The values seen so far in the first attribute of an element.
#[derive(Default)]
struct Variants {
    values: Option<Interner>,
    uses: usize,
    /// Whether new values came so often that the attribute is data, and names no variants.
    are_many: bool,
}

struct Builder<'a> {
    text: &'a [u8],
    list: StepList,
    chunk_keys: Interner,
    field_keys: Interner,
    /// Names of elements, and names with their variants.
    elements: Interner,
    variants: Vec<Variants>,
    /// The name of each open element, and its variant.
    path: Path<(u32, u32)>,
    is_html: bool,
    /// The bytes before this offset are in steps already.
    done: usize,
    key: Vec<u8>,
    /// For each chunk, the start of its key: its element, its effect and whether it has a field.
    heads: Vec<u32>,
    /// For each chunk, the one that last followed it. Trying that first avoids most hash lookups.
    successors: Vec<u32>,
}

impl Builder<'_> {
    fn element(&mut self, key: &[u8]) -> u32 {
        if self.elements.len() < MAX_CHUNKS { self.elements.intern(key) } else { self.elements.find(key).unwrap_or(0) }
    }

    /// The number of the chunk with this `head` and `markup`, or `None` if the format's limits leave no room for it.
    fn chunk(&mut self, head: u32, markup: &[u8]) -> Option<u32> {
        let last = self.list.steps.last().map(|step| step.chunk as usize);
        let is_it = |&next: &u32| self.heads[next as usize] == head && self.list.chunks[next as usize].markup == markup;
        if let Some(next) = last.map(|last| self.successors[last]).filter(is_it) {
            return Some(next);
        }
        if markup.len() > MAX_CHUNK_BYTES {
            return None;
        }
        self.key.clear();
        self.key.extend_from_slice(&head.to_le_bytes()[..3]);
        self.key.extend_from_slice(markup);
        // The last number is kept for a chunk without markup.
        let is_full = self.chunk_keys.len() >= MAX_CHUNKS - 1 && !markup.is_empty();
        let chunk = if is_full { self.chunk_keys.find(&self.key)? } else { self.chunk_keys.intern(&self.key) };
        last.into_iter().for_each(|last| self.successors[last] = chunk);
        Some(chunk)
    }

    /// Adds a step whose markup ends where `value` starts. `field` is the name of its field within `element`.
    fn step(&mut self, element: u32, effect: Effect, field: Option<&[u8]>, value: Range<usize>) {
        let markup = &self.text[self.done..value.start];
        let head = element << 3 | (effect as u32) << 1 | u32::from(field.is_some());
        let Some(chunk) = self.chunk(head, markup) else { return self.plain_text(value.end) };
        if chunk as usize == self.list.chunks.len() {
            let field = field.map(|name| {
                let key = [&element.to_le_bytes(), name].concat();
                let id = if self.field_keys.len() < MAX_FIELDS {
                    Some(self.field_keys.intern(&key))
                } else {
                    self.field_keys.find(&key)
                };
                id.unwrap_or(0) as u16
            });
            self.list.chunks.push(Chunk { markup: markup.to_vec(), effect: effect as u8, field });
            self.heads.push(head);
            self.successors.push(chunk);
        }
        self.list.steps.push(Step { chunk, value_length: value.len() as u32 });
        self.done = value.end;
    }

    /// Adds all that is left before `end` as a value without markup.
    fn plain_text(&mut self, end: usize) {
        if end > self.done {
            self.step(0, Effect::Nothing, Some(b""), self.done..end);
        }
    }

    /// Whether `value`, the first attribute of the element `name`, names a variant.
    fn is_variant(&mut self, name: u32, value: &[u8]) -> bool {
        self.variants.resize_with(self.variants.len().max(name as usize + 1), Variants::default);
        let variants = &mut self.variants[name as usize];
        if variants.are_many
            || name as usize >= MAX_FIELDS
            || value.len() > MAX_VARIANT_BYTES
            || !value.first().is_some_and(u8::is_ascii_alphabetic)
        {
            return false;
        }
        let values = variants.values.get_or_insert_default();
        let known = values.len();
        variants.uses += 1;
        // A value counts only from its second use, so that unique identifiers never do.
        let is_known =
            if known < MAX_VARIANTS { (values.intern(value) as usize) < known } else { values.find(value).is_some() };
        variants.are_many = values.len() > 24 + variants.uses / 4;
        is_known && value.iter().filter(|byte| byte.is_ascii_digit()).count() < 4
    }

    /// Adds the attributes of a start tag, and returns its element and its effect.
    fn start_tag(&mut self, token: &Token, mut attributes: &[Attribute]) -> (u32, Effect) {
        let text = self.text;
        let name = self.element(&text[token.inner.clone()]);
        let mut element = name;
        if let [first, rest @ ..] = attributes
            && self.is_variant(name, &text[first.value.clone()])
        {
            (element, attributes) = (self.element(&text[token.inner.start..first.value.end]), rest);
        }
        for attribute in attributes {
            self.step(element, Effect::Nothing, Some(&text[attribute.name.clone()]), attribute.value.clone());
        }
        self.is_html |= text[token.inner.clone()].eq_ignore_ascii_case(b"html");
        if token.kind == TokenKind::Empty || self.is_html && is_void(&text[token.inner.clone()]) {
            return (element, Effect::Whole);
        }
        self.path.push((name, element));
        (element, Effect::Opens)
    }

    /// Adds a step for the pending markup, with the `content` after it as its value.
    /// Indentation goes to the next chunk.
    fn finish_markup(&mut self, element: u32, effect: Effect, content: Range<usize>) {
        let between = &self.text[content.clone()];
        let is_indentation = between.len() <= MAX_INDENTATION && between.iter().all(u8::is_ascii_whitespace);
        if content.start == self.done {
            self.plain_text(if is_indentation { self.done } else { content.end });
        } else if is_indentation {
            self.step(element, effect, None, content.start..content.start);
        } else {
            self.step(element, effect, Some(if effect == Effect::Opens { b"" } else { b"/" }), content);
        }
    }
}

impl StepList {
    pub fn of(text: &[u8]) -> Self {
        let mut builder = Builder {
            text,
            list: Self { chunks: Vec::new(), field_count: 0, steps: Vec::new() },
            chunk_keys: Interner::default(),
            field_keys: Interner::default(),
            elements: Interner::default(),
            variants: Vec::new(),
            path: Path::default(),
            is_html: false,
            done: 0,
            key: Vec::new(),
            heads: Vec::new(),
            successors: Vec::new(),
        };
        builder.element(b"");
        let mut scanner = Scanner::new(text);
        // The pending markup. Its step is added once it is known whether text follows it.
        let (mut element, mut effect, mut end) = (0, Effect::Nothing, 0);
        while let Some(token) = scanner.next() {
            if token.kind == TokenKind::Text {
                continue;
            }
            builder.finish_markup(element, effect, end..token.span.start);
            (element, effect) = match token.kind {
                TokenKind::Start | TokenKind::Empty => builder.start_tag(&token, &scanner.attributes),
                TokenKind::End => {
                    let name = builder.element(&text[token.inner.clone()]);
                    builder.path.close(|open| open.0 == name);
                    (name, Effect::Closes)
                }
                _ => {
                    let parent = builder.path.open.last().map_or(0, |open| open.1);
                    builder.step(
                        parent,
                        Effect::Nothing,
                        Some(&text[token.span.start..token.inner.start]),
                        token.inner.clone(),
                    );
                    (parent, Effect::Nothing)
                }
            };
            end = token.span.end;
        }
        builder.finish_markup(element, effect, end..text.len());
        builder.plain_text(text.len());
        Self { field_count: builder.field_keys.len(), ..builder.list }
    }

    /// Each step's field and value, for the steps that have one.
    pub fn values<'a>(&self, text: &'a [u8]) -> impl Iterator<Item = (usize, &'a [u8])> {
        let mut at = 0;
        self.steps.iter().filter_map(move |step| {
            let chunk = &self.chunks[step.chunk as usize];
            at += chunk.markup.len() + step.value_length as usize;
            Some((usize::from(chunk.field?), &text[at - step.value_length as usize..at]))
        })
    }
}
