//! Taking the containers of a block apart recursively, down to pieces that each belong in one group.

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

/// A tar archive within this many containers stays closed.
const MAX_TAR_NESTING: usize = 4;
/// The same for any other container.
const MAX_NESTING: usize = 8;
/// A shorter member costs no more than a reference to an identical one.
const MIN_REPEATED: usize = 8;
/// Containers that make up less than one part in this many do not repay copying the bytes around them.
const MIN_SHARE_OF_CONTAINERS: usize = 512;

/// Where some bytes lie.
#[derive(Clone, Copy)]
struct Place {
    scope: Scope,
    /// How many containers are around them.
    nesting: usize,
}

impl Place {
    fn within(self, scope: Scope) -> Self {
        Self { scope, nesting: self.nesting + 1 }
    }
}

pub struct Unpacked<'a> {
    /// The recipe so far.
    pub root: Node,
    /// The groups that the recipe takes its pieces from, by their numbers.
    pub groups: Vec<Group<'a>>,
    /// How much was inflated.
    pub opened: usize,
}

/// `None` if the block should be halved, because its containers hold more than it has room for.
pub fn unpack<'a>(bytes: &'a [u8], job: Job) -> Option<Unpacked<'a>> {
    let kept = Arena::new();
    let mut unpacker = Unpacker::new(job, &kept);
    let root =
        unpacker.file(bytes, Place { scope: if job.is_whole { Scope::Alone } else { Scope::LARGE }, nesting: 0 });
    if unpacker.is_crowded() {
        return None;
    }
    let opened = unpacker.opened_bytes().min(max_opened_bytes(bytes.len()));
    // Copy the pieces out of the arena, so that it is freed before any coding starts.
    let groups = unpacker.pieces.into_groups().into_iter().map(|group| group.borrowing_only(bytes)).collect();
    Some(Unpacked { root, groups, opened })
}

struct Unpacker<'a> {
    job: Job<'a>,
    pieces: Pieces<'a>,
    /// The label of each distinct member so far.
    members: AHashMap<&'a [u8], usize>,
    /// For each label, how much was inflated within that member.
    opened_within: Vec<usize>,
    /// The sum of that over all members that were duplicates.
    opened_again: usize,
    inflater: Inflater,
    /// Owns the parts that came out of containers, so that pieces can borrow them.
    kept: &'a Arena<Vec<u8>>,
}

impl<'a> Unpacker<'a> {
    fn new(job: Job<'a>, kept: &'a Arena<Vec<u8>>) -> Self {
        let inflater = Inflater::new(job.room_to_inflate());
        let (members, opened_within) = Default::default();
        Self { job, pieces: Pieces::new(job), members, opened_within, opened_again: 0, inflater, kept }
    }

    /// How much was inflated. Each duplicate counts again, since a decoder builds it again.
    fn opened_bytes(&self) -> usize {
        self.inflater.opened_bytes.saturating_add(self.opened_again)
    }

    /// Whether the block should be halved, so that each half has room for its containers. That is no use once a shorter
    /// block would get less room.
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

    /// A file of any kind: its tar archives, and the other containers around them.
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
        // A member that continues in the next block is part of something large.
        let goes_on = entry.missing > 0 && !self.job.is_whole;
        self.member(
            entry.content,
            &Content::Unknown,
            archive.within(if goes_on { Scope::LARGE } else { Scope::Folder }),
        )
    }

    /// One part of a container. A duplicate of an earlier part becomes a reference to it.
    fn member(&mut self, bytes: &'a [u8], content: &Content, place: Place) -> Node {
        if bytes.len() < MIN_REPEATED {
            return self.new_member(bytes, content, Place { scope: Scope::Folder, ..place });
        }
        if let Some(&label) = self.members.get(bytes) {
            self.opened_again = self.opened_again.saturating_add(self.opened_within[label]);
            return Node::repeat(label, bytes.len());
        }
        // The label is assigned only afterwards, since an archive can contain itself.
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

    /// Filtered rows, as one picture for each of the `shapes`. Whatever does not fit them stays plain bytes.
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

    /// Bytes that may hold containers other than tar.
    fn with_containers(&mut self, bytes: &'a [u8], content: &Content, place: Place) -> Node {
        if self.is_crowded() {
            // The block will be halved, so this node is never used.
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

    /// Bytes that hold no more containers, and go to the group for their kind.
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
