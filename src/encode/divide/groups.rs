//! Gathering the pieces that will share a stream.

use crate::encode::body::draft::Node;
use crate::encode::levels::MAX_DOCUMENT;
use crate::format::choice::Language;
use crate::format::method::media::{Model, Shape};
use ahash::AHashSet;
use std::borrow::Cow;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// Those of an archive.
    Headers,
    /// Data that looks compressed already.
    Noise,
    Binary,
    /// Markup; in bytes that are no text to us, as Shift_JIS is, if that is set.
    Xml {
        is_binary: bool,
    },
    /// That of documents, with their text still in it.
    Markup,
    /// What a document has besides markup and text.
    Media(Model),
    /// Text whose languages and word wrap are yet to be looked at.
    Prose,
    /// Text that is ready for a method, in this language or one that is yet to be detected.
    Text(Option<Language>),
}

/// What decides how much of a group gets the slower method.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Its own length, as if it were a file.
    Alone,
    /// The length of the whole that it was taken out of.
    Within(usize),
    /// Its pieces are short files, each of which would get it alone.
    Folder,
    /// Its pieces are long files that have much in common. Otherwise it is as if alone.
    LongMembers,
}

impl Scope {
    /// One block of several, or a part of a dump.
    pub const LARGE: Self = Self::Within(usize::MAX);

    /// For a member of an archive whose text has `length` bytes.
    pub fn of_member(length: usize) -> Self {
        if length <= MAX_DOCUMENT { Self::Folder } else { Self::LongMembers }
    }
}

pub struct Group<'a> {
    pub class: Class,
    pub scope: Scope,
    pub bytes: Cow<'a, [u8]>,
    /// Where each piece ends.
    pub ends: Vec<usize>,
    /// That of each piece, if they are pictures.
    pub shapes: Vec<Shape>,
    /// That of its bytes, once another long member asks for it.
    sketch: Option<Sketch>,
}

impl Group<'_> {
    /// The same, with a copy of its bytes unless they lie in `block`.
    pub fn borrowing_only(self, block: &[u8]) -> Group<'_> {
        let Self { class, scope, bytes, ends, shapes, sketch: _ } = self;
        let bytes = match bytes.first().and_then(|first| block.element_offset(first)) {
            Some(start) => block[start..start + bytes.len()].into(),
            None => bytes.into_owned().into(),
        };
        Group { class, scope, bytes, ends, shapes, sketch: None }
    }

    /// Where the piece with that number lies.
    pub fn piece(&self, number: usize) -> Range<usize> {
        self.span(number..number + 1)
    }

    pub fn span(&self, pieces: Range<usize>) -> Range<usize> {
        let start = |number: usize| number.checked_sub(1).map_or(0, |before| self.ends[before]);
        start(pieces.start)..start(pieces.end)
    }

    /// The numbers of its pieces, in shares of about equal length. Only a long piece makes one exceed `limit` by much.
    pub fn shares(&self, limit: usize) -> Vec<Range<usize>> {
        let target = self.bytes.len().div_ceil(self.bytes.len().div_ceil(limit));
        let (mut shares, mut first) = (Vec::new(), 0);
        while first < self.ends.len() {
            let start = self.piece(first).start;
            let end = self.ends.len().min(1 + self.ends.partition_point(|&end| end < start + target));
            shares.push(first..end);
            first = end;
        }
        shares
    }
}

/// The hashes of some stretches of a text. The content picks them, so like texts pick the same.
struct Sketch(AHashSet<u32>);

impl Sketch {
    const STRETCH: usize = 128;

    fn of(bytes: &[u8]) -> Self {
        let is_picked = |start: &[u8; 8]| u64::from_le_bytes(*start).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 54 == 1;
        let (mut hashes, mut rest) = (AHashSet::new(), bytes);
        while let Some(at) = rest.array_windows().position(is_picked) {
            let (stretch, behind) = rest[at..].split_at(Self::STRETCH.min(rest.len() - at));
            hashes.insert(crc32fast::hash(stretch));
            rest = behind;
        }
        Self(hashes)
    }

    /// Whether so much of `self` is in `other` that sharing a stream outweighs having its own.
    fn overlaps(&self, other: &Self) -> bool {
        4 * self.0.intersection(&other.0).count() > self.0.len()
    }
}

#[derive(Default)]
pub struct Groups<'a>(pub Vec<Group<'a>>);

impl<'a> Groups<'a> {
    /// Adds a piece to the group that it belongs in, and returns the node that takes it from there.
    pub fn add(&mut self, class: Class, scope: Scope, piece: Cow<'a, [u8]>) -> Node {
        let length = piece.len();
        if length == 0 {
            return Node::empty();
        }
        let (found, sketch) = self.find(class, scope, &piece);
        let Some(number) = found else {
            self.0.push(Group { class, scope, bytes: piece, ends: vec![length], shapes: Vec::new(), sketch });
            return Node::take(self.0.len() - 1, length);
        };
        let group = &mut self.0[number];
        group.bytes.to_mut().extend_from_slice(&piece);
        group.ends.push(group.bytes.len());
        if let (Some(known), Some(new)) = (&mut group.sketch, sketch) {
            known.0.extend(new.0);
        }
        Node::take(number, length)
    }

    pub fn add_picture(&mut self, pixels: Cow<'a, [u8]>, shape: Shape) -> Node {
        let class = Class::Media(Model::Pictures);
        let node = self.add(class, Scope::Folder, pixels);
        self.0.iter_mut().filter(|group| group.class == class).for_each(|group| group.shapes.push(shape));
        node
    }

    /// The group for `piece` if there is one, and its sketch if that was needed.
    fn find(&mut self, class: Class, scope: Scope, piece: &[u8]) -> (Option<usize>, Option<Sketch>) {
        let mut sketch = None;
        let found = self.0.iter_mut().position(|group| {
            // Unrelated long texts do better apart: each has its own words, and they use several cores.
            (group.class, group.scope) == (class, scope)
                && (scope != Scope::LongMembers
                    || sketch
                        .get_or_insert_with(|| Sketch::of(piece))
                        .overlaps(group.sketch.get_or_insert_with(|| Sketch::of(&group.bytes))))
        });
        (found, sketch)
    }
}
