//! The model for one glyph of a TrueType font: its contours, their points and its bounds
//! (docs/format-media.md, "TrueType").

use super::bytes::{Evidence, order};
use super::font::{Derived, Font, FontByte};
use super::instructions;
use crate::error::Result;
use crate::format::entropy::logistic::hash;
use crate::format::entropy::range::Coder;
use crate::format::wire::bit_length;
use std::ops::Range;

/// The bytes of the number of contours and of the bounds.
const HEADER: usize = 10;
// The bits of a point's flags.
const ON_CURVE: u8 = 1;
/// These two are for x; those for y are one bit higher. For a short step `SAME` is its sign, and otherwise it means
/// that there is no step.
const SHORT: u8 = 2;
const SAME: u8 = 16;
/// The next byte says how many more points have these flags.
const HAS_COPIES: u8 = 8;

#[derive(Clone, Copy, Default)]
struct Point {
    flags: u8,
    ends_contour: bool,
    /// The step from the previous point, in x and y.
    step: [i32; 2],
}

struct Glyph<'a, 'b, C> {
    font: &'a mut Font<'b, C>,
    start: usize,
    /// What is yet to be read.
    rest: Range<usize>,
}

/// The size of a step on a scale of half octaves.
fn rough(step: i32) -> u32 {
    bit_length(u64::from(step.unsigned_abs()).pow(2))
}

impl<C: Coder> Glyph<'_, '_, C> {
    fn byte(&mut self, evidence: impl FnOnce(u64) -> Evidence) -> u8 {
        self.rest.next().map_or(0, |at| self.font.byte(at, evidence))
    }

    /// Codes a number of two bytes. `field` is 0 for the number of contours, 1 for a contour's last point and 2 for the
    /// length of the instructions. `before` is the previous such number.
    fn count(&mut self, field: u32, before: usize) -> usize {
        let length = rough(self.rest.len() as i32);
        (0..2).fold(0, |high, place| {
            let evidence = |recent| {
                let contexts = [
                    0,
                    length,
                    before as u32,
                    hash(length, before as u32),
                    order(recent, 2),
                    order(recent, 4),
                    0,
                    0,
                    0,
                ];
                let evidence = Evidence::new(
                    FontByte::Count as usize,
                    contexts.map(|context| hash(context, (high as u32) << 8 | field << 1 | place)),
                );
                evidence.guessing((before >> (8 - 8 * place)) as u8, if field == 1 { 14 + place as usize } else { 0 })
            };
            high << 8 | usize::from(self.byte(evidence))
        })
    }

    /// Codes the flags of all points. `ends` has the number of each contour's last point.
    fn flags(&mut self, ends: &[usize]) -> Vec<Point> {
        let (mut points, mut history, mut contour_start) = (Vec::new(), 0u64, 0);
        for &end in ends {
            while points.len() <= end && !self.rest.is_empty() {
                let place = ((points.len() - contour_start).min(2) * 4 + (end - points.len()).min(3)) as u32;
                let [a, b, c, d, e] = [1, 2, 3, 4, 6].map(|length| order(history, length));
                // The masks keep the on-curve and short bits here, and the bits about the steps below.
                let curves = order(history & 0x0707_0707_0707_0707, 5);
                let contexts = [
                    place,
                    hash(a, place),
                    b,
                    c,
                    d,
                    e,
                    curves,
                    order(history & 0x3636_3636, 3),
                    hash(a, self.start as u32),
                ];
                let flags = self.byte(|_| Evidence::new(FontByte::Flag as usize, contexts));
                let copies = match flags & HAS_COPIES {
                    0 => 0,
                    _ => self.byte(|_| {
                        Evidence::new(FontByte::Count as usize, contexts.map(|context| hash(context, flags.into())))
                    }),
                };
                for _ in 0..=copies {
                    points.push(Point { flags: flags & !HAS_COPIES, ..Point::default() });
                    history = history << 8 | u64::from(flags & !HAS_COPIES);
                }
            }
            points.get_mut(end).into_iter().for_each(|last| last.ends_contour = true);
            contour_start = points.len().min(end + 1);
        }
        points.truncate(ends.last().map_or(0, |last| last + 1));
        points
    }

    /// Codes the steps along one axis, and returns the least and the greatest position on it.
    fn steps(&mut self, points: &mut [Point], axis: usize) -> [i32; 2] {
        // `moves` has the last steps that were not 0, the latest first.
        let (mut position, mut bounds, mut moves) = (0i32, [i32::MAX, i32::MIN], [0i32; 3]);
        let mut contour_start = 0;
        for number in 0..points.len() {
            let near = |back: usize| points.get((number + 1).wrapping_sub(back)).copied().unwrap_or_default();
            let (next, point, last) = (near(0), near(1), near(2));
            let (is_short, is_same) = (point.flags >> axis & SHORT != 0, point.flags >> axis & SAME != 0);
            let flags = u32::from(point.flags) << 16 | u32::from(last.flags) << 8 | u32::from(next.flags);
            let other = point.step[1 - axis];
            let (guess, confidence) = if axis == 1 && other != 0 && last.step[0] != 0 && last.step[1] != 0 {
                // A smooth curve keeps its slope, so y follows from x.
                (
                    (i64::from(other) * i64::from(last.step[1]) / i64::from(last.step[0])) as i32,
                    16 + usize::from(last.flags & ON_CURVE),
                )
            } else if point.ends_contour {
                // The last point of a contour lies near its first.
                (contour_start - position, 18)
            } else {
                (moves[0], 19 + usize::from(point.flags & ON_CURVE))
            };
            let (size, sign) = (|step: i32| step.unsigned_abs(), u32::from(is_same));
            let contexts = [
                flags >> 16,
                flags,
                hash(position as u32, sign),
                size(moves[0]),
                hash(size(moves[0]), size(moves[1])),
                hash(size(other), rough(moves[0]) * u32::from(other == 0)),
                hash(rough(moves[0]) << 8 | rough(other), flags >> 8 & 0x0707),
                self.start as u32,
                hash(hash(rough(moves[0]) / 2, rough(moves[1]) / 2), flags >> 16),
            ];
            let mut byte = |kind: FontByte, part: u32, guess: u8, confidence: usize| {
                i32::from(self.byte(|_| {
                    Evidence::new(kind as usize, contexts.map(|context| hash(context, part)))
                        .guessing(guess, confidence)
                }))
            };
            let step = if is_short {
                byte([FontByte::Across, FontByte::Up][axis], 0, size(guess).min(255) as u8, confidence)
                    * if is_same { 1 } else { -1 }
            } else if is_same {
                0
            } else {
                let high = byte(FontByte::Wide, axis as u32, (guess >> 8) as u8, confidence + 5);
                let low = byte(
                    FontByte::Wide,
                    (high as u32 + 1) << 1 | axis as u32,
                    guess as u8,
                    if high == guess >> 8 & 255 { confidence + 10 } else { 0 },
                );
                i32::from((high << 8 | low) as i16)
            };
            points[number].step[axis] = step;
            position = i32::from((position + step) as i16);
            bounds = [bounds[0].min(position), bounds[1].max(position)];
            contour_start = if number == 0 || last.ends_contour { position } else { contour_start };
            moves = if step == 0 { moves } else { [step, moves[0], moves[1]] };
        }
        bounds
    }
}

/// Codes the glyph in `span`.
pub fn code(font: &mut Font<impl Coder>, span: Range<usize>) -> Result<()> {
    let mut glyph = Glyph { font, start: span.start, rest: span.clone() };
    let contours = glyph.count(0, 0);
    // A negative count means a composite of other glyphs.
    if contours >= 0x8000 || span.len() < HEADER + 2 * contours {
        return font.plain(FontByte::Component, span);
    }
    // Skip the bounds. They follow from the points, so they are coded last.
    glyph.rest.start = span.start + HEADER;
    let mut ends = Vec::new();
    for _ in 0..contours {
        ends.push(glyph.count(1, ends.last().copied().unwrap_or(0)));
    }
    let length = glyph.count(2, 0).min(glyph.rest.len());
    glyph.rest.start += length;
    instructions::code(glyph.font, glyph.rest.start - length..glyph.rest.start)?;

    let mut points = glyph.flags(&ends);
    let ([left, right], [bottom, top]) = (glyph.steps(&mut points, 0), glyph.steps(&mut points, 1));
    for (at, bound) in (span.start + 2..).step_by(2).zip([left, bottom, right, top]) {
        font.expect(Derived::Bound, at, &(bound as i16).to_be_bytes());
    }
    font.plain(FontByte::Component, span)
}
