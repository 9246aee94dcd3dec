//! Counting the elements and attributes of XML.

use super::report::Field;
use crate::encode::layers::xml::fields::Sample;
use crate::encode::layers::xml::outline::is_void;
use crate::format::alphabet::Interner;
use crate::format::text::chars::is_continuation;
use crate::format::text::xml::format::{MAX_FIELDS, Path, Recent};
use crate::text::xml::scanner::{Kind, Scanner};

/// Each attribute's field repeats its element's name, so a long one would cost the square of the tag's length.
const MAX_NAME_BYTES: usize = 256;

fn clipped(name: &[u8]) -> &[u8] {
    let end = (0..=MAX_NAME_BYTES).rfind(|&end| name.get(end).is_none_or(|&byte| !is_continuation(byte)));
    &name[..end.unwrap_or(MAX_NAME_BYTES).min(name.len())]
}

#[derive(Default)]
struct Counts {
    count: u64,
    bytes: u64,
    sample: Sample,
}

#[derive(Default)]
pub struct Fields {
    /// An element's name, or that with a space and an attribute's name.
    names: Interner,
    counts: Vec<Counts>,
    path: Path<u32>,
    is_html: bool,
    recent: Recent<(usize, Vec<u8>)>,
}

impl Fields {
    fn count(&mut self, name: &[u8]) -> usize {
        let field = self.names.intern(name) as usize;
        self.counts.resize_with(self.names.len(), Counts::default);
        self.counts[field].count += 1;
        field
    }

    fn add_value(&mut self, field: usize, value: &[u8]) {
        self.counts[field].bytes += value.len() as u64;
        // As in compression, only so many fields are given a type.
        if field < MAX_FIELDS {
            self.counts[field].sample.add(value, || self.recent.find_copy(field, value).is_some());
            self.recent.push((field, value.to_vec()));
        }
    }

    pub fn start_text(&mut self) {
        (self.path, self.is_html) = (Path::default(), false);
    }

    pub fn add(&mut self, text: &[u8]) {
        let (mut scanner, mut key) = (Scanner::new(text), Vec::new());
        while let Some(token) = scanner.next() {
            let inner = &text[token.inner];
            match token.kind {
                Kind::Start | Kind::Empty => {
                    let name = clipped(inner);
                    let element = self.count(name);
                    for attribute in &scanner.attributes {
                        key.clear();
                        key.extend(name.iter().chain(b" ").chain(&text[attribute.name.clone()]));
                        let field = self.count(&key);
                        self.add_value(field, &text[attribute.value.clone()]);
                    }
                    self.is_html |= inner.eq_ignore_ascii_case(b"html");
                    if token.kind == Kind::Start && !(self.is_html && is_void(inner)) {
                        self.path.push(element as u32);
                    }
                }
                Kind::End => self.path.close(|&open| self.names.get(open) == clipped(inner)),
                Kind::Text | Kind::CharacterData if !inner.trim_ascii().is_empty() && inner != b"<" => {
                    if let Some(&element) = self.path.open.last() {
                        self.add_value(element as usize, inner);
                    }
                }
                _ => {}
            }
        }
    }

    pub fn finish(self) -> Vec<Field> {
        let field = |(name, counts): (&[u8], &Counts)| {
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
