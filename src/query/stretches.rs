//! Dividing a file into stretches, and finding those at which a scan for records can start.
//!
//! Outlines give the answer where they exist. The rest of the file is read to find it.

use super::original::{Layout, Original, Region};
use crate::error::{Error, Result};
use crate::format::frame::map::FrameMap;
use crate::format::index::outline::{Balance, Outline, Shape};
use crate::format::index::outliner::Outliner;
use crate::options::DecodeOptions;
use crate::stream::Annexes;
use std::io::{Read, Seek};

/// A frame with its regions: its spans if it has an outline, and otherwise its blocks.
pub struct Frame {
    pub map: FrameMap,
    pub outline: Option<Outline>,
    pub regions: Vec<Region>,
}

/// The frames of a file. A plain one is a single frame, with regions of `size` bytes.
pub fn frames(mut reader: impl Read + Seek, size: u64) -> Result<Vec<Frame>> {
    let map = match Layout::read(&mut reader)? {
        Layout::Compressed(map) => map,
        Layout::Plain { length } => {
            let region = |number: u64| Region { range: number * size..length.min((number + 1) * size), blocks: None };
            let regions = (0..length.div_ceil(size)).map(region).collect();
            return Ok(vec![Frame { map: FrameMap::default(), outline: None, regions }]);
        }
    };
    if let Some((fault, offset)) = map.fault {
        return Err(fault.in_part(Some(offset)));
    }
    let (mut annexes, mut start) = (Annexes::new(reader), 0);
    let frame = |map: FrameMap| {
        let (outline, spans) = annexes.outline(&map).unzip();
        let mut regions = Vec::new();
        for blocks in spans.unwrap_or_else(|| map.blocks.chunks(1).collect()) {
            let region = Region::of_blocks(start, blocks);
            start = region.range.end;
            regions.extend((region.length() > 0).then_some(region));
        }
        Frame { map, outline, regions }
    };
    Ok(map.frames.into_iter().map(frame).filter(|frame| !frame.regions.is_empty()).collect())
}

/// How the elements of one name nest in a stretch.
#[derive(Clone, Copy)]
pub struct Nesting {
    /// How many are open where the stretch starts.
    pub depth: u64,
    pub balance: Balance,
}

impl Nesting {
    fn depth_at_end(self) -> u64 {
        self.depth.saturating_sub(self.balance.closes).saturating_add(self.balance.opens)
    }

    /// Whether the inherited elements all end in the stretch before another of their name starts. Otherwise a scan
    /// would take a nested element for a record.
    fn allows_entry(self) -> bool {
        self.depth == 0 || self.balance.closes >= self.depth && !self.balance.has_nested
    }
}

/// A region of the original, and how the wanted elements nest in it.
pub struct Stretch {
    pub region: Region,
    /// The number of its frame, and of its span in that frame, if the frame's outline can be trusted for it.
    pub span: Option<(usize, usize)>,
    ends_in_content: bool,
    /// One for each name.
    pub nestings: Vec<Nesting>,
    /// Whether a scan that starts here finds the same records as one from the start of the file.
    pub is_entry: bool,
}

impl Stretch {
    fn new(region: Region, span: Option<(usize, usize)>, shape: &Shape, names: &[Vec<u8>]) -> Self {
        let nestings = names.iter().map(|name| Nesting { depth: 0, balance: shape.balance(name) }).collect();
        Self { region, span, ends_in_content: shape.ends_in_content, nestings, is_entry: true }
    }
}

/// Makes stretches of consecutive `regions` that have no usable outline, by reading them.
fn read_stretches(
    reader: impl Read + Seek,
    regions: Vec<Region>,
    outliner: &mut Outliner,
    names: &[Vec<u8>],
    options: &DecodeOptions,
) -> Result<Vec<Stretch>> {
    let mut all = regions[0].clone();
    regions[1..].iter().for_each(|region| all.extend(region));
    let (mut original, mut bytes) = (Original::at(reader, &all, options)?, Vec::new());
    let read = |region: Region| {
        bytes.clear();
        if (original.by_ref().take(region.length()).read_to_end(&mut bytes)? as u64) < region.length() {
            return Err(Error::Truncated);
        }
        Ok(Stretch::new(region, None, &outliner.read(&bytes, |_| {}), names))
    };
    regions.into_iter().map(read).collect()
}

/// The stretches of a file, for the records whose tags have these `names`.
pub fn stretches(
    mut reader: impl Read + Seek,
    frames: &[Frame],
    names: &[Vec<u8>],
    options: &DecodeOptions,
) -> Result<Vec<Stretch>> {
    let (mut stretches, mut outliner) = (Vec::<Stretch>::new(), None);
    for (number, frame) in frames.iter().enumerate() {
        // An outline was made without seeing earlier frames, so it is valid only if they end outside any markup.
        let structure = frame.outline.as_ref().and_then(|outline| outline.structure.as_ref());
        if let Some(structure) = structure.filter(|_| stretches.last().is_none_or(|last| last.ends_in_content)) {
            for (span, (region, shape)) in frame.regions.iter().zip(&structure.shapes).enumerate() {
                stretches.push(Stretch::new(region.clone(), Some((number, span)), shape, names));
            }
            outliner = None;
            continue;
        }
        let mut unread = Vec::new();
        if outliner.is_none() {
            // A new outliner must start outside markup, so the stretches after the last such point are read again.
            let known = stretches.iter().rposition(|stretch| stretch.ends_in_content).map_or(0, |last| last + 1);
            unread.extend(stretches.drain(known..).map(|stretch| stretch.region));
        }
        unread.extend_from_slice(&frame.regions);
        if !unread.is_empty() {
            let outliner = outliner.get_or_insert_with(|| Outliner::for_names(names));
            stretches.extend(read_stretches(&mut reader, unread, outliner, names, options)?);
        }
    }
    for number in 1..stretches.len() {
        let [previous, stretch] = &mut stretches[number - 1..=number] else { unreachable!() };
        for (nesting, before) in stretch.nestings.iter_mut().zip(&previous.nestings) {
            nesting.depth = before.depth_at_end();
        }
        stretch.is_entry = previous.ends_in_content && stretch.nestings.iter().all(|nesting| nesting.allows_entry());
    }
    Ok(stretches)
}
