//! Counting the elements and attributes of XML.

use super::report::Field;
use crate::encode::layers::xml::fields::Sample;
use crate::format::text::chars::is_continuation;
use crate::format::text::xml::format::{MAX_FIELDS, Path, Recent};
use crate::text::interner::Interner;
use crate::text::xml::scanner::{Scanner, TokenKind, is_void};

/// Each attribute's field repeats its element's name, so unlimited names would take quadratic memory.
const MAX_NAME_BYTES: usize = 256;

/// `name`, cut to at most `MAX_NAME_BYTES` at a character boundary.
fn clipped(name: &[u8]) -> &[u8] {
    let end = (0..=MAX_NAME_BYTES).rfind(|&end| name.get(end).is_none_or(|&byte| !is_continuation(byte)));
    &name[..end.unwrap_or(MAX_NAME_BYTES).min(name.len())]
}

#[derive(Default)]
struct FieldCounts {
    count: u64,
    bytes: u64,
    sample: Sample,
}

#[derive(Default)]
pub struct Fields {
    /// The name of each field: `element`, or `element attribute`.
    names: Interner,
    counts: Vec<FieldCounts>,
    /// The fields of the open elements.
    path: Path<u32>,
    is_html: bool,
    /// The latest values with their fields, to detect a field that copies another.
    recent: Recent<(usize, Vec<u8>)>,
}

impl Fields {
    /// Counts an occurrence of a field, and returns its number.
    fn count(&mut self, name: &[u8]) -> usize {
        let field = self.names.intern(name) as usize;
        self.counts.resize_with(self.names.len(), FieldCounts::default);
        self.counts[field].count += 1;
        field
    }

    fn add_value(&mut self, field: usize, value: &[u8]) {
        self.counts[field].bytes += value.len() as u64;
        // As in compression, only the first `MAX_FIELDS` fields are given a type.
        if field < MAX_FIELDS {
            self.counts[field].sample.add(value, || self.recent.find_copy(field, value).is_some());
            self.recent.push((field, value.to_vec()));
        }
    }

    pub fn start_text(&mut self) {
        (self.path, self.is_html) = (Path::default(), false);
    }

    /// The most memory for the fields' names and counts, here and later in the report.
    fn memory_for_names(&self) -> u64 {
        (256 * self.names.len() + 2 * self.names.total_length()) as u64
    }

    pub fn memory(&self) -> u64 {
        // A sample holds the starts of a bounded number of values.
        let sample = |field: &FieldCounts| (field.bytes + 64 * field.sample.count).min(256 << 10);
        self.memory_for_names() + self.counts.iter().take(MAX_FIELDS).map(sample).sum::<u64>()
    }

    /// Stops early if the names alone take more than `max_memory`.
    pub fn add(&mut self, text: &[u8], max_memory: u64) {
        let (mut scanner, mut key) = (Scanner::new(text), Vec::new());
        while let Some(token) = scanner.next().filter(|_| self.memory_for_names() <= max_memory) {
            let inner = &text[token.inner];
            match token.kind {
                TokenKind::Start | TokenKind::Empty => {
                    let name = clipped(inner);
                    let element = self.count(name);
                    for attribute in &scanner.attributes {
                        key.clear();
                        key.extend(name.iter().chain(b" ").chain(&text[attribute.name.clone()]));
                        let field = self.count(&key);
                        self.add_value(field, &text[attribute.value.clone()]);
                    }
                    self.is_html |= inner.eq_ignore_ascii_case(b"html");
                    if token.kind == TokenKind::Start && !(self.is_html && is_void(inner)) {
                        self.path.push(element as u32);
                    }
                }
                TokenKind::End => self.path.close(|&open| self.names.get(open) == clipped(inner)),
                // White space between tags is not a value, and neither is the `<` that a piece may end with.
                TokenKind::Text | TokenKind::CharacterData if !inner.trim_ascii().is_empty() && inner != b"<" => {
                    if let Some(&element) = self.path.open.last() {
                        self.add_value(element as usize, inner);
                    }
                }
                _ => {}
            }
        }
    }

    pub fn finish(self) -> Vec<Field> {
        let field = |(name, counts): (&[u8], &FieldCounts)| {
            let mut parts = name.splitn(2, |&byte| byte == b' ').map(|part| String::from_utf8_lossy(part).into_owned());
            let field_type = (counts.sample.count > 0).then(|| counts.sample.classify().field_type);
            Field {
                element: parts.next().unwrap_or_default(),
                attribute: parts.next(),
                count: counts.count,
                bytes: counts.bytes,
                field_type,
            }
        };
        let mut fields: Vec<_> = self.names.strings().iter().zip(&self.counts).map(field).collect();
        fields.sort_by_key(|field| std::cmp::Reverse((field.bytes, field.count)));
        fields
    }
}
