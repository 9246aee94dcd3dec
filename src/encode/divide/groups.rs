//! Gathering the pieces that will share a stream.

use crate::encode::body::draft::Node;
use crate::encode::levels::MAX_DOCUMENT;
use crate::format::choice::Language;
use crate::format::method::media::{MediaModel, Shape};
use ahash::AHashSet;
use std::borrow::Cow;
use std::ops::Range;

/// What a piece contains. Only pieces of the same class share a stream.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// The headers of an archive.
    Headers,
    /// Data that looks compressed already.
    Noise,
    Binary,
    /// XML. `is_binary` means that it is in an encoding which slabik does not decode, such as Shift_JIS.
    Xml {
        is_binary: bool,
    },
    /// The markup of office documents, with their text still in it.
    Markup,
    /// Fonts, pictures and the like, which have models of their own.
    Media(MediaModel),
    /// Text that has not yet been examined for languages and word wrap.
    Prose,
    /// Text that is ready for a method, in this language or one that is yet to be detected.
    Text(Option<Language>),
}

/// What decides how much of a group gets the slower method, `model`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Its own length, as if it were a file.
    Alone,
    /// The length of the whole that it was taken out of.
    Within(usize),
    /// Its pieces are short files, each of which would get `model` if it were compressed alone.
    Folder,
    /// Its pieces are long files that have much in common. In other respects it is like `Alone`.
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

/// Pieces of one class and scope, concatenated.
pub struct Group<'a> {
    pub class: Class,
    pub scope: Scope,
    pub bytes: Cow<'a, [u8]>,
    /// Where each piece ends.
    pub ends: Vec<usize>,
    /// The shape of each piece, if they are pictures.
    pub shapes: Vec<Shape>,
    /// A sketch of its bytes, computed when another long member is first compared with it.
    sketch: Option<Sketch>,
}

impl Group<'_> {
    /// The same group, with its bytes copied unless they lie in `block`.
    pub fn borrowing_only(self, block: &[u8]) -> Group<'_> {
        let Self { class, scope, bytes, ends, shapes, sketch: _ } = self;
        let bytes = match bytes.first().and_then(|first| block.element_offset(first)) {
            Some(start) => block[start..start + bytes.len()].into(),
            None => bytes.into_owned().into(),
        };
        Group { class, scope, bytes, ends, shapes, sketch: None }
    }

    /// The range of bytes of the piece with this number.
    pub fn piece(&self, number: usize) -> Range<usize> {
        self.span(number..number + 1)
    }

    /// The range of bytes of several consecutive pieces.
    pub fn span(&self, pieces: Range<usize>) -> Range<usize> {
        let start = |number: usize| number.checked_sub(1).map_or(0, |before| self.ends[before]);
        start(pieces.start)..start(pieces.end)
    }

    /// Divides the pieces, by number, into shares of about equal length. Only a long piece makes a share exceed `limit`
    /// by much.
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

/// The hashes of samples of a text. Their positions are content-defined, so similar texts yield the same samples.
struct Sketch(AHashSet<u32>);

impl Sketch {
    const SAMPLE_BYTES: usize = 128;

    fn of(bytes: &[u8]) -> Self {
        // A sample starts where the top 10 bits of a hash have one given value: at about one position in 1,024.
        let is_picked = |start: &[u8; 8]| u64::from_le_bytes(*start).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 54 == 1;
        let (mut hashes, mut rest) = (AHashSet::new(), bytes);
        while let Some(at) = rest.array_windows().position(is_picked) {
            let (sample, after) = rest[at..].split_at(Self::SAMPLE_BYTES.min(rest.len() - at));
            hashes.insert(crc32fast::hash(sample));
            rest = after;
        }
        Self(hashes)
    }

    /// Whether more than a quarter of `self` is in `other`. Sharing a stream then gains more than it costs.
    fn overlaps(&self, other: &Self) -> bool {
        4 * self.0.intersection(&other.0).count() > self.0.len()
    }
}

#[derive(Default)]
pub struct Groups<'a>(pub Vec<Group<'a>>);

impl<'a> Groups<'a> {
    /// Appends a piece to the group that it belongs in, and returns the recipe node that takes it from there.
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
        let class = Class::Media(MediaModel::Pictures);
        let node = self.add(class, Scope::Folder, pixels);
        self.0.iter_mut().filter(|group| group.class == class).for_each(|group| group.shapes.push(shape));
        node
    }

    /// The index of the group for `piece` if there is one, and the piece's sketch if it had to be computed.
    fn find(&mut self, class: Class, scope: Scope, piece: &[u8]) -> (Option<usize>, Option<Sketch>) {
        let mut sketch = None;
        let found = self.0.iter_mut().position(|group| {
            if (group.class, group.scope) != (class, scope) {
                return false;
            }
            if scope != Scope::LongMembers {
                return true;
            }
            // Unrelated long texts do better apart: each has its own words, and they use several cores.
            let known = group.sketch.get_or_insert_with(|| Sketch::of(&group.bytes));
            sketch.get_or_insert_with(|| Sketch::of(piece)).overlaps(known)
        });
        (found, sketch)
    }
}
