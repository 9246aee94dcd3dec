//! Dividing a file into stretches, and finding those at which a scan for records can start.
//!
//! Outlines give the answer where they exist. The rest of the file is read to find it.

use super::prolog::Prolog;
use crate::error::{Error, Result};
use crate::format::frame::map::FrameMap;
use crate::format::index::caveats::Caveats;
use crate::format::index::outline::{Outline, Shape, Structure};
use crate::format::index::outliner::Outliner;
use crate::options::DecodeOptions;
use crate::query::original::{Layout, Original, Region};
use crate::stream::Annexes;
use crate::text::xml::survey::Survey;
use std::io::{Read, Seek};

/// A frame with its regions: its spans if it has an outline, and otherwise its blocks.
pub struct Frame {
    pub map: FrameMap,
    pub outline: Option<Outline>,
    pub caveats: Option<Caveats>,
    pub regions: Vec<Region>,
}

impl Frame {
    pub fn structure(&self) -> Option<&Structure> {
        self.outline.as_ref()?.structure.as_ref()
    }
}

/// The frames of a file. A plain one is a single frame, with regions of `size` bytes.
pub fn frames(mut reader: impl Read + Seek, size: u64) -> Result<Vec<Frame>> {
    let map = match Layout::read(&mut reader)? {
        Layout::Compressed(map) => map,
        Layout::Plain { length } => {
            let region = |number: u64| Region { range: number * size..length.min((number + 1) * size), blocks: None };
            let regions = (0..length.div_ceil(size)).map(region).collect();
            return Ok(vec![Frame { map: FrameMap::default(), outline: None, caveats: None, regions }]);
        }
    };
    if let Some((fault, offset)) = map.fault {
        return Err(fault.in_part(Some(offset)));
    }
    let (mut annexes, mut start) = (Annexes::new(reader), 0);
    let frame = |map: FrameMap| {
        let caveats = annexes.caveats(&map);
        let (outline, spans) = annexes.outline(&map).unzip();
        let mut regions = Vec::new();
        for blocks in spans.unwrap_or_else(|| map.blocks.chunks(1).collect()) {
            let region = Region::of_blocks(start, blocks);
            start = region.range.end;
            regions.extend((region.length() > 0).then_some(region));
        }
        Frame { map, outline, caveats, regions }
    };
    Ok(map.frames.into_iter().map(frame).filter(|frame| !frame.regions.is_empty()).collect())
}

/// A region of the original, and its markup.
pub struct Stretch {
    pub region: Region,
    /// The number of its frame, and of its span in that frame, if the frame's outline can be trusted for it.
    pub span: Option<(usize, usize)>,
    pub shape: Shape,
    /// Whether a record after it may inherit `xml:space="preserve"` from an element that is open at its end.
    pub ends_preserving: bool,
}

/// Applies the `caveats` of these `stretches`. Returns whether they belong to one kind of document.
fn apply(caveats: &Caveats, stretches: &mut [Stretch]) -> bool {
    for (span, stretch) in (0..).zip(stretches) {
        stretch.ends_preserving = caveats.preserving.contains(&span);
    }
    !caveats.has_other_document
}

/// The reading of consecutive regions that have no usable outline.
struct Reading {
    outliner: Outliner,
    survey: Survey,
    /// The number of its first stretch.
    first: usize,
}

impl Reading {
    fn read(
        &mut self,
        reader: impl Read + Seek,
        regions: Vec<Region>,
        options: &DecodeOptions,
    ) -> Result<Vec<Stretch>> {
        let Some(mut all) = regions.first().cloned() else { return Ok(Vec::new()) };
        regions[1..].iter().for_each(|region| all.extend(region));
        let (mut original, mut bytes) = (Original::at(reader, &all, options)?, Vec::new());
        let read = |region: Region| {
            bytes.clear();
            if (original.by_ref().take(region.length()).read_to_end(&mut bytes)? as u64) < region.length() {
                return Err(Error::Truncated);
            }
            let shape = self.outliner.read(&bytes, |seen| self.survey.see(&seen));
            self.survey.end_span();
            Ok(Stretch { region, span: None, shape, ends_preserving: false })
        };
        regions.into_iter().map(read).collect()
    }

    /// Returns whether what it has read can be divided.
    fn finish(self, stretches: &mut [Stretch]) -> bool {
        apply(&self.survey.caveats(), &mut stretches[self.first..]) && !self.outliner.has_given_up
    }
}

/// The stretches of a file whose first document has this `prolog`. `None` if the file has to be read as a whole.
pub fn stretches(
    mut reader: impl Read + Seek,
    frames: &[Frame],
    prolog: &Prolog,
    options: &DecodeOptions,
) -> Result<Option<Vec<Stretch>>> {
    let (mut stretches, mut reading) = (Vec::<Stretch>::new(), None::<Reading>);
    // A frame or a reading knows nothing of the elements that are open where it starts.
    let can_resume = |stretches: &[Stretch]| stretches.last().is_none_or(|last| !last.ends_preserving);
    for (number, frame) in frames.iter().enumerate() {
        // An outline was made without seeing earlier frames, so it is valid only if they end outside any markup.
        let structure = frame.structure().filter(|_| stretches.last().is_none_or(|last| last.shape.ends_in_content));
        // Only if a later frame reads the same either way does it not matter whether it starts a document.
        let reads_alike = structure.map_or(prolog.is_default(), |Structure { prolog: stored, .. }| {
            prolog.dtd.is_none() && !stored.has_document_type && stored.charset == prolog.charset()
        });
        if number > 0 && !reads_alike {
            return Ok(None);
        }
        if let Some(structure) = structure {
            if !reading.take().is_none_or(|reading| reading.finish(&mut stretches)) || !can_resume(&stretches) {
                return Ok(None);
            }
            let first = stretches.len();
            for (span, (region, shape)) in frame.regions.iter().cloned().zip(&structure.shapes).enumerate() {
                stretches.push(Stretch {
                    region,
                    span: Some((number, span)),
                    shape: shape.clone(),
                    ends_preserving: false,
                });
            }
            if !frame.caveats.as_ref().is_none_or(|caveats| apply(caveats, &mut stretches[first..])) {
                return Ok(None);
            }
            continue;
        }
        let mut unread = Vec::new();
        if reading.is_none() {
            // A new outliner must start outside markup, so the stretches after the last such point are read again.
            let known = stretches.iter().rposition(|stretch| stretch.shape.ends_in_content).map_or(0, |last| last + 1);
            unread.extend(stretches.drain(known..).map(|stretch| stretch.region));
            if !can_resume(&stretches) {
                return Ok(None);
            }
        }
        unread.extend_from_slice(&frame.regions);
        let reading = reading.get_or_insert_with(|| {
            let survey = if stretches.is_empty() { Survey::new(prolog.charset()) } else { Survey::resumed() };
            Reading { outliner: Outliner::default(), survey, first: stretches.len() }
        });
        stretches.extend(reading.read(&mut reader, unread, options)?);
    }
    Ok(reading.is_none_or(|reading| reading.finish(&mut stretches)).then_some(stretches))
}
