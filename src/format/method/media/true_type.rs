//! The model for TrueType fonts, table by table (docs/format-media.md, "TrueType").
//!
//! A font's bytes are coded in the order that predicts best. Whatever that order misses is coded last, so any bytes can
//! be coded as a font.

use super::bytes::Evidence;
use super::font::{Derived, Font, FontByte, Learned};
use super::{glyphs, instructions};
use crate::error::Result;
use crate::format::entropy::logistic::hash;
use crate::format::entropy::range::Coder;
use std::ops::Range;

const MAX_TABLES: usize = 64;
/// The bytes before the table directory, and those of each entry in it.
const HEADER: usize = 12;
const ENTRY: usize = 16;
/// Where the table `head` says whether the offsets in `loca` have two bytes or four.
const LOCATION_FORMAT_AT: usize = 50;

/// Codes the table directory except for its checksums, and returns each table's tag and span.
fn directory(font: &mut Font<impl Coder>) -> Result<Vec<([u8; 4], Range<usize>)>> {
    font.plain(FontByte::Table, 0..HEADER)?;
    let mut tables = Vec::new();
    for at in (HEADER..font.bytes.len()).step_by(ENTRY).take(font.number(4, 2).min(MAX_TABLES)) {
        font.plain(FontByte::Name, at..at + 4)?;
        font.plain(FontByte::Table, at + 8..at + ENTRY)?;
        let start = font.number(at + 8, 4).min(font.bytes.len());
        let length = font.number(at + 12, 4).min(font.bytes.len() - start);
        tables.push(((font.number(at, 4) as u32).to_be_bytes(), start..start + length));
    }
    Ok(tables)
}

/// Codes the table `loca`, whose offsets have `width` bytes, and returns where each glyph starts.
fn locations(font: &mut Font<impl Coder>, table: Range<usize>, width: usize) -> Result<Vec<usize>> {
    let (mut starts, mut last, mut step) = (Vec::new(), 0u32, 0u32);
    for at in table.clone().step_by(width).take(table.len() / width) {
        let what = if step == 0 { Derived::EmptyAfterEmpty } else { Derived::EmptyAfterFull };
        // An empty glyph has the same offset as the next. Fonts that are subsets have many.
        if !font.expect(what, at, &last.to_be_bytes()[4 - width..]) {
            let mut so_far = 0;
            for place in (0..width as u32).rev() {
                // The last offset's byte at this place, and how much the higher bytes have grown since.
                let (before, rise) = (last >> (8 * place) & 255, (so_far - (last >> 8 >> (8 * place)) as i32) as u32);
                let contexts = std::array::from_fn(|i| hash([0, before, rise.min(3)][i % 3], place));
                let evidence = Evidence::new(FontByte::Location as usize, contexts)
                    .guessing(before as u8, 11 + place.min(2) as usize);
                so_far = so_far.wrapping_shl(8) | i32::from(font.byte(at + width - 1 - place as usize, |_| evidence));
            }
        }
        let start = font.number(at, width) as u32;
        (last, step) = (start, start.wrapping_sub(last));
        // Offsets of two bytes are stored halved.
        starts.push((start as usize).saturating_mul(4 / width));
        font.check()?;
    }
    Ok(starts)
}

fn code_font(font: &mut Font<impl Coder>) -> Result<()> {
    let tables = directory(font)?;
    for (tag, span) in tables.iter().cloned() {
        match &tag {
            b"glyf" | b"loca" => {}
            b"fpgm" | b"prep" => instructions::code(font, span)?,
            b"name" | b"post" => font.plain(FontByte::Name, span)?,
            _ => font.plain(FontByte::Table, span)?,
        }
    }
    let find = |wanted: &[u8; 4]| tables.iter().find(|(tag, _)| tag == wanted).map_or(0..0, |(_, span)| span.clone());
    let width = if font.number(find(b"head").start + LOCATION_FORMAT_AT, 2) == 0 { 2 } else { 4 };
    let (glyph_table, mut done) = (find(b"glyf"), 0);
    for &[start, end] in locations(font, find(b"loca"), width)?.array_windows() {
        if done <= start && start < end && end <= glyph_table.len() {
            glyphs::code(font, glyph_table.start + start..glyph_table.start + end)?;
            done = end;
        }
    }
    // Whatever is left of the tables comes first, since the checksums are worked out from it.
    font.plain(FontByte::Table, HEADER + ENTRY * tables.len()..font.bytes.len())?;
    for (at, (_, span)) in (HEADER + 4..).step_by(ENTRY).zip(tables) {
        let words = font.bytes[span].chunks(4).flat_map(|word| word.iter().zip([24, 16, 8, 0]));
        let sum = words.fold(0u32, |sum, (&byte, shift)| sum.wrapping_add(u32::from(byte) << shift));
        font.expect(Derived::Checksum, at, &sum.to_be_bytes());
    }
    font.plain(FontByte::Table, 0..font.bytes.len())
}

/// Codes fonts of these `lengths`, and returns them. An encoder is `given` them.
pub fn code(coder: &mut impl Coder, given: &[u8], lengths: &[usize]) -> Result<Vec<u8>> {
    let (mut learned, mut out) = (Learned::new(lengths.iter().sum()), Vec::new());
    for &length in lengths {
        let mut font = Font::new(coder, &mut learned, given.get(out.len()..).unwrap_or_default(), length);
        code_font(&mut font)?;
        out.append(&mut font.bytes);
    }
    Ok(out)
}
