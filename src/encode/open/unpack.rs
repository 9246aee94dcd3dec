//! Taking the containers of a block apart, down to pieces that each belong in one group.

use super::container::Container;
use super::content::{Content, MAX_MARKUP};
use super::deflate::Inflater;
use super::tar::{self, Archive, Entry};
use super::{escapes, filters, insert, openers, rtf, type1};
use crate::encode::body::draft::Node;
use crate::encode::divide::groups::{Class, Group, Scope};
use crate::encode::divide::pieces::Pieces;
use crate::encode::job::Job;
use crate::encode::levels::MAX_BINARY_DOCUMENT;
use crate::encode::noise;
use crate::format::body::layers;
use crate::format::body::limits::max_opened_bytes;
use crate::format::choice::Encoding;
use crate::format::method::media::{MediaModel, Shape};
use crate::text::encoding;
use crate::text::sniff::{FileFormat, sniff};
use ahash::AHashMap;
use std::borrow::Cow;
use typed_arena::Arena;

/// A tar archive within so many containers stays closed; and any other container.
const MAX_TAR_NESTING: usize = 4;
const MAX_NESTING: usize = 8;
/// A shorter member costs no more than a reference to its twin.
const MIN_REPEATED: usize = 8;
/// Containers that are a smaller share of their surroundings do not repay a copy of those.
const MIN_SHARE_OF_CONTAINERS: usize = 512;

/// Where some bytes lie.
#[derive(Clone, Copy)]
struct Place {
    scope: Scope,
    /// Within how many containers.
    nesting: usize,
}

impl Place {
    fn within(self, scope: Scope) -> Self {
        Self { scope, nesting: self.nesting + 1 }
    }
}

pub struct Unpacked<'a> {
    pub root: Node,
    /// What it takes from, by their numbers.
    pub groups: Vec<Group<'a>>,
    /// How much was inflated.
    pub opened: usize,
}

/// `None` if the block is better halved.
pub fn unpack<'a>(bytes: &'a [u8], job: Job) -> Option<Unpacked<'a>> {
    let kept = Arena::new();
    let mut unpacker = Unpacker::new(job, &kept);
    let root =
        unpacker.file(bytes, Place { scope: if job.is_whole { Scope::Alone } else { Scope::LARGE }, nesting: 0 });
    if unpacker.is_crowded() {
        return None;
    }
    let opened = unpacker.opened_bytes().min(max_opened_bytes(bytes.len()));
    // What was kept is freed before any coding starts.
    let groups = unpacker.pieces.into_groups().into_iter().map(|group| group.borrowing_only(bytes)).collect();
    Some(Unpacked { root, groups, opened })
}

struct Unpacker<'a> {
    job: Job<'a>,
    pieces: Pieces<'a>,
    /// The label of each distinct member so far; and by label, how much was inflated within it.
    members: AHashMap<&'a [u8], usize>,
    opened_within: Vec<usize>,
    /// The same for all that were repeated.
    opened_again: usize,
    inflater: Inflater,
    /// What came out of containers.
    kept: &'a Arena<Vec<u8>>,
}

impl<'a> Unpacker<'a> {
    fn new(job: Job<'a>, kept: &'a Arena<Vec<u8>>) -> Self {
        let inflater = Inflater::new(job.room_to_inflate());
        let (members, opened_within) = Default::default();
        Self { job, pieces: Pieces::new(job), members, opened_within, opened_again: 0, inflater, kept }
    }

    /// How much was inflated, with each repeat counted anew, as a decoder builds it anew.
    fn opened_bytes(&self) -> usize {
        self.inflater.opened_bytes.saturating_add(self.opened_again)
    }

    /// Whether the block is better halved, so that each half has room for its containers. A shorter
    /// block would only have less room.
    fn is_crowded(&self) -> bool {
        self.inflater.is_crowded
            && self.job.halvings > 0
            && max_opened_bytes(self.job.length / 2) >= self.inflater.limit
    }

    fn keep(&self, bytes: impl Into<Cow<'a, [u8]>>) -> &'a [u8] {
        match bytes.into() {
            Cow::Borrowed(bytes) => bytes,
            Cow::Owned(bytes) => self.kept.alloc(bytes),
        }
    }

    fn add(&mut self, class: Class, bytes: impl Into<Cow<'a, [u8]>>) -> Node {
        self.pieces.groups.add(class, Scope::Folder, bytes.into())
    }

    /// Any bytes.
    fn file(&mut self, bytes: &'a [u8], place: Place) -> Node {
        let may_open = self.job.divides && place.nesting < MAX_TAR_NESTING;
        let (mut parts, mut done) = (Vec::new(), 0);
        for Archive { span, entries } in if may_open { tar::archives(bytes) } else { Vec::new() } {
            let Some((header, packed)) = tar::separate(&bytes[span.clone()], &entries) else { continue };
            parts.push(self.with_containers(&bytes[done..span.start], &Content::Unknown, place));
            let mut inputs = vec![self.add(Class::Headers, packed)];
            inputs.extend(entries.iter().map(|entry| self.tar_member(entry, place)));
            parts.push(Node::layer(layers::TAR, header, inputs, span.len()));
            done = span.end;
        }
        parts.push(self.with_containers(&bytes[done..], &Content::Unknown, place));
        Node::join(parts)
    }

    fn tar_member(&mut self, entry: &Entry<'a>, archive: Place) -> Node {
        if entry.is_extension {
            return self.add(Class::Headers, entry.content);
        }
        let goes_on = entry.missing > 0 && !self.job.is_whole;
        self.member(
            entry.content,
            &Content::Unknown,
            archive.within(if goes_on { Scope::LARGE } else { Scope::Folder }),
        )
    }

    /// What a container holds. One that was seen before is only referred to.
    fn member(&mut self, bytes: &'a [u8], content: &Content, place: Place) -> Node {
        if bytes.len() < MIN_REPEATED {
            return self.new_member(bytes, content, Place { scope: Scope::Folder, ..place });
        }
        if let Some(&label) = self.members.get(bytes) {
            self.opened_again = self.opened_again.saturating_add(self.opened_within[label]);
            return Node::repeat(label, bytes.len());
        }
        // It gets its label only now, since an archive can hold itself.
        let before = self.opened_bytes();
        let (node, label) = (self.new_member(bytes, content, place), self.opened_within.len());
        self.opened_within.push(self.opened_bytes() - before);
        self.members.insert(bytes, label);
        node.labelled(label)
    }

    fn new_member(&mut self, bytes: &'a [u8], content: &Content, place: Place) -> Node {
        match content {
            Content::Unknown | Content::Whole => self.file(bytes, place),
            Content::Headers => self.add(Class::Headers, bytes),
            Content::Pixels(shape) => self.pieces.groups.add_picture(bytes.into(), *shape),
            Content::Rows(shapes) => self.rows(bytes, shapes, place),
            Content::Page | Content::Charstrings => self.leaf(bytes, content, place),
            Content::Markup | Content::Part | Content::Metadata => self.with_containers(bytes, content, place),
        }
    }

    fn rows(&mut self, mut bytes: &'a [u8], shapes: &[Shape], place: Place) -> Node {
        let mut parts = Vec::new();
        for &shape in shapes {
            let Some(rows) = bytes.get(..shape.bytes() + shape.rows).filter(|rows| !rows.is_empty()) else { break };
            let Some((header, pixels)) = filters::separate(rows, shape) else { break };
            let pixels = self.member(self.keep(pixels), &Content::Pixels(shape), place);
            parts.push(Node::layer(layers::FILTERS, header, vec![pixels], rows.len()));
            bytes = &bytes[rows.len()..];
        }
        parts.push(self.leaf(bytes, &Content::Part, place));
        Node::join(parts)
    }

    /// Bytes that may have containers other than tar in them.
    fn with_containers(&mut self, bytes: &'a [u8], content: &Content, place: Place) -> Node {
        if self.is_crowded() {
            // Nothing of this will be used.
            return Node::take(0, bytes.len());
        }
        let may_open = self.job.inflates() && place.nesting < MAX_NESTING;
        let found = if may_open { openers::find_all(bytes, content, &mut self.inflater) } else { Vec::new() };
        let spans: Vec<_> = found.iter().map(|container| container.span.clone()).collect();
        let covered: usize = spans.iter().map(ExactSizeIterator::len).sum();
        if covered <= bytes.len() / MIN_SHARE_OF_CONTAINERS {
            return self.leaf(bytes, content, place);
        }
        if covered == bytes.len() {
            return Node::join(found.into_iter().map(|container| self.container(container, place)).collect());
        }
        let (header, rest) = insert::separate(bytes, &spans);
        let mut inputs = vec![self.leaf(self.keep(rest), content, place)];
        inputs.extend(found.into_iter().map(|container| self.container(container, place)));
        Node::layer(layers::INSERT, header, inputs, bytes.len())
    }

    fn container(&mut self, Container { layer, header, span, parts }: Container<'a>, place: Place) -> Node {
        let inputs = parts.into_iter().map(|(bytes, content)| match content {
            Content::Whole => self.file(self.keep(bytes), place.within(place.scope)),
            _ => self.member(self.keep(bytes), &content, place.within(Scope::Folder)),
        });
        Node::layer(layer, header, inputs.collect(), span.len())
    }

    /// Bytes that have no containers in them.
    fn leaf(&mut self, bytes: &'a [u8], content: &Content, place: Place) -> Node {
        if !self.job.inflates() || bytes.is_empty() {
            return self.pieces.saved(bytes, place.scope);
        }
        if let Some((header, clear)) = type1::separate(bytes) {
            return Node::layer(
                layers::TYPE_1,
                header,
                vec![self.add(Class::Media(MediaModel::Charstrings), clear)],
                bytes.len(),
            );
        }
        let format = sniff(bytes);
        if format == Some(FileFormat::Rtf) && bytes.len() <= MAX_MARKUP {
            return match escapes::separate(bytes, &rtf::escapes(bytes)) {
                Some((header, text)) => {
                    Node::layer(layers::ESCAPES, header, vec![self.add(Class::Markup, text)], bytes.len())
                }
                None => self.add(Class::Markup, bytes),
            };
        }
        let is_binary = || !noise::is_noise(bytes) && encoding::detect(bytes) == Encoding::Binary;
        let class = match content {
            Content::Markup => Class::Markup,
            Content::Page => Class::Media(MediaModel::Pages),
            Content::Charstrings => Class::Media(MediaModel::Charstrings),
            Content::Metadata => Class::Media(MediaModel::Binary),
            _ if format == Some(FileFormat::TrueType) => Class::Media(MediaModel::TrueType),
            Content::Part if bytes.len() <= MAX_BINARY_DOCUMENT && is_binary() => Class::Media(MediaModel::Binary),
            _ => return self.pieces.saved(bytes, place.scope),
        };
        self.add(class, bytes)
    }
}
