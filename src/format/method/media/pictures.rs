//! Pictures, pixel by pixel (docs/format-media.md, "Pictures").
//!
//! Those in documents are mostly drawings and screens, where a pixel is just what it was at a like
//! place before. So a few such *candidates* are asked about first, and a residual is the last resort.

use super::Shape;
use super::candidates::{Candidates, Record, SOURCES};
use super::predictor::Odds;
use super::residuals::{Around, Errors, Residuals};
use crate::error::Result;
use crate::format::entropy::logistic::hash;
use crate::format::entropy::range::Coder;
use crate::format::wire::bit_length;
use crate::system::cpu::accelerated;

/// How many neighbourhoods are looked up.
const TABLES: usize = 3;
/// Rows have so many columns of zeros on each side.
const MARGIN: usize = 2;
/// Rows are coded in strips of at most so many pixels, which bounds what is kept for each column.
const MAX_WIDTH: usize = 1 << 15;

/// What is kept of a pixel for those below it.
#[derive(Clone, Copy, Default)]
struct Cell {
    pixel: u32,
    /// How many bytes back its match lies, or 0.
    distance: u32,
    /// The first source that had it, counted from 1; 0 in a flat area; and one more if none had.
    source: u8,
    errors: Errors,
}

/// Where a neighbourhood last was, behind a tag, and behind a 1, a bit for each of the last three times that it told the pixel.
#[derive(Clone, Copy, Default)]
struct Seen {
    offset: u32,
    tag: u16,
    hits: u8,
}

struct Pictures {
    /// All pixels so far, in the order of their coding.
    history: Vec<u8>,
    seen: Vec<Seen>,
    /// For how many pixels outside flat areas the match has held.
    held: u32,
    flat: [Odds; 64],
    candidates: Candidates,
    residuals: Residuals,
}

/// Some channels of some columns of a picture.
#[derive(Clone, Copy)]
struct Strip {
    shape: Shape,
    /// Its first byte, and how far its channels lie apart.
    start: usize,
    stride: usize,
    width: usize,
}

impl Pictures {
    #[inline(always)]
    fn pixel_at<const CHANNELS: usize>(&self, offset: usize) -> Option<u32> {
        let bytes = self.history.get(offset..)?.first_chunk::<CHANNELS>()?;
        Some(bytes.iter().rev().fold(0, |pixel, &byte| pixel << 8 | u32::from(byte)))
    }

    #[inline(always)]
    fn matched<const CHANNELS: usize>(&self, distance: u32) -> Option<u32> {
        self.pixel_at::<CHANNELS>(self.history.len() - distance as usize)
    }

    /// A pixel that its surroundings leave in doubt. `rows` end with its own, and are centred on it.
    #[inline(always)]
    fn code_pixel<const CHANNELS: usize>(
        &mut self,
        coder: &mut impl Coder,
        given: u32,
        rows: [&[Cell]; 3],
        is_smooth: bool,
        is_flat: bool,
    ) -> Cell {
        let [top, above, own] = rows;
        let (west, north) = (&own[1], &above[2]);
        let around = Around {
            w: west.pixel,
            ww: own[0].pixel,
            n: north.pixel,
            nw: above[1].pixel,
            ne: above[3].pixel,
            nn: top[2].pixel,
        };
        let errors = [&west.errors, &north.errors, &above[3].errors];
        let pair = hash(hash(CHANNELS as u32, around.w), around.n);
        let near = hash(hash(pair, around.nw), around.ne);
        let far =
            [own[0], above[0], above[4], top[1], top[2], top[3]].iter().fold(near, |sum, cell| hash(sum, cell.pixel));
        let keys = [far, near, pair]
            .map(|key| (key as usize & (self.seen.len() - 1), (key.wrapping_mul(0x2f0b_4c47) >> 16) as u16 | 1));
        let seen = keys.map(|(slot, tag)| Some(self.seen[slot]).filter(|seen| seen.tag == tag));
        let here = self.history.len() as u32;
        let distances: [u32; 2 + TABLES] = std::array::from_fn(|source| match source {
            0 => west.distance,
            1 => north.distance,
            _ => seen[source - 2].map_or(0, |seen| here - seen.offset),
        });
        let [a, b, c, d, e] = distances.map(|distance| self.matched::<CHANNELS>(distance));
        let mut offered = [a, b, c, d, e, Some(around.w), Some(around.n)];
        if is_flat {
            offered.iter_mut().for_each(|pixel| _ = pixel.take_if(|pixel| *pixel == around.w));
        }
        if is_smooth {
            // Only a copy of another part is worth asking about.
            offered = [a.filter(|_| self.held > 0), None, c, None, None, None, None];
        }

        let hits = seen.map(|seen| seen.map_or(0, |seen| u32::from(seen.hits)));
        let record = Record {
            hits: hits[0] << 8 | hits[1] << 4 | hits[2],
            nearby: u32::from_le_bytes([west.source, north.source, above[3].source, is_smooth.into()]),
            held: bit_length(self.held.into()).min(7),
        };
        let found = self.candidates.ask(coder, given, &offered, &around, record);
        let (pixel, errors) = match found {
            Some(pixel) => (pixel, north.errors),
            None => self.residuals.code::<CHANNELS>(coder, given, &around, errors, is_smooth),
        };
        for (((slot, tag), hits), told) in keys.into_iter().zip(hits).zip([c, d, e]) {
            let hits = if hits == 0 { 1 } else { hits << 1 | u32::from(told == Some(pixel)) };
            let hits = if hits >= 16 { hits & 7 | 8 } else { hits };
            self.seen[slot] = Seen { offset: here, tag, hits: hits as u8 };
        }
        let source = offered.iter().position(|&offer| offer == Some(pixel)).unwrap_or(SOURCES);
        let distance = distances.get(source).copied().unwrap_or(if self.held > 8 { west.distance } else { 0 });
        self.held = if source == 0 { self.held.saturating_add(1) } else { u32::from(source < 3) };
        Cell { pixel, distance, source: source as u8 + 1, errors }
    }

    fn code_strip<const CHANNELS: usize>(
        &mut self,
        coder: &mut impl Coder,
        given: &[u8],
        out: &mut [u8],
        strip: Strip,
        is_smooth: bool,
    ) -> Result<()> {
        let Strip { shape, start, stride, width } = strip;
        let is_smooth = coder.bit(is_smooth, 1 << 15);
        let mut rows: [_; 3] = std::array::from_fn(|_| vec![Cell::default(); width + 2 * MARGIN]);
        for row_start in (start..).step_by(shape.row_bytes).take(shape.rows) {
            rows.rotate_left(1);
            let [top, above, own] = &mut rows;
            accelerated(
                #[inline(always)]
                || {
                    for (x, at) in (row_start..).step_by(shape.pixel_bytes).take(width).enumerate() {
                        let channel = |channel: usize| {
                            u32::from(given.get(at + channel * stride).copied().unwrap_or(0)) << (8 * channel)
                        };
                        let wanted = (0..CHANNELS).map(channel).sum();
                        let cell = self.code_any::<CHANNELS>(
                            coder,
                            wanted,
                            [&top[x..x + 5], &above[x..x + 5], &own[x..x + 2]],
                            is_smooth,
                        );
                        let bytes = cell.pixel.to_le_bytes();
                        self.history.extend_from_slice(&bytes[..CHANNELS]);
                        (0..CHANNELS).for_each(|channel| out[at + channel * stride] = bytes[channel]);
                        own[x + MARGIN] = cell;
                    }
                },
            );
            coder.check()?;
        }
        Ok(())
    }

    /// In a flat area, where the matches see nothing coming either, one flag tells that it goes on.
    #[inline(always)]
    fn code_any<const CHANNELS: usize>(
        &mut self,
        coder: &mut impl Coder,
        given: u32,
        rows: [&[Cell]; 3],
        is_smooth: bool,
    ) -> Cell {
        let [top, above, own] = rows;
        let (west, north, pixel) = (&own[1], &above[2], own[1].pixel);
        let agrees = |distance: u32| self.matched::<CHANNELS>(distance).is_none_or(|matched| matched == pixel);
        let is_flat =
            above[1..4].iter().all(|cell| cell.pixel == pixel) && agrees(west.distance) && agrees(north.distance);
        if is_flat {
            let signs = [
                own[0].pixel == pixel,
                above[4].pixel == pixel,
                top[2].pixel == pixel,
                west.source == 0,
                north.source == 0,
                north.distance == 0,
            ];
            let context = signs.iter().fold(0, |bits, &bit| bits << 1 | usize::from(bit));
            if self.flat[context].code(coder, given == pixel) {
                let distance = if north.distance == 0 { west.distance } else { north.distance };
                return Cell { pixel, distance, ..Cell::default() };
            }
        }
        self.code_pixel::<CHANNELS>(coder, given, rows, is_smooth, is_flat)
    }
}

/// Pictures of these `shapes`, which are `given` to an encoder. It also says which of them are `smooth`.
pub fn code(coder: &mut impl Coder, given: &[u8], shapes: &[Shape], smooth: &[bool]) -> Result<Vec<u8>> {
    let length = shapes.iter().map(|shape| shape.bytes()).sum::<usize>();
    let mut pictures = Pictures {
        history: Vec::new(),
        seen: vec![Seen::default(); (length / 4).next_power_of_two().clamp(1 << 12, 1 << 20)],
        held: 0,
        flat: [Odds::default(); 64],
        candidates: Candidates::new(length),
        residuals: Residuals::new(length),
    };
    let (mut out, mut done) = (vec![0; length], 0);
    for (number, &shape) in shapes.iter().enumerate() {
        let is_smooth = smooth.get(number) == Some(&true);
        let (span, columns) = (done..done + shape.bytes(), shape.row_bytes / shape.pixel_bytes);
        let (given, out) = (given.get(span.clone()).unwrap_or_default(), &mut out[span]);
        // Channels of 16 bits make two pictures: their high bytes, and their low ones.
        let stride = shape.pixel_bytes.div_ceil(4);
        for (plane, left) in
            (0..stride).flat_map(|plane| (0..columns).step_by(MAX_WIDTH).map(move |left| (plane, left)))
        {
            let strip =
                Strip { shape, start: left * shape.pixel_bytes + plane, stride, width: MAX_WIDTH.min(columns - left) };
            match (shape.pixel_bytes - plane).div_ceil(stride) {
                1 => pictures.code_strip::<1>(coder, given, out, strip, is_smooth),
                2 => pictures.code_strip::<2>(coder, given, out, strip, is_smooth),
                3 => pictures.code_strip::<3>(coder, given, out, strip, is_smooth),
                _ => pictures.code_strip::<4>(coder, given, out, strip, is_smooth),
            }?;
        }
        done += shape.bytes();
    }
    Ok(out)
}
