//! A file as the stretches between which a scan of records can start, from its outlines or by reading it.

use super::original::{Layout, Original, Region};
use crate::error::{Error, Result};
use crate::format::frame::map::FrameMap;
use crate::format::index::outline::{Balance, Outline, Shape};
use crate::format::index::outliner::Outliner;
use crate::options::DecodeOptions;
use crate::stream::Annexes;
use std::io::{Read, Seek};

/// A frame with its regions: its spans if it has an outline, and else its blocks.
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

/// A region, and what it does to the records of one name.
pub struct Stretch {
    pub region: Region,
    /// The numbers of its frame and of its span there, if the frame's own word on it holds.
    pub span: Option<(usize, usize)>,
    ends_in_content: bool,
    pub balance: Balance,
    /// The elements of that name that are open where it starts.
    pub depth: u64,
    /// Whether a scan that starts with it finds the same records as one from the start of the file.
    pub is_entry: bool,
}

impl Stretch {
    fn new(region: Region, span: Option<(usize, usize)>, shape: &Shape, name: &[u8]) -> Self {
        let (ends_in_content, balance) = (shape.ends_in_content, shape.balance(name));
        Self { region, span, ends_in_content, balance, depth: 0, is_entry: true }
    }
}

/// Reads `regions`, which follow each other, to learn what no outline tells.
fn survey(
    reader: impl Read + Seek,
    regions: Vec<Region>,
    outliner: &mut Outliner,
    name: &[u8],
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
        Ok(Stretch::new(region, None, &outliner.read(&bytes, |_| {}), name))
    };
    regions.into_iter().map(read).collect()
}

/// The stretches of a file for the records whose tags have that `name`.
pub fn stretches(
    mut reader: impl Read + Seek,
    frames: &[Frame],
    name: &[u8],
    options: &DecodeOptions,
) -> Result<Vec<Stretch>> {
    let (mut stretches, mut outliner) = (Vec::<Stretch>::new(), None);
    for (number, frame) in frames.iter().enumerate() {
        // An outline was made without the frames before, so it holds only if they end outside any tag or comment.
        let structure = frame.outline.as_ref().and_then(|outline| outline.structure.as_ref());
        if let Some(structure) = structure.filter(|_| stretches.last().is_none_or(|last| last.ends_in_content)) {
            for (span, (region, shape)) in frame.regions.iter().zip(&structure.shapes).enumerate() {
                stretches.push(Stretch::new(region.clone(), Some((number, span)), shape, name));
            }
            outliner = None;
            continue;
        }
        let mut unread = Vec::new();
        if outliner.is_none() {
            let known = stretches.iter().rposition(|stretch| stretch.ends_in_content).map_or(0, |last| last + 1);
            unread.extend(stretches.drain(known..).map(|stretch| stretch.region));
        }
        unread.extend_from_slice(&frame.regions);
        if !unread.is_empty() {
            let outliner = outliner.get_or_insert_with(|| Outliner::for_name(name));
            stretches.extend(survey(&mut reader, unread, outliner, name, options)?);
        }
    }
    for number in 1..stretches.len() {
        let Stretch { depth, balance: before, ends_in_content, .. } = stretches[number - 1];
        let own = &mut stretches[number];
        own.depth = depth.saturating_sub(before.closes).saturating_add(before.opens);
        // Within a record, a scan would take an element of the same name for another.
        own.is_entry =
            ends_in_content && (own.depth == 0 || own.balance.closes >= own.depth && !own.balance.has_nested);
    }
    Ok(stretches)
}
