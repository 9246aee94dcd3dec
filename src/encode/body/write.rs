//! Writing a draft as a body: in the short form or the long one (docs/format.md, "Block body").

use super::draft::{Action, Draft, Node, Source};
use crate::error::Result;
use crate::format::body::coding::Coding;
use crate::format::body::layers;
use crate::format::body::limits::held_unit;
use crate::format::body::read::{Body, LONG, OPENED, SHORT_CODINGS};
use crate::format::body::recipe::{FIRST_TAKE, REPEAT, Recipe};
use crate::format::body::stream::Stream;
use crate::format::wire::{put_section, put_size, put_varint, zigzag};
use ahash::AHashMap;

#[derive(Default)]
struct RecipeWriter {
    recipe: Vec<u8>,
    precoded: Vec<u8>,
    coded_streams: usize,
    /// Nodes are numbered in post-order: each after its inputs.
    node_count: i64,
    /// The number of the node with each label.
    labelled: AHashMap<usize, i64>,
    last_repeated: i64,
}

impl RecipeWriter {
    /// Writes `node`, which is not empty, and returns its number.
    fn write(&mut self, node: &Node) -> i64 {
        debug_assert!(node.length > 0);
        match &node.action {
            &Action::Take(Source::Coded(stream)) => put_varint(&mut self.recipe, FIRST_TAKE + stream as u64),
            &Action::Take(Source::Built(stream)) => {
                put_varint(&mut self.recipe, FIRST_TAKE + (self.coded_streams + stream) as u64);
            }
            Action::Undo { layer, header, inputs } => {
                self.recipe.push(layer.number);
                let headers = if layer.is_precoded { &mut self.precoded } else { &mut self.recipe };
                headers.extend_from_slice(header);
                for input in inputs.iter().filter(|input| input.length > 0) {
                    self.write(input);
                }
            }
            Action::Labelled(label, node) => {
                let number = self.write(node);
                self.labelled.insert(*label, number);
                return number;
            }
            Action::Repeat(label) => {
                let number = self.labelled[label];
                put_varint(&mut self.recipe, REPEAT);
                put_varint(&mut self.recipe, zigzag(number - std::mem::replace(&mut self.last_repeated, number)));
                return number;
            }
        }
        self.node_count += 1;
        self.node_count - 1
    }
}

/// The least length of a block whose [`held_unit`] is large enough for one byte to state `held` bytes.
fn least_length_to_hold(held: u64) -> usize {
    usize::try_from(held.saturating_sub(1) / u64::from(u8::MAX) * 4).unwrap_or(usize::MAX)
}

/// The coded size is left out where a decoder can infer it: for a stored stream, and for the last one.
fn put_stream(out: &mut Vec<u8>, stream: &Stream, is_last: bool) {
    out.push(stream.coding.number());
    put_size(out, stream.length);
    if !is_last && stream.coding != Coding::Plain {
        put_size(out, stream.coded.len());
    }
    out.extend_from_slice(&stream.coded);
}

impl Draft {
    /// The short body, if this is at most one stream under some of the short form's layers.
    pub fn to_short(&self) -> Option<Vec<u8>> {
        let (mut body, mut node) = (vec![0], &self.root);
        for (short, bit) in layers::SHORT {
            if let Action::Undo { layer, header, inputs } = &node.action
                && layer.number == short.number
            {
                body[0] |= bit;
                body.extend_from_slice(header);
                node = &inputs[0];
            }
        }
        match (&node.action, &self.coded[..]) {
            (_, []) if node.length == 0 => {}
            (Action::Take(Source::Coded(_)), [stream]) if stream.coding.number() < SHORT_CODINGS => {
                body[0] |= stream.coding.number();
                body.extend_from_slice(&stream.coded);
            }
            _ => return None,
        }
        Some(body)
    }

    /// The long body of a block that has inflated `opened` bytes, or `None` if it would exceed a limit
    /// of the format. `code` compresses the recipe.
    pub fn to_long(
        &self,
        opened: usize,
        code: impl FnOnce(&[u8]) -> Result<Stream<'static>>,
    ) -> Result<Option<Vec<u8>>> {
        let mut writer = RecipeWriter { coded_streams: self.coded.len(), ..RecipeWriter::default() };
        put_size(&mut writer.recipe, self.built.len());
        for built in &self.built {
            put_size(&mut writer.recipe, built.length);
            writer.write(built);
        }
        writer.write(&self.root);

        let (length, lengths) = (self.root.length, Vec::from_iter(self.coded.iter().map(|stream| stream.length)));
        // The decoder's own parser checks the limits, and works out the held bytes.
        let Ok(recipe) = Recipe::read(&writer.recipe, &writer.precoded, &lengths, length, opened) else {
            return Ok(None);
        };
        // A JPEG with few bytes per pixel holds more than one byte can state. Overstating `opened` enlarges the unit.
        let opened = opened.max(least_length_to_hold(recipe.cost().held).saturating_sub(length));
        let Ok(held) = u8::try_from(recipe.cost().held.div_ceil(held_unit(length + opened))) else { return Ok(None) };

        let mut body = vec![if opened == 0 { LONG } else { OPENED }];
        if opened > 0 {
            put_size(&mut body, opened);
        }
        body.push(held);
        put_stream(&mut body, &code(&writer.recipe)?, false);
        put_section(&mut body, &writer.precoded);
        put_size(&mut body, self.coded.len());
        for (number, stream) in (1..).zip(&self.coded) {
            body.push(stream.kind.0);
            put_stream(&mut body, stream, number == self.coded.len());
        }
        let is_within_limits = Body::read(&body, length).is_ok();
        Ok(is_within_limits.then_some(body))
    }
}
