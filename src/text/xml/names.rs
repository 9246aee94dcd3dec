//! Collecting the names in a document, to suggest the nearest when the wanted one is missing.

use super::note::Note;
use crate::format::index::charset::Charset;
use crate::format::index::key::Key;
use crate::format::index::lexer::TokenKind;
use crate::format::index::outliner::Seen;
use ahash::AHashSet;

/// Further names are not kept, nor are longer ones.
const MAX_NAMES: usize = 1 << 12;
const MAX_LENGTH: usize = 256;
const MAX_SUGGESTED: usize = 5;
/// An empty dump may still have a header, like MediaWiki's `siteinfo`, but none of more elements than this.
const MAX_HEADER: u64 = 256;
/// The paths in records are collected from this many tags.
const PATH_TAGS: usize = 1 << 16;

/// `name` without its prefixes, `@` and capitals, which are what users most often get wrong.
fn bare(name: &str) -> String {
    Vec::from_iter(name.split('/').filter_map(|step| step.rsplit([':', '@']).next())).join("/").to_lowercase()
}

#[derive(Default)]
pub struct Names {
    /// As the tags spell them, which saves decoding each tag.
    spelled: AHashSet<Vec<u8>>,
    decoded: Vec<String>,
    count: u64,
    /// The name of the latest child of a root.
    latest_child: Vec<u8>,
    /// Whether two such children in a row had the same name, as records do, or there was something besides XML.
    has_data: bool,
}

impl Names {
    #[inline]
    pub fn add(&mut self, name: &[u8], charset: Charset) {
        self.count += 1;
        if !self.spelled.contains(name) && name.len() <= MAX_LENGTH && self.decoded.len() < MAX_NAMES {
            self.spelled.insert(name.to_vec());
            self.decoded.push(charset.decode(name).into_owned());
        }
    }

    /// The same for an element inside `depth` others.
    #[inline]
    pub fn add_element(&mut self, name: &[u8], depth: u64, charset: Charset) {
        self.add(name, charset);
        if depth == 1 && !self.has_data {
            self.has_data = self.latest_child == name;
            name.clone_into(&mut self.latest_child);
        }
    }

    /// Adds a name that must be kept, however many there are.
    pub fn add_wanted(&mut self, name: &str) {
        self.decoded.push(name.to_owned());
    }

    /// Records that the input has something besides XML, so that it is no empty dump.
    pub fn add_other_data(&mut self) {
        self.has_data = true;
    }

    pub fn contains(&self, name: &str) -> bool {
        self.decoded.iter().any(|known| known == name)
    }

    /// The note that `wanted` is missing. It lists the names that look like a slip for it, or else the least unlike.
    pub fn missing(&self, wanted: &str) -> Note {
        let target = bare(wanted);
        let last_step = |path: &str| path.rsplit('/').next().unwrap_or_default().to_owned();
        let distance = |name: &str| {
            let name = bare(name);
            let edits = strsim::osa_distance(&name, &target);
            // A key with a step too few or too many is near as well.
            if last_step(&name) == last_step(&target) { edits.min(1) } else { edits }
        };
        let mut ranked = Vec::from_iter(self.decoded.iter().map(|name| (distance(name), name)));
        ranked.sort_unstable();
        ranked.dedup();
        let slip = (last_step(&target).chars().count() / 3).max(1);
        let slips = ranked.partition_point(|&(distance, _)| distance <= slip);
        ranked.truncate(if slips > 0 { slips.min(MAX_SUGGESTED) } else { MAX_SUGGESTED });
        Note::NoSuchName {
            name: wanted.to_owned(),
            nearest: ranked.into_iter().map(|(_, name)| name.clone()).collect(),
            is_input_empty: slips == 0 && !self.has_data && self.count <= MAX_HEADER,
        }
    }
}

/// The keys that the records of one name have.
pub struct Paths {
    key: Key,
    found: Names,
    /// The path of the innermost open element of a record, and its length before each of the steps.
    path: Vec<u8>,
    lengths: Vec<usize>,
    tags: usize,
}

impl Paths {
    pub fn new(key: &Key) -> Self {
        Self { key: key.clone(), found: Names::default(), path: Vec::new(), lengths: Vec::new(), tags: 0 }
    }

    /// Whether it has seen a record of the key's name.
    pub fn has_record(&self) -> bool {
        self.tags > 0
    }

    pub fn is_full(&self) -> bool {
        self.tags >= PATH_TAGS
    }

    /// Takes the next token, unless it [`is_full`](Self::is_full).
    pub fn see(&mut self, seen: &Seen, charset: Charset) {
        let (kind, name) = (seen.token.kind, seen.inner());
        if matches!(kind, TokenKind::Start | TokenKind::Empty) {
            let is_record = self.lengths.is_empty();
            if is_record && charset.decode(name) != self.key.record() {
                return;
            }
            self.tags += 1;
            self.lengths.push(self.path.len());
            self.path.extend((!is_record).then_some(b'/'));
            self.path.extend_from_slice(name);
            if self.path.len() <= MAX_LENGTH {
                if !is_record {
                    self.found.add(&self.path, charset);
                }
                for attribute in seen.attributes {
                    self.found.add(&[&self.path[..], b"/@", &seen.text[attribute.name.clone()]].concat(), charset);
                }
            }
        }
        if matches!(kind, TokenKind::End | TokenKind::Empty) {
            self.path.truncate(self.lengths.pop().unwrap_or(0));
        }
    }

    /// Forgets the open elements of a broken record.
    pub fn leave_record(&mut self) {
        self.path.clear();
        self.lengths.clear();
    }

    /// The note that no record has the key, or that there is no such record among the `elements`.
    pub fn missing(&self, elements: &Names) -> Note {
        if !self.has_record() {
            return elements.missing(self.key.record());
        }
        let mut note = self.found.missing(&self.key.to_string());
        if let Note::NoSuchName { is_input_empty, .. } = &mut note {
            *is_input_empty = false;
        }
        note
    }
}
