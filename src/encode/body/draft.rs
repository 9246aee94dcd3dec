//! A body as an encoder puts it together, from the inside out.

use crate::format::body::layers::{self, Layer};
use crate::format::body::stream::{Stream, StreamKind};
use crate::format::wire::put_parts;

/// A stream by its place among the coded ones, or among the built ones.
#[derive(Clone, Copy)]
pub enum Source {
    Coded(usize),
    Built(usize),
}

/// How to make some bytes.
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
    /// The next `length` bytes of the source with that number, as [`Draft::compose`] is given them.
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

    pub fn join(mut parts: Vec<Node>) -> Self {
        parts.retain(|part| part.length > 0);
        if parts.len() < 2 {
            return parts.pop().unwrap_or_else(Self::empty);
        }
        let (mut header, lengths) = (Vec::new(), Vec::from_iter(parts.iter().map(|part| part.length)));
        put_parts(&mut header, &lengths);
        Self::layer(layers::JOIN, header, parts, lengths.iter().sum())
    }

    /// Labels are the caller's, and no two nodes of a body have the same.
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

    /// The bytes of its headers, and of those below it.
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
    /// Each takes only from the coded streams, and from the built ones before it.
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
            if maker.length == length {
                return std::mem::replace(maker, Node::empty());
            }
            // What several pieces take from has to be a stream.
            let source =
                if let Action::Take(source) = maker.action { source } else { Source::Built(draft.built.len()) };
            let whole = std::mem::replace(maker, Node { length: maker.length, action: Action::Take(source) });
            if !matches!(whole.action, Action::Take(_)) {
                draft.built.push(whole);
            }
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

    /// Adds the streams of `other`, and returns its root with their new numbers.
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

    /// About the size of its body, for choosing among drafts of the same bytes.
    pub fn size(&self) -> usize {
        /// A stream's line in the table, and its node.
        const STREAM_OVERHEAD: usize = 10;
        let headers: usize = self.built.iter().chain([&self.root]).map(Node::header_bytes).sum();
        headers + self.coded.iter().map(|stream| stream.coded.len() + STREAM_OVERHEAD).sum::<usize>()
    }
}
