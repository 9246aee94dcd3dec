//! Reading a recipe, checking it against the limits, and following it (docs/format.md, "Recipe").

use super::layers::{self, Layer};
use super::limits::{LAYER_WORK, MAX_DEPTH, MAX_NODES, MAX_STREAMS, TAKE_WORK, max_stream_bytes, max_work};
use crate::error::{Error, Result, check};
use crate::format::layer::Undo;
use crate::format::wire::{Reader, unzigzag};

/// A node starts with a code: `REPEAT`, a layer's number, or `FIRST_TAKE` plus the index of a stream.
pub const REPEAT: u64 = 0;
pub const FIRST_TAKE: u64 = 64;

enum Action<'a> {
    Take {
        stream: usize,
        start: usize,
    },
    /// An empty input has no node, and is `None`.
    Undo {
        number: u8,
        layer: Box<dyn Undo + 'a>,
        inputs: Vec<Option<u32>>,
    },
}

/// The cost of building a node and everything below it.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    depth: usize,
    work: u64,
    /// The most bytes that are held as inputs of layers at one time.
    pub held: u64,
}

impl Cost {
    fn of_take(length: usize) -> Self {
        Self { depth: 0, work: TAKE_WORK + length as u64, held: 0 }
    }

    /// For a layer that makes `length` bytes from inputs of these lengths and costs.
    fn of_layer(length: usize, inputs: impl Iterator<Item = (usize, Self)>) -> Self {
        let (mut cost, mut input_bytes) = (Self { work: LAYER_WORK + length as u64, ..Self::default() }, 0);
        for (length, input) in inputs {
            cost = cost.then(input);
            input_bytes += length as u64;
        }
        Self { depth: cost.depth + 1, held: cost.held.saturating_add(input_bytes), ..cost }
    }

    /// Adds the cost of a JPEG. A pixel has up to three DCT coefficients, of two bytes each.
    fn with_pixels(self, pixels: usize) -> Self {
        Self {
            work: self.work.saturating_add(pixels as u64 / 8),
            held: self.held.saturating_add(6 * pixels as u64),
            ..self
        }
    }

    /// For building one thing and then another.
    fn then(self, next: Self) -> Self {
        Self {
            depth: self.depth.max(next.depth),
            work: self.work.saturating_add(next.work),
            held: self.held.max(next.held),
        }
    }
}

struct Node<'a> {
    length: usize,
    cost: Cost,
    action: Action<'a>,
}

/// How to make a block from its decoded streams.
#[derive(Default)]
pub struct Recipe<'a> {
    /// In post-order: each node comes after its inputs.
    nodes: Vec<Node<'a>>,
    /// The node of each built stream, and last the node of the whole block.
    roots: Vec<u32>,
    /// Some node is built more than once, so its bytes cannot be moved out of their stream.
    reuses_nodes: bool,
}

struct Parser<'a> {
    recipe: Recipe<'a>,
    input: Reader<'a>,
    precoded: Reader<'a>,
    /// For each stream so far, the part that has not been taken.
    untaken: Vec<std::ops::Range<usize>>,
    /// A repeat names its node relative to the one that the previous repeat named.
    last_repeated: i64,
    /// The block's length plus its opened bytes, on which the limits are based.
    block_length: usize,
}

impl<'a> Parser<'a> {
    /// Reads a node that makes `length` bytes and is nested in `depth` layers, and returns its index.
    fn node(&mut self, length: usize, depth: usize) -> Result<u32> {
        check(length <= max_stream_bytes(self.block_length), "a piece is too long")?;
        check(self.recipe.nodes.len() < MAX_NODES, "a recipe has too many pieces")?;
        let id = match self.input.varint()? {
            REPEAT => self.repeat(length)?,
            code @ FIRST_TAKE.. => self.take(code - FIRST_TAKE, length)?,
            number => self.layer(layers::numbered(number)?, length, depth)?,
        };
        let cost = self.recipe.nodes[id as usize].cost;
        check(depth + cost.depth <= MAX_DEPTH, "a recipe is nested too deeply")?;
        check(cost.work <= max_work(self.block_length), "a recipe asks for too much work")?;
        Ok(id)
    }

    fn repeat(&mut self, length: usize) -> Result<u32> {
        self.last_repeated = self.last_repeated.wrapping_add(unzigzag(self.input.varint()?));
        let node = usize::try_from(self.last_repeated).ok().and_then(|id| self.recipe.nodes.get(id));
        check(node.is_some_and(|node| node.length == length), "a recipe repeats a piece that is not there")?;
        self.recipe.reuses_nodes = true;
        Ok(self.last_repeated as u32)
    }

    fn take(&mut self, stream: u64, length: usize) -> Result<u32> {
        let stream = usize::try_from(stream).unwrap_or(usize::MAX);
        let untaken = self.untaken.get_mut(stream).filter(|untaken| untaken.len() >= length);
        let untaken = untaken.ok_or(Error::Damaged("a recipe takes more than a stream has"))?;
        untaken.start += length;
        Ok(self.recipe.push_take(stream, untaken.start - length, length))
    }

    fn layer(&mut self, layer: Layer, length: usize, depth: usize) -> Result<u32> {
        check(depth < MAX_DEPTH, "a recipe is nested too deeply")?;
        let headers = if layer.is_precoded { &mut self.precoded } else { &mut self.input };
        let unread = headers.rest().len();
        let undo = (layer.read)(headers, length)?;
        // The header counts as work, because each repeat of this node decodes it again, however few bytes it makes.
        let header_work = (unread - headers.rest().len()) as u64;
        let input = |length: usize| (length > 0).then(|| self.node(length, depth + 1)).transpose();
        let inputs = undo.input_lengths().into_iter().map(input).collect::<Result<_>>()?;
        let id = self.recipe.push_layer(layer, undo, inputs, length);
        let cost = &mut self.recipe.nodes[id as usize].cost;
        cost.work = cost.work.saturating_add(header_work);
        Ok(id)
    }
}

impl<'a> Recipe<'a> {
    /// Reads the recipe of a block of `length` bytes and `opened` inflated bytes. `streams` has the coded streams' lengths.
    pub fn read(bytes: &'a [u8], precoded: &'a [u8], streams: &[usize], length: usize, opened: usize) -> Result<Self> {
        let mut parser = Parser {
            recipe: Self::default(),
            input: Reader::new(bytes),
            precoded: Reader::new(precoded),
            untaken: streams.iter().map(|&length| 0..length).collect(),
            last_repeated: 0,
            block_length: length + opened,
        };
        let built_count = parser.input.size(MAX_STREAMS)?;
        // The built streams come first, each usable by all that follow, and the block itself is last.
        for index in 0..=built_count {
            let length =
                if index < built_count { parser.input.size(max_stream_bytes(length + opened))? } else { length };
            let root = parser.node(length, 0)?;
            parser.recipe.roots.push(root);
            parser.untaken.extend((index < built_count).then_some(0..length));
        }
        check(parser.input.rest().is_empty() && parser.precoded.rest().is_empty(), "a recipe has bytes left over")?;
        check(parser.untaken.iter().all(|untaken| untaken.is_empty()), "a stream has bytes left over")?;
        check(parser.recipe.nodes.len() <= MAX_NODES, "a recipe has too many pieces")?;
        check(parser.recipe.cost().work <= max_work(length + opened), "a recipe asks for too much work")?;
        Ok(parser.recipe)
    }

    /// Reads the layers that the `first` byte of a short body announces. Returns them as a
    /// recipe, with the length of its one stream.
    pub fn read_short(first: u8, input: &mut Reader<'a>, mut length: usize) -> Result<(Self, usize)> {
        let mut outer = Vec::new();
        for (layer, _) in layers::SHORT.into_iter().filter(|(_, bit)| first & bit != 0) {
            let undo = (layer.read)(input, length)?;
            let inner_length = undo.input_lengths()[0];
            outer.push((layer, undo, std::mem::replace(&mut length, inner_length)));
        }
        let mut recipe = Self::default();
        let mut root = recipe.push_take(0, 0, length);
        for (layer, undo, length) in outer.into_iter().rev() {
            root = recipe.push_layer(layer, undo, vec![Some(root)], length);
        }
        recipe.roots.push(root);
        Ok((recipe, length))
    }

    fn push_take(&mut self, stream: usize, start: usize, length: usize) -> u32 {
        self.nodes.push(Node { length, cost: Cost::of_take(length), action: Action::Take { stream, start } });
        self.nodes.len() as u32 - 1
    }

    fn push_layer(&mut self, layer: Layer, undo: Box<dyn Undo + 'a>, inputs: Vec<Option<u32>>, length: usize) -> u32 {
        let nodes = inputs.iter().flatten().map(|&input| &self.nodes[input as usize]);
        let cost = Cost::of_layer(length, nodes.map(|node| (node.length, node.cost))).with_pixels(undo.pixels());
        self.nodes.push(Node { length, cost, action: Action::Undo { number: layer.number, layer: undo, inputs } });
        self.nodes.len() as u32 - 1
    }

    /// The cost of the whole block. Built streams are held throughout.
    pub fn cost(&self) -> Cost {
        let roots = || self.roots.iter().map(|&root| &self.nodes[root as usize]);
        let cost = roots().fold(Cost::default(), |cost, root| cost.then(root.cost));
        let built: u64 = roots().rev().skip(1).map(|root| root.length as u64).sum();
        Cost { held: cost.held + built, ..cost }
    }

    /// Each use of `layer`, with the bytes that it makes.
    pub fn uses_of(&self, layer: Layer) -> impl Iterator<Item = (&dyn Undo, usize)> {
        self.nodes.iter().filter_map(move |node| match &node.action {
            Action::Undo { number, layer: undo, .. } if *number == layer.number => Some((&**undo, node.length)),
            _ => None,
        })
    }

    /// Makes the block from its coded streams, once they are decoded.
    pub fn build(&self, mut streams: Vec<Vec<u8>>) -> Result<Vec<u8>> {
        for &root in &self.roots {
            let built = self.build_node(root, &mut streams)?;
            streams.push(built);
        }
        Ok(streams.pop().unwrap_or_default())
    }

    fn build_node(&self, id: u32, streams: &mut [Vec<u8>]) -> Result<Vec<u8>> {
        let Node { length, action, .. } = &self.nodes[id as usize];
        match action {
            // The only piece of a stream is not copied.
            &Action::Take { stream, .. } if streams[stream].len() == *length && !self.reuses_nodes => {
                Ok(std::mem::take(&mut streams[stream]))
            }
            &Action::Take { stream, start } => Ok(streams[stream][start..start + length].to_vec()),
            Action::Undo { layer, inputs, .. } => {
                let input = |input: &Option<u32>| input.map_or(Ok(Vec::new()), |id| self.build_node(id, streams));
                let bytes = layer.undo(inputs.iter().map(input).collect::<Result<_>>()?, *length)?;
                check(bytes.len() == *length, "a piece is not as long as it says")?;
                Ok(bytes)
            }
        }
    }
}
