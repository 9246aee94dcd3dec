//! Applying the filters of PNG, which PDF uses too, to each row of a picture
//! (docs/format-containers.md, "Filters layer").

use crate::error::{Result, check};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder};
use crate::format::layer::{Undo, only_input};
use crate::format::method::media::Shape;
use crate::format::wire::Reader;
use crate::system::cpu::accelerated;

const FILTERS: u8 = 5;

pub struct Filters<'a> {
    shape: Shape,
    coded: &'a [u8],
}

/// What a filter expects a byte to be. The filters are None, Sub, Up, Average and Paeth.
#[inline(always)]
pub fn predict<const FILTER: u8>(left: u8, above: u8, corner: u8) -> u8 {
    let [a, b, c] = [left, above, corner].map(i16::from);
    match FILTER {
        0 => 0,
        1 => left,
        2 => above,
        3 => ((a + b) / 2) as u8,
        _ => {
            // Paeth takes the neighbour that is nearest to `left + above - corner`.
            let [from_left, from_above, from_corner] = [b - c, a - c, a + b - 2 * c].map(i16::abs);
            let other = if from_above <= from_corner { above } else { corner };
            if from_left <= from_above.min(from_corner) { left } else { other }
        }
    }
}

/// Filters `row` into `out`. `step` is the bytes of a pixel.
#[inline(always)]
fn apply<const FILTER: u8>(row: &[u8], above: &[u8], step: usize, out: &mut [u8]) {
    // The first pixel has nothing to its left. With that out of the way, the main loop vectorizes.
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

/// Codes which filter each row has, and returns the filtered rows. An encoder is `given` the filters.
pub fn code(coder: &mut impl Coder, pixels: &[u8], shape: Shape, given: &[u8]) -> Result<Vec<u8>> {
    let (mut mixer, mut history) = (Mixer::<3>::new(1, 0, 14), 0u32);
    let varies = coder.bit(given.iter().any(|&filter| filter != given[0]), 1 << 15);
    let (mut rows, zeros) = (vec![0; pixels.len() + shape.rows], vec![0; shape.row_bytes]);
    let aboves = std::iter::once(&zeros[..]).chain(pixels.chunks_exact(shape.row_bytes));
    let pairs = pixels.chunks_exact(shape.row_bytes).zip(aboves);
    for (number, (out, (row, above))) in rows.chunks_exact_mut(1 + shape.row_bytes).zip(pairs).enumerate() {
        // Most writers choose the filter with the smallest sum of absolute differences, so ask in that order.
        let mut order = [0, 1, 2, 3, 4];
        if varies {
            let sums = order.map(|filter| {
                filter_row(filter, row, above, shape.pixel_bytes, &mut out[1..]);
                out[1..].iter().fold(0u32, |sum, &byte| sum.wrapping_add((byte as i8).unsigned_abs().into()))
            });
            order.sort_by_key(|&filter| sums[usize::from(filter)]);
        }
        let best = u32::from(order[0]) << 3 | u32::from(order[1]);
        // One flag for each filter in turn, until one is set. The last needs no flag.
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
