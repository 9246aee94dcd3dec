//! Tokenizing a frame while it is compressed, to make its outline and key tables.

use super::table_builder::TableBuilder;
use crate::format::index::caveats::Caveats;
use crate::format::index::charset::Charset;
use crate::format::index::key::{Key, KeyFinder};
use crate::format::index::lexer::TokenKind;
use crate::format::index::outline::{Outline, Shape, Span, Structure};
use crate::format::index::outliner::{Outliner, Seen};
use crate::format::index::prolog::Prolog;
use crate::text::xml::encoding::{DocumentEncoding, starts_like_xml};
use crate::text::xml::names::{Names, Paths};
use crate::text::xml::note::Note;
use crate::text::xml::spellings::folded;
use crate::text::xml::survey::Survey;

/// A longer value is not hashed. Its span is listed as unsure instead, so every look-up decodes it.
const MAX_VALUE: usize = 1 << 16;
/// The same happens to a record with more open elements on the path of a key, so that unclosed tags cannot pile up.
const MAX_OPEN: usize = 1 << 8;
/// A span that leaves more names unmatched is hardly XML, and would make the outline long. Indexing stops there.
const MAX_BALANCES: usize = 64;
/// Data with a zero among this many leading bytes counts as binary.
const BINARY_PROBE: usize = 1 << 14;
/// A shorter first span without a `>` may end within the XML declaration.
const MIN_HEAD: usize = 512;

struct IndexedKey {
    key: Key,
    finder: KeyFinder,
    builder: TableBuilder,
    /// How many tables have been written.
    tables: u64,
    /// The keys that its records have instead. `None` once a value has been found.
    others: Option<Paths>,
}

impl IndexedKey {
    /// Until the key turns up, collects what a note could suggest in its place.
    fn collect_names(&mut self, seen: &Seen, charset: Charset, elements: &mut Names) {
        if let Some(others) = self.others.as_mut().filter(|others| !others.is_full()) {
            others.see(seen, charset);
            if !others.has_record() && matches!(seen.token.kind, TokenKind::Start | TokenKind::Empty) {
                elements.add(seen.inner(), charset);
            }
        }
    }
}

/// The state of reading the frame as XML.
struct Reading {
    outliner: Outliner,
    prolog: Prolog,
    has_tag: bool,
    shapes: Vec<Shape>,
    keys: Vec<IndexedKey>,
    survey: Survey,
    starts_like_xml: bool,
    elements: Names,
}

impl Reading {
    /// `None` if a document that starts with `head` cannot be indexed, or if `head` is too short to show its encoding.
    fn new(head: &[u8], keys: &[Key]) -> Option<Self> {
        // Binary data has tags by chance, which would only lengthen its outline.
        if keys.is_empty() && head[..head.len().min(BINARY_PROBE)].contains(&0) {
            return None;
        }
        let Ok(DocumentEncoding::Direct(charset)) = DocumentEncoding::detect(head) else { return None };
        let prolog = Prolog::new(charset);
        let indexed = |key: &Key| {
            let finder = KeyFinder::new(key, &prolog, MAX_VALUE, MAX_OPEN);
            let others = Some(Paths::new(key));
            IndexedKey { key: key.clone(), finder, builder: TableBuilder::default(), tables: 0, others }
        };
        let keys = keys.iter().map(indexed).collect();
        let reading = Self {
            outliner: Outliner::default(),
            prolog,
            has_tag: false,
            shapes: Vec::new(),
            keys,
            survey: Survey::new(charset),
            starts_like_xml: starts_like_xml(head),
            elements: Names::default(),
        };
        (head.len() >= MIN_HEAD || head.contains(&b'>')).then_some(reading)
    }

    /// Reads a span, and returns whether to go on. `ends` has the end offset of each span, including this one.
    fn read(&mut self, span: &[u8], ends: &[u64], tables: &mut Vec<Vec<u8>>) -> bool {
        let shape = self.outliner.read(span, |seen| {
            self.has_tag |= matches!(seen.token.kind, TokenKind::Start | TokenKind::Empty);
            if seen.token.kind == TokenKind::Declaration && !self.has_tag {
                self.prolog.learn(seen.inner());
            }
            self.survey.see(&seen);
            for (number, key) in self.keys.iter_mut().enumerate() {
                key.collect_names(&seen, self.prolog.charset, &mut self.elements);
                key.finder.see(&seen, &self.prolog, &mut |record, value| {
                    // The record may have started in an earlier span than its value.
                    let span = ends.partition_point(|&end| end <= record) as u64;
                    if key.builder.is_full(span) {
                        tables.push(key.builder.take(number));
                        key.tables += 1;
                    }
                    key.builder.add(value, span);
                    if let Some(folded) = value.map(folded).filter(|folded| value != Some(folded)) {
                        key.builder.add(Some(&folded), span);
                    }
                    key.others = None;
                });
            }
        });
        let goes_on = shape.balances.len() <= MAX_BALANCES && !self.outliner.has_given_up;
        self.shapes.push(shape);
        self.survey.end_span();
        goes_on
    }

    /// With keys they are always written, since they also vouch for the tables.
    fn caveats(&self) -> Option<Caveats> {
        let is_needed = |caveats: &Caveats| self.starts_like_xml && *caveats != Caveats::default();
        Some(self.survey.caveats()).filter(|caveats| !self.keys.is_empty() || is_needed(caveats))
    }

    fn notes(&self) -> Vec<Note> {
        if self.survey.caveats().has_other_document {
            let cause = "the text is an archive, or joins documents with their own encodings or DTDs";
            return self.keys.iter().map(|key| no_index(&key.key, cause)).collect();
        }
        self.keys.iter().filter_map(|key| Some(key.others.as_ref()?.missing(&self.elements))).collect()
    }

    fn finish(mut self, tables: &mut Vec<Vec<u8>>) -> Structure {
        for (number, key) in self.keys.iter_mut().enumerate().filter(|(_, key)| !key.builder.is_empty()) {
            tables.push(key.builder.take(number));
            key.tables += 1;
        }
        let keys = self.keys.iter().map(|key| (key.key.to_string(), key.tables)).collect();
        Structure { prolog: self.prolog, shapes: self.shapes, keys }
    }
}

fn no_index(key: &Key, cause: &str) -> Note {
    Note::Skipped { what: format!("the index of `{key}`"), cause: cause.to_owned() }
}

pub struct Indexer {
    keys: Vec<Key>,
    spans: Vec<Span>,
    /// Where each span ends.
    ends: Vec<u64>,
    /// `None` if the frame is not, or no longer, read as XML.
    reading: Option<Reading>,
    /// On the keys, once it has finished.
    pub notes: Vec<Note>,
}

impl Indexer {
    pub fn new(keys: &[Key]) -> Self {
        Self { keys: keys.to_vec(), spans: Vec::new(), ends: Vec::new(), reading: None, notes: Vec::new() }
    }

    /// Takes in the next span, and returns the key tables that it has filled.
    pub fn add(&mut self, span: &[u8]) -> Vec<Vec<u8>> {
        if self.spans.is_empty() {
            self.reading = Reading::new(span, &self.keys);
        }
        self.spans.push(Span { length: span.len() as u64, ends_line: span.ends_with(b"\n") });
        self.ends.push(self.ends.last().unwrap_or(&0) + span.len() as u64);
        let mut tables = Vec::new();
        self.reading.take_if(|reading| !reading.read(span, &self.ends, &mut tables));
        tables
    }

    /// The last key tables, the caveats if they are to be written, and the outline.
    pub fn finish(&mut self) -> (Vec<Vec<u8>>, Option<Caveats>, Outline) {
        let mut tables = Vec::new();
        // Without a tag, the prolog may go on in the next frame.
        let reading = self.reading.take().filter(|reading| reading.has_tag);
        let cause = "the text is not XML with matching tags, in UTF-8 or a code page";
        let unindexed = || self.keys.iter().map(|key| no_index(key, cause)).collect();
        self.notes = reading.as_ref().map_or_else(unindexed, Reading::notes);
        let caveats = reading.as_ref().and_then(Reading::caveats);
        let structure = reading.map(|reading| reading.finish(&mut tables));
        (tables, caveats, Outline { spans: std::mem::take(&mut self.spans), structure })
    }
}
