//! A body before it is written: coded streams, and recipe nodes that are assembled from the innermost layer outwards.

use crate::format::body::layers::{self, Layer};
use crate::format::body::stream::{Stream, StreamKind};
use crate::format::wire::put_parts;

/// A stream, by its index among the coded streams or among the built ones.
#[derive(Clone, Copy)]
pub enum Source {
    Coded(usize),
    Built(usize),
}

/// A node of the recipe: how a decoder makes `length` bytes.
pub struct Node {
    pub length: usize,
    pub(super) action: Action,
}

pub(super) enum Action {
    Take(Source),
    Undo {
        layer: Layer,
        header: Vec<u8>,
        inputs: Vec<Node>,
    },
    /// A node that a later one may repeat, by this label.
    Labelled(usize, Box<Node>),
    Repeat(usize),
}

impl Node {
    /// Takes the next `length` bytes of a source. `source` is its index in the list given to [`Draft::compose`].
    pub fn take(source: usize, length: usize) -> Self {
        Self { length, action: Action::Take(Source::Coded(source)) }
    }

    /// No bytes, which take no room in a recipe.
    pub fn empty() -> Self {
        Self { length: 0, action: Action::Undo { layer: layers::JOIN, header: Vec::new(), inputs: Vec::new() } }
    }

    pub fn layer(layer: Layer, header: Vec<u8>, inputs: Vec<Node>, length: usize) -> Self {
        Self { length, action: Action::Undo { layer, header, inputs } }
    }

    /// Concatenates `parts`. The join layer is used only if two or more of them are not empty.
    pub fn join(mut parts: Vec<Node>) -> Self {
        parts.retain(|part| part.length > 0);
        if parts.len() < 2 {
            return parts.pop().unwrap_or_else(Self::empty);
        }
        let (mut header, lengths) = (Vec::new(), Vec::from_iter(parts.iter().map(|part| part.length)));
        put_parts(&mut header, &lengths);
        Self::layer(layers::JOIN, header, parts, lengths.iter().sum())
    }

    /// Lets [`Node::repeat`] refer to this node. The caller keeps labels unique within a body.
    pub fn labelled(self, label: usize) -> Self {
        Self { length: self.length, action: Action::Labelled(label, Box::new(self)) }
    }

    pub fn repeat(label: usize, length: usize) -> Self {
        Self { length, action: Action::Repeat(label) }
    }

    /// Replaces each take by what `replace` makes of its source and length.
    fn replace_takes(&mut self, replace: &mut impl FnMut(Source, usize) -> Self) {
        match &mut self.action {
            Action::Take(source) => *self = replace(*source, self.length),
            Action::Undo { inputs, .. } => inputs.iter_mut().for_each(|input| input.replace_takes(replace)),
            Action::Labelled(_, node) => node.replace_takes(replace),
            Action::Repeat(_) => {}
        }
    }

    /// The total size of the layer headers in this node and below it.
    pub(super) fn header_bytes(&self) -> usize {
        match &self.action {
            Action::Undo { header, inputs, .. } => header.len() + inputs.iter().map(Self::header_bytes).sum::<usize>(),
            Action::Labelled(_, node) => node.header_bytes(),
            Action::Take(_) | Action::Repeat(_) => 0,
        }
    }
}

pub struct Draft {
    pub(super) root: Node,
    pub(super) coded: Vec<Stream<'static>>,
    /// Each built stream takes only from the coded streams, and from the built streams before it.
    pub(super) built: Vec<Node>,
}

impl Draft {
    pub fn of_stream(stream: Stream<'static>) -> Self {
        Self { root: Node::take(0, stream.length), coded: vec![stream], built: Vec::new() }
    }

    /// A draft whose `root` takes all the bytes that each of `sources` makes.
    pub fn compose(mut root: Node, sources: Vec<Draft>) -> Self {
        let mut draft = Self { root: Node::empty(), coded: Vec::new(), built: Vec::new() };
        let mut makers: Vec<Node> = sources.into_iter().map(|source| draft.absorb(source)).collect();
        root.replace_takes(&mut |source, length| {
            let Source::Coded(number) = source else { unreachable!("a caller has no built streams") };
            let maker = &mut makers[number];
            // A source that is taken in one piece is inlined in place of the take.
            if maker.length == length {
                return std::mem::replace(maker, Node::empty());
            }
            // Several pieces can only take from a stream. If the source has layers, its first take makes it a built stream.
            let source = match maker.action {
                Action::Take(stream) => stream,
                _ => {
                    let stream = Source::Built(draft.built.len());
                    let take = Node { length: maker.length, action: Action::Take(stream) };
                    draft.built.push(std::mem::replace(maker, take));
                    stream
                }
            };
            Node { length, action: Action::Take(source) }
        });
        Self { root, ..draft }
    }

    /// A draft of the bytes of `parts`, one after another.
    pub fn join(parts: Vec<Draft>) -> Self {
        let takes = parts.iter().enumerate().map(|(number, part)| Node::take(number, part.root.length));
        Self::compose(Node::join(takes.collect()), parts)
    }

    /// A draft of `length` bytes that undoes `layer` on this one.
    pub fn under(self, layer: Layer, header: Vec<u8>, length: usize) -> Self {
        Self { root: Node::layer(layer, header, vec![self.root], length), ..self }
    }

    /// Adds the streams of `other`, and returns its root, renumbered to match.
    fn absorb(&mut self, mut other: Self) -> Node {
        let (coded, built) = (self.coded.len(), self.built.len());
        let mut renumber = |source, length| {
            let source = match source {
                Source::Coded(number) => Source::Coded(coded + number),
                Source::Built(number) => Source::Built(built + number),
            };
            Node { length, action: Action::Take(source) }
        };
        other.built.iter_mut().chain([&mut other.root]).for_each(|node| node.replace_takes(&mut renumber));
        self.coded.append(&mut other.coded);
        self.built.append(&mut other.built);
        other.root
    }

    pub fn kinds(&self) -> impl Iterator<Item = StreamKind> {
        self.coded.iter().map(|stream| stream.kind)
    }

    /// An estimate of its body's size, for choosing among drafts of the same bytes.
    pub fn size(&self) -> usize {
        /// The bytes of a stream's entry in the table, and of its node.
        const STREAM_OVERHEAD: usize = 10;
        let headers: usize = self.built.iter().chain([&self.root]).map(Node::header_bytes).sum();
        headers + self.coded.iter().map(|stream| stream.coded.len() + STREAM_OVERHEAD).sum::<usize>()
    }
}
