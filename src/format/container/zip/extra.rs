//! The extra fields of a ZIP header. Each is mostly like the last one with its id.

use super::layout::{EXTRA_64, Field};
use crate::format::container::fields::Fields;
use crate::format::entropy::range::Coder;
use ahash::AHashMap;

/// Those of the local headers, or those of the central ones.
#[derive(Default)]
pub struct Extras {
    /// The lengths that were seen last, the latest first.
    lengths: [u64; 2],
    /// By the id before it, or 0: the id that came next.
    next_ids: AHashMap<u64, u64>,
    /// By id, what it had last.
    data: AHashMap<u64, Vec<u8>>,
}

/// What a header's extra fields are coded with.
pub struct Setting<'a> {
    pub field: fn(Field) -> u8,
    /// What ZIP64 may hold, in its order.
    pub numbers: [u64; 3],
    /// For a central header, the extra fields of the local one.
    pub local: &'a [u8],
}

/// Only so many of a local header's extra fields are looked at, which bounds the time for each of a central one.
const MAX_SEARCHED: usize = 16;

/// The data of the extra field with that id.
fn find(mut extra: &[u8], id: u64) -> Option<&[u8]> {
    for _ in 0..MAX_SEARCHED {
        let [a, b, c, d, rest @ ..] = extra else { break };
        let (data, behind) = rest.split_at_checked(u16::from_le_bytes([*c, *d]).into())?;
        if u64::from(u16::from_le_bytes([*a, *b])) == id {
            return Some(data);
        }
        extra = behind;
    }
    None
}

impl Extras {
    pub fn code_length(&mut self, fields: &mut Fields<impl Coder>, setting: &Setting) -> usize {
        let [last, other] = self.lengths;
        let length =
            fields.number((setting.field)(Field::ExtraLength), 2, 0, &[last, other, setting.local.len() as u64]);
        self.lengths = [length, if length == last { other } else { last }];
        length as usize
    }

    /// Codes so many bytes, whether they are well-formed or not.
    pub fn code(&mut self, fields: &mut Fields<impl Coder>, setting: &Setting, mut length: usize) {
        let (field, mut id) = (setting.field, 0);
        while let Some(room) = length.checked_sub(4) {
            let guess = self.next_ids.entry(id).or_default();
            id = fields.number(field(Field::ExtraId), 2, 0, &[*guess]);
            *guess = id;
            let last = self.data.entry(id).or_default();
            let size =
                room.min(fields.number(field(Field::ExtraSize), 2, 0, &[room as u64, last.len() as u64]) as usize);
            let start = fields.done().len();
            if id == EXTRA_64 && size.is_multiple_of(8) {
                let [content, data, offset] = setting.numbers;
                (0..size as u32 / 8).for_each(|place| {
                    _ = fields.number(field(Field::Extra64), 8, place.min(3), &[content, data, offset, 0])
                });
            } else {
                code_like(fields, field(Field::Extra), find(setting.local, id).unwrap_or(last), size);
            }
            (*last, length) = (fields.done()[start..].to_vec(), room - size);
        }
        code_like(fields, field(Field::Extra), &[], length);
    }
}

/// Codes `length` bytes that are likely to be `model`, and then zeros.
pub fn code_like(fields: &mut Fields<impl Coder>, field: u8, model: &[u8], length: usize) {
    let mut guess = model[..length.min(model.len())].to_vec();
    guess.resize(length, 0);
    let mut place = 0;
    while place < length && !fields.is_next(field, place.min(64) as u32, &guess[place..]) {
        // Up to the next byte that differs, so that a long rest is not compared again and again.
        while place < length && fields.is_next(field, 1 << 8 | place.min(64) as u32, &guess[place..=place]) {
            place += 1;
        }
        if place < length {
            fields.byte(field, place.min(64) as u32);
        }
        place += 1;
    }
}
