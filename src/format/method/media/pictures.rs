//! The model for pictures, pixel by pixel (docs/format-media.md, "Pictures").
//!
//! Pictures in documents are mostly drawings and screenshots, where a pixel is exactly what it was at a similar place
//! before. So a few such *candidates* are tried first, and a residual is the last resort.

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
/// Rows have this many columns of zeros on each side.
const MARGIN: usize = 2;
/// A picture is coded in strips of at most this many columns, which bounds the memory for a row.
const MAX_WIDTH: usize = 1 << 15;

/// What is kept of a pixel for those below it.
#[derive(Clone, Copy, Default)]
struct Cell {
    pixel: u32,
    /// How many bytes back its match lies, or 0.
    distance: u32,
    /// The first source that offered it, counted from 1; `SOURCES + 1` if none did; and 0 in a flat area.
    source: u8,
    errors: Errors,
}

/// An entry of the hash table of neighbourhoods.
#[derive(Clone, Copy, Default)]
struct Seen {
    /// Where in the history the neighbourhood last occurred.
    offset: u32,
    tag: u16,
    hits: Hits,
}

/// How a neighbourhood has done: a leading 1, and then a bit for each of the last three times that it came again, set
/// if it predicted the pixel. 0 for one that has not been seen.
#[derive(Clone, Copy, Default)]
struct Hits(u8);

impl Hits {
    #[inline(always)]
    fn after(self, is_hit: bool) -> Self {
        let bits = if self.0 == 0 { 1 } else { self.0 << 1 | u8::from(is_hit) };
        // The oldest outcome makes way for the leading 1.
        Self(if bits > 0b1111 { 0b1000 | bits & 0b111 } else { bits })
    }
}

struct Pictures {
    /// All pixels so far, in the order of their coding.
    history: Vec<u8>,
    seen: Vec<Seen>,
    /// For how many pixels outside flat areas the match has held.
    held: u32,
    /// The odds that a flat area continues.
    flat: [Odds; 64],
    candidates: Candidates,
    residuals: Residuals,
}

/// Some channels of some columns of a picture.
#[derive(Clone, Copy)]
struct Strip {
    shape: Shape,
    /// The offset of its first byte, and the distance between its channels.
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

    /// Codes a pixel by candidates, or else by a residual. `rows` are the two rows above it, five cells centred on it;
    /// and the two cells to its left.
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
        // Three neighbourhoods of growing size: 2, 4 and 10 pixels.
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
            // The flag for flat areas has already ruled this pixel out.
            offered.iter_mut().for_each(|pixel| _ = pixel.take_if(|pixel| *pixel == around.w));
        }
        if is_smooth {
            // In a photograph, only a copy of another part is worth a decision.
            offered = [a.filter(|_| self.held > 0), None, c, None, None, None, None];
        }

        let hits = seen.map(|seen| seen.map_or(Hits(0), |seen| seen.hits));
        let record = Record {
            hits: hits.iter().fold(0, |all, hits| all << 4 | u32::from(hits.0)),
            nearby: u32::from_le_bytes([west.source, north.source, above[3].source, is_smooth.into()]),
            held: bit_length(self.held.into()).min(7),
        };
        let found = self.candidates.ask(coder, given, &offered, &around, record);
        let (pixel, errors) = match found {
            Some(pixel) => (pixel, north.errors),
            None => self.residuals.code::<CHANNELS>(coder, given, &around, errors, is_smooth),
        };
        for (((slot, tag), hits), told) in keys.into_iter().zip(hits).zip([c, d, e]) {
            self.seen[slot] = Seen { offset: here, tag, hits: hits.after(told == Some(pixel)) };
        }
        let source = offered.iter().position(|&offer| offer == Some(pixel)).unwrap_or(SOURCES);
        // The source that was right becomes this pixel's match. A match that has held long survives a miss.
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

    /// Codes any pixel. Where its neighbours and their matches all agree, a single flag codes that the flat area
    /// continues.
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

/// Codes pictures of these `shapes`, and returns them. An encoder is `given` them, and which are `smooth` like
/// photographs.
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
        // Pixels of over four bytes are coded as two planes: the high bytes of their 16-bit channels, and the low ones.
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
