//! Cross-reference tables, which follow from where the objects lie (docs/format-pdf.md, "Tables").

use crate::error::{Result, check};
use crate::format::container::fields::Fields;
use crate::format::entropy::range::Coder;
use crate::format::layer::MAX_INPUT;
use ahash::AHashMap;

/// The type of an entry and its two fields: free (0), at an offset (1), or in an object stream at an index (2).
pub type Entry = [u32; 3];

/// The most bytes of one field in a cross-reference stream.
pub const MAX_WIDTH: u32 = 8;
/// The PNG filter that subtracts the row above.
pub const UP: u8 = 2;

/// The order is part of the format.
#[derive(Clone, Copy)]
pub enum Field {
    IsOpened,
    Position,
    Gap,
    Layout,
    Rows,
    IsExpected,
    /// An entry's type. Its two fields take the next two numbers.
    Entry,
}

/// The most bytes that a template may generate for streams. `length` is that of the template plus that of its file.
pub fn room(length: usize) -> usize {
    length.saturating_mul(4).saturating_add(1 << 16).min(MAX_INPUT)
}

/// Where the objects so far lie.
#[derive(Default)]
pub struct Places {
    entries: AHashMap<u32, Entry>,
    /// The offset of each object outside an object stream and of each table, in order.
    pub offsets: Vec<u32>,
}

impl Places {
    pub fn add(&mut self, object: u32, offset: usize) {
        self.entries.insert(object, [1, offset as u32, 0]);
        self.offsets.push(offset as u32);
    }

    pub fn add_within(&mut self, object: u32, stream: u32, index: usize) {
        self.entries.insert(object, [2, stream, index as u32]);
    }

    /// The expected entry of `object`. A free entry usually links to the next number.
    pub fn entry(&self, object: u32) -> Entry {
        self.entries.get(&object).copied().unwrap_or([0, object.wrapping_add(1), 0])
    }

    /// The first field of `object` in a textual table, which lists the objects in streams as free.
    pub fn offset(&self, object: u32) -> u32 {
        if let [1, offset, _] = self.entry(object) { offset } else { object.wrapping_add(1) }
    }
}

/// Codes the number of the object that an entry is for. It is usually `next`, which is then advanced.
pub fn code_object(fields: &mut Fields<impl Coder>, next: &mut u32, given: u32) -> u32 {
    let object = next.wrapping_add(fields.count(Field::Gap as u8, given.wrapping_sub(*next) as usize) as u32);
    *next = object.wrapping_add(1);
    object
}

/// Codes the content of a cross-reference stream, of at most `limit` bytes.
///
/// An encoder is `given`, in turn: the three widths, whether the rows are filtered, their count, and each row's object
/// and entry.
pub fn code_stream(
    fields: &mut Fields<impl Coder>,
    places: &Places,
    limit: usize,
    mut given: impl FnMut() -> u32,
) -> Result<Vec<u8>> {
    let [widths @ .., filter_bytes] = [MAX_WIDTH, MAX_WIDTH, MAX_WIDTH, 1]
        .map(|most| fields.count(Field::Layout as u8, given() as usize).min(most as usize));
    let (rows, width) = (fields.count(Field::Rows as u8, given() as usize), widths.iter().sum::<usize>());
    check(width > 0 && rows <= limit / (width + filter_bytes), "a cross-reference table is too long")?;

    let (mut content, mut above, mut next) = (Vec::new(), vec![0; width], 0);
    for _ in 0..rows {
        let mut entry = places.entry(code_object(fields, &mut next, given()));
        let found = [given(), given(), given()];
        if !fields.flag(Field::IsExpected as u8, entry[0], found == entry) {
            for (field, (value, found)) in (Field::Entry as u8..).zip(entry.iter_mut().zip(found)) {
                *value = fields.count(field, found as usize) as u32;
            }
        }
        let spell = |(value, width): (u32, usize)| u64::from(value).to_be_bytes().into_iter().skip(8 - width);
        content.extend((filter_bytes > 0).then_some(UP));
        // Without the filter, `above` stays zero.
        for (byte, above) in entry.into_iter().zip(widths).flat_map(spell).zip(&mut above) {
            content.push(byte.wrapping_sub(*above));
            *above = if filter_bytes > 0 { byte } else { 0 };
        }
        fields.check()?;
    }
    Ok(content)
}
