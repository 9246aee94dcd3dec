//! Coding the extra fields of ZIP headers. Each is usually like the last one with the same id.

use super::layout::{EXTRA_64, Field};
use crate::format::container::fields::Fields;
use crate::format::entropy::range::Coder;
use ahash::AHashMap;

/// What has been learned from the extra fields of the local headers, or from those of the central ones.
#[derive(Default)]
pub struct Extras {
    /// The last two distinct total lengths, the latest first.
    lengths: [u64; 2],
    /// For each id, the id that last followed it. 0 stands for the start of a header.
    next_ids: AHashMap<u64, u64>,
    /// For each id, its latest data.
    data: AHashMap<u64, Vec<u8>>,
}

/// What is known of the header whose extra fields are coded.
pub struct HeaderContext<'a> {
    /// [`Field::local`] or [`Field::central`].
    pub field: fn(Field) -> u8,
    /// What a ZIP64 field may hold, in its order: the size of the content, the size of the data and the offset.
    pub numbers: [u64; 3],
    /// For a central header, the extra fields of the local one.
    pub local: &'a [u8],
}

/// Only this many of a local header's extra fields are searched, which bounds the time for each field of a central one.
const MAX_SEARCHED: usize = 16;

/// The data of the extra field with that id.
fn find(mut extra: &[u8], id: u64) -> Option<&[u8]> {
    for _ in 0..MAX_SEARCHED {
        let [a, b, c, d, rest @ ..] = extra else { break };
        let (data, after) = rest.split_at_checked(u16::from_le_bytes([*c, *d]).into())?;
        if u64::from(u16::from_le_bytes([*a, *b])) == id {
            return Some(data);
        }
        extra = after;
    }
    None
}

impl Extras {
    /// Codes the total length of a header's extra fields.
    pub fn code_length(&mut self, fields: &mut Fields<impl Coder>, header: &HeaderContext) -> usize {
        let [last, other] = self.lengths;
        let length = fields.number((header.field)(Field::ExtraLength), 2, 0, &[last, other, header.local.len() as u64]);
        self.lengths = [length, if length == last { other } else { last }];
        length as usize
    }

    /// Codes `length` bytes of extra fields, whether they are well-formed or not.
    pub fn code(&mut self, fields: &mut Fields<impl Coder>, header: &HeaderContext, mut length: usize) {
        let (field, mut id) = (header.field, 0);
        // Each field starts with its id and its size, of two bytes each.
        while let Some(room) = length.checked_sub(4) {
            let guess = self.next_ids.entry(id).or_default();
            id = fields.number(field(Field::ExtraId), 2, 0, &[*guess]);
            *guess = id;
            let last = self.data.entry(id).or_default();
            let size =
                room.min(fields.number(field(Field::ExtraSize), 2, 0, &[room as u64, last.len() as u64]) as usize);
            let start = fields.done().len();
            if id == EXTRA_64 && size.is_multiple_of(8) {
                let [content, data, offset] = header.numbers;
                (0..size as u32 / 8).for_each(|place| {
                    _ = fields.number(field(Field::Extra64), 8, place.min(3), &[content, data, offset, 0])
                });
            } else {
                code_like(fields, field(Field::Extra), find(header.local, id).unwrap_or(last), size);
            }
            (*last, length) = (fields.done()[start..].to_vec(), room - size);
        }
        code_like(fields, field(Field::Extra), &[], length);
    }
}

/// Codes `length` bytes that are likely to be `expected`, padded with zeros.
pub fn code_like(fields: &mut Fields<impl Coder>, field: u8, expected: &[u8], length: usize) {
    let mut guess = expected[..length.min(expected.len())].to_vec();
    guess.resize(length, 0);
    let mut place = 0;
    while place < length && !fields.is_next(field, place.min(64) as u32, &guess[place..]) {
        // Go byte by byte up to the next difference, so that a long tail is not compared again and again.
        while place < length && fields.is_next(field, 1 << 8 | place.min(64) as u32, &guess[place..=place]) {
            place += 1;
        }
        if place < length {
            fields.byte(field, place.min(64) as u32);
        }
        place += 1;
    }
}
