//! The filters that PNG and PDF put on each row of a picture (docs/format-containers.md, "Filters layer").

use crate::error::{Result, check};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::layer::{Undo, only_input};
use crate::format::method::media::Shape;
use crate::format::wire::{Reader, put_section};
use crate::system::cpu::accelerated;

const FILTERS: u8 = 5;

pub struct Filters<'a> {
    shape: Shape,
    coded: &'a [u8],
}

#[inline(always)]
fn predict<const FILTER: u8>(left: u8, above: u8, corner: u8) -> u8 {
    let [a, b, c] = [left, above, corner].map(i16::from);
    match FILTER {
        0 => 0,
        1 => left,
        2 => above,
        3 => ((a + b) / 2) as u8,
        _ => {
            let [from_left, from_above, from_corner] = [b - c, a - c, a + b - 2 * c].map(i16::abs);
            let other = if from_above <= from_corner { above } else { corner };
            if from_left <= from_above.min(from_corner) { left } else { other }
        }
    }
}

#[inline(always)]
fn apply<const FILTER: u8>(row: &[u8], above: &[u8], step: usize, out: &mut [u8]) {
    for at in 0..step {
        out[at] = row[at].wrapping_sub(predict::<FILTER>(0, above[at], 0));
    }
    let (own, upper) = (row[step..].iter().zip(row), above[step..].iter().zip(above));
    for (out, ((byte, &left), (&above, &corner))) in out[step..].iter_mut().zip(own.zip(upper)) {
        *out = byte.wrapping_sub(predict::<FILTER>(left, above, corner));
    }
}

fn filter_row(filter: u8, row: &[u8], above: &[u8], step: usize, out: &mut [u8]) {
    accelerated(
        #[inline(always)]
        || match filter {
            0 => apply::<0>(row, above, step, out),
            1 => apply::<1>(row, above, step, out),
            2 => apply::<2>(row, above, step, out),
            3 => apply::<3>(row, above, step, out),
            _ => apply::<4>(row, above, step, out),
        },
    );
}

fn remove<const FILTER: u8>(row: &mut [u8], above: &[u8], step: usize) {
    for at in 0..row.len() {
        let (left, corner) = at.checked_sub(step).map_or((0, 0), |before| (row[before], above[before]));
        row[at] = row[at].wrapping_add(predict::<FILTER>(left, above[at], corner));
    }
}

/// The header, and the pixels of a picture of that `shape` whose `rows` are each behind the number of its filter.
pub fn separate(rows: &[u8], shape: Shape) -> Option<(Vec<u8>, Vec<u8>)> {
    let (mut pixels, mut filters, mut above) = (Vec::new(), Vec::new(), vec![0; shape.row_bytes.min(rows.len())]);
    for row in rows.chunks_exact(1 + shape.row_bytes) {
        let start = pixels.len();
        pixels.extend_from_slice(&row[1..]);
        let remove =
            [remove::<0>, remove::<1>, remove::<2>, remove::<3>, remove::<4>].get(usize::from(row[0])).copied()?;
        remove(&mut pixels[start..], &above, shape.pixel_bytes);
        above.copy_from_slice(&pixels[start..]);
        filters.push(row[0]);
    }
    if pixels.len() != shape.bytes() {
        return None;
    }
    let coded = encoded(|encoder| drop(code(encoder, &pixels, shape, &filters)));
    let mut header = Vec::new();
    shape.write(&mut header);
    put_section(&mut header, &coded);
    (code(&mut Decoder::new(&coded), &pixels, shape, &[]).ok()? == rows).then_some((header, pixels))
}

/// The filtered rows. An encoder is `given` their filters.
fn code(coder: &mut impl Coder, pixels: &[u8], shape: Shape, given: &[u8]) -> Result<Vec<u8>> {
    let (mut mixer, mut history) = (Mixer::<3>::new(1, 0, 14), 0u32);
    let varies = coder.bit(given.iter().any(|&filter| filter != given[0]), 1 << 15);
    let (mut rows, zeros) = (vec![0; pixels.len() + shape.rows], vec![0; shape.row_bytes]);
    let aboves = std::iter::once(&zeros[..]).chain(pixels.chunks_exact(shape.row_bytes));
    let pairs = pixels.chunks_exact(shape.row_bytes).zip(aboves);
    for (number, (out, (row, above))) in rows.chunks_exact_mut(1 + shape.row_bytes).zip(pairs).enumerate() {
        // Most writers take the filter that leaves the smallest differences.
        let mut order = [0, 1, 2, 3, 4];
        if varies {
            let sums = order.map(|filter| {
                filter_row(filter, row, above, shape.pixel_bytes, &mut out[1..]);
                out[1..].iter().fold(0u32, |sum, &byte| sum.wrapping_add((byte as i8).unsigned_abs().into()))
            });
            order.sort_by_key(|&filter| sums[usize::from(filter)]);
        }
        let best = u32::from(order[0]) << 3 | u32::from(order[1]);
        let is_given = |&(rank, &filter): &(u32, &u8)| {
            let contexts = [rank, best << 3 | rank, (history & 63) << 3 | u32::from(filter)];
            rank + 1 == u32::from(FILTERS)
                || mixer.flag(coder, &Contexts::new(0, contexts), given.get(number) == Some(&filter))
        };
        let filter = (0..).zip(&order).find(is_given).map_or(0, |(_, &filter)| filter);
        (out[0], history) = (filter, history << 3 | u32::from(filter));
        filter_row(filter, row, above, shape.pixel_bytes, &mut out[1..]);
        coder.check()?;
    }
    Ok(rows)
}

impl<'a> Filters<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        let shape = Shape::read(input, length)?;
        check(shape.bytes() + shape.rows == length, "a picture is not as large as it says")?;
        Ok(Self { shape, coded: input.section()? })
    }
}

impl Undo for Filters<'_> {
    fn input_lengths(&self) -> Vec<usize> {
        vec![self.shape.bytes()]
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, _: usize) -> Result<Vec<u8>> {
        code(&mut Decoder::new(self.coded), &only_input(inputs), self.shape, &[])
    }
}
