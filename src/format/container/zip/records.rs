//! Coding the records of a ZIP archive around its members' contents.
//!
//! Checksums, sizes and offsets follow from the contents, and the directory from the local headers.

use super::extra::{Extras, HeaderContext, code_like};
use super::layout::{CENTRAL, DESCRIPTOR, END, END_64, Field, HAS_DESCRIPTOR, LOCAL, LOCATOR, SEE_64};
use crate::error::{Error, Result};
use crate::format::container::deflate::Opened;
use crate::format::container::fields::Fields;
use crate::format::entropy::range::Coder;
use std::borrow::Cow;
use std::ops::Range;

/// The fields that both headers of a member have, each with its width.
const SHARED: [(Field, usize); 4] = [(Field::Version, 2), (Field::Flags, 2), (Field::Method, 2), (Field::Time, 4)];
/// Positions in [`SHARED`].
const VERSION: usize = 0;
const FLAGS: usize = 1;

/// The first of January 1980 as an MS-DOS timestamp. Microsoft Office gives it to every member.
const DOS_EPOCH: u64 = 0x21_0000;

/// The width of a field, and its likeliest value.
type Guess = (usize, u64);

/// A member as an encoder found it.
pub struct Member<'a> {
    pub name: &'a [u8],
    /// Inflated if the member is opened, and otherwise as the archive has it.
    pub content: Cow<'a, [u8]>,
    pub opened: Option<Opened<'a>>,
    /// If it has a data descriptor, the bytes of each size in it.
    pub descriptor_width: Option<usize>,
}

/// What the local header and the data descriptor of a member have stated.
struct Entry<'a> {
    name: &'a [u8],
    offset: u64,
    shared: [u64; 4],
    checksum: u64,
    /// The size of the data as stored, and that of the content.
    sizes: [u64; 2],
    /// Where its local extra fields lie in the archive.
    extra: Range<usize>,
}

/// What the last central header had.
#[derive(Default)]
struct Central {
    writer: u64,
    shared: [u64; 4],
    /// Those of the last file, and of the last folder.
    attributes: [u64; 2],
    /// How much its stated offset exceeded the offset within the layer, as it does in a self-extracting archive.
    shift: u64,
    comment: Vec<u8>,
}

pub struct Records<'a, 'b, C> {
    fields: Fields<'a, C>,
    entries: Vec<Entry<'b>>,
    /// The shared fields of the last closed member, and of the last opened one.
    local: [[u64; 4]; 2],
    central: Central,
    /// For the local headers, and for the central ones.
    extras: [Extras; 2],
}

impl<'a, 'b, C: Coder> Records<'a, 'b, C> {
    /// Codes an archive of these names and contents.
    ///
    /// An encoder is `given` the members, and in `directory` the number of the member that each central header is for.
    pub fn code(
        fields: Fields<'a, C>,
        members: impl Iterator<Item = (&'b [u8], &'b [u8])>,
        given: &[Member<'a>],
        directory: &[usize],
    ) -> Result<Vec<u8>> {
        // The first guesses: ZIP 2.0, and stored or deflated as Microsoft Office does it.
        let local = [[20, 0, 0, DOS_EPOCH], [20, 6, 8, DOS_EPOCH]];
        let central = Central { writer: 45, ..Central::default() };
        let mut records = Self { fields, entries: Vec::new(), local, central, extras: Default::default() };
        for (number, (name, content)) in members.enumerate() {
            records.member(name, content, given.get(number))?;
            records.fields.check()?;
        }
        // The central directory. It usually lists the members in their order, so `next` is the guess.
        let (start, mut count, mut next) = (records.fields.done().len() as u64, 0, 0);
        while records.fields.is_next(Field::Record.local(), (count < records.entries.len()).into(), CENTRAL) {
            let mut number = directory.get(count).map_or(0, |&number| number);
            number = if records.fields.flag(Field::Entry.local(), 0, number == next) {
                next
            } else {
                records.fields.count(Field::Entry.local(), number)
            };
            records.central_header(number)?;
            records.fields.check()?;
            (count, next) = (count + 1, number + 1);
        }
        records.end(start, count as u64);
        Ok(records.fields.finish())
    }

    /// Codes a local header, the data after it and its descriptor.
    fn member(&mut self, name: &'b [u8], content: &[u8], given: Option<&Member<'a>>) -> Result<()> {
        let (fields, opened) = (&mut self.fields, given.and_then(|member| member.opened.as_ref()));
        // The end of the name tells the type of file, and so whether it is likely to be deflated.
        let ending = name.iter().rev().take(3).fold(0, |ending, &byte| ending << 8 | u32::from(byte));
        let is_opened = fields.flag(Field::IsOpened.local(), ending, opened.is_some());
        let data = if is_opened { fields.deflated(content, opened)? } else { content.into() };

        let offset = fields.done().len() as u64;
        fields.known(LOCAL);
        let (last, other) = (self.local[usize::from(is_opened)], self.local[usize::from(!is_opened)]);
        let shared = std::array::from_fn(|at| {
            fields.number(SHARED[at].0.local(), SHARED[at].1, is_opened.into(), &[last[at], other[at]])
        });
        self.local[usize::from(is_opened)] = shared;
        let (checksum, sizes) = (crc32fast::hash(content).into(), [data.len() as u64, content.len() as u64]);
        let mut entry = Entry { name, offset, shared, checksum, sizes, extra: 0..0 };
        let has_descriptor = shared[FLAGS] & HAS_DESCRIPTOR != 0;
        entry.code_totals(fields, [Field::Checksum.local(), Field::Size.local()], 4, has_descriptor.into());
        fields.known(&(name.len() as u16).to_le_bytes());
        let header =
            HeaderContext { field: Field::local, numbers: [entry.sizes[1], entry.sizes[0], offset], local: &[] };
        let extra_length = self.extras[0].code_length(fields, &header);
        fields.known(name);
        entry.extra = fields.done().len()..fields.done().len() + extra_length;
        self.extras[0].code(fields, &header, extra_length);
        fields.known(&data);

        let width = given.and_then(|member| member.descriptor_width);
        if has_descriptor && fields.flag(Field::Descriptor.local(), 0, width.is_some()) {
            fields.is_next(Field::Descriptor.local(), 0, DESCRIPTOR);
            let is_wide = fields.flag(Field::IsWide.local(), 0, width == Some(8));
            entry.code_totals(fields, [Field::Described.local(); 2], if is_wide { 8 } else { 4 }, 0);
        }
        self.entries.push(entry);
        Ok(())
    }

    /// Codes the central header of member `number`, after its signature.
    fn central_header(&mut self, number: usize) -> Result<()> {
        let (fields, last) = (&mut self.fields, &mut self.central);
        let entry =
            self.entries.get_mut(number).ok_or(Error::Damaged("a ZIP directory names a member that is not there"))?;
        last.writer = fields.number(Field::Writer.central(), 2, 0, &[last.writer, entry.shared[VERSION]]);
        for (at, (field, width)) in SHARED.into_iter().enumerate() {
            last.shared[at] = fields.number(field.central(), width, 0, &[entry.shared[at], last.shared[at]]);
        }
        entry.code_totals(fields, [Field::Checksum.central(), Field::Size.central()], 4, 0);
        fields.known(&(entry.name.len() as u16).to_le_bytes());
        let (local, offset) =
            (fields.done()[entry.extra.clone()].to_vec(), entry.offset.wrapping_add(last.shift) & SEE_64);
        let header =
            HeaderContext { field: Field::central, numbers: [entry.sizes[1], entry.sizes[0], offset], local: &local };
        let extra_length = self.extras[1].code_length(fields, &header);
        let comment_length = fields.number(Field::CommentLength.central(), 2, 0, &[last.comment.len() as u64]);
        // The disk number and both kinds of attributes. They are usually the same for all files, and for all folders.
        let attributes = &mut last.attributes[usize::from(entry.name.ends_with(b"/"))];
        *attributes = fields.number(Field::Attributes.central(), 8, 0, &[*attributes]);
        let stated = fields.number(Field::Offset.central(), 4, 0, &[offset, SEE_64]);
        last.shift = if stated == SEE_64 { last.shift } else { stated.wrapping_sub(entry.offset) };
        fields.known(entry.name);
        self.extras[1].code(fields, &header, extra_length);
        let start = fields.done().len();
        code_like(fields, Field::Comment.central(), &last.comment, comment_length as usize);
        last.comment = fields.done()[start..].to_vec();
        Ok(())
    }

    /// Codes the end records after a directory of `count` headers that begins at `start`.
    fn end(&mut self, start: u64, count: u64) {
        let (end, shift) = (self.fields.done().len() as u64, self.central.shift);
        let (size, offset, end_offset) = (end - start, start.wrapping_add(shift), end.wrapping_add(shift));
        let records: [(&[u8], &[Guess]); 3] = [
            (
                END_64,
                &[(8, 44), (2, self.central.writer), (2, 45), (8, 0), (8, count), (8, count), (8, size), (8, offset)],
            ),
            (LOCATOR, &[(4, 0), (8, end_offset), (4, 1)]),
            (END, &[(4, 0), (2, count), (2, count), (4, size), (4, offset), (2, 0)]),
        ];
        // Each record is optional. A number that has overflowed into ZIP64 is all ones.
        for (context, (signature, numbers)) in (2..).zip(records) {
            if self.fields.is_next(Field::Record.local(), context, signature) {
                numbers.iter().for_each(|&(width, guess)| {
                    _ = self.fields.number(Field::End.local(), width, 0, &[guess, u64::MAX])
                });
            }
        }
    }
}

impl Entry<'_> {
    /// Codes the checksum and both sizes. A stated value becomes the next guess, unless it is a placeholder.
    fn code_totals(&mut self, fields: &mut Fields<impl Coder>, [checksum, size]: [u8; 2], width: usize, context: u32) {
        let [data, content] = &mut self.sizes;
        for (field, width, total) in [(checksum, 4, &mut self.checksum), (size, width, data), (size, width, content)] {
            let stated = fields.number(field, width, context, &[*total, 0, SEE_64]);
            *total = if matches!(stated, 0 | SEE_64) { *total } else { stated };
        }
    }
}
