//! Rebuilding a gzip file from the joined contents of its members (docs/format-containers.md, "Gzip layer").

use super::deflate::Opened;
use super::fields::Fields;
use crate::error::{Result, check};
use crate::format::entropy::range::{Coder, Decoder};

/// The magic number, and the method deflate.
pub const SIGNATURE: &[u8] = b"\x1f\x8b\x08";
// The bits of a member's flags.
pub const HAS_HEADER_CHECKSUM: u64 = 2;
pub const HAS_EXTRA: u64 = 4;
/// A file name, and a comment.
pub const HAS_TEXTS: [u64; 2] = [8, 16];
/// No extra flags, and then the number of the operating system.
const UNIX: u64 = 0x300;

/// The order is part of the format.
#[derive(Clone, Copy)]
enum Field {
    IsLast,
    IsSameLength,
    Length,
    Flags,
    Time,
    System,
    ExtraLength,
    Extra,
    Text,
    HeaderChecksum,
    Checksum,
    ContentLength,
}

pub fn rebuild(coded: &[u8], content: &[u8], length: usize) -> Result<Vec<u8>> {
    code(Fields::new(&mut Decoder::new(coded), &[], length), content, &[])
}

/// The fields that one member is likely to share with the next.
#[derive(Default)]
struct Previous {
    flags: u64,
    time: u64,
    system: u64,
    extra_length: u64,
    content_length: usize,
}

/// Codes the file and returns it. An encoder passes in `members` each one's stream and the length of its content.
pub fn code<'a>(
    mut fields: Fields<'a, impl Coder>,
    mut content: &[u8],
    members: &[(Opened<'a>, usize)],
) -> Result<Vec<u8>> {
    let mut last = Previous { system: UNIX, ..Previous::default() };
    for number in 0.. {
        let (opened, given) = members.get(number).map_or((None, 0), |(opened, length)| (Some(opened), *length));
        let is_last = fields.flag(Field::IsLast as u8, 0, number + 1 == members.len());
        if is_last {
            last.content_length = content.len();
        } else if !fields.flag(Field::IsSameLength as u8, 0, given == last.content_length) {
            last.content_length = fields.count(Field::Length as u8, given);
        }
        check(last.content_length <= content.len(), "gzip members are longer than their content")?;
        let part = content.split_off(..last.content_length).unwrap_or_default();
        code_header(&mut fields, &mut last)?;
        let deflated = fields.deflated(part, opened)?;
        fields.known(&deflated);
        fields.number(Field::Checksum as u8, 4, 0, &[crc32fast::hash(part).into()]);
        fields.number(Field::ContentLength as u8, 4, 0, &[part.len() as u64]);
        fields.check()?;
        if is_last {
            break;
        }
    }
    Ok(fields.finish())
}

fn code_header(fields: &mut Fields<impl Coder>, last: &mut Previous) -> Result<()> {
    let start = fields.done().len();
    fields.known(SIGNATURE);
    last.flags = fields.number(Field::Flags as u8, 1, 0, &[last.flags, HAS_TEXTS[0]]);
    last.time = fields.number(Field::Time as u8, 4, 0, &[last.time]);
    last.system = fields.number(Field::System as u8, 2, 0, &[last.system]);
    if last.flags & HAS_EXTRA != 0 {
        last.extra_length = fields.number(Field::ExtraLength as u8, 2, 0, &[last.extra_length]);
        (0..last.extra_length as u32).for_each(|place| _ = fields.byte(Field::Extra as u8, place));
    }
    for _ in HAS_TEXTS.iter().filter(|&bit| last.flags & bit != 0) {
        let mut byte = fields.byte(Field::Text as u8, 0);
        while byte != 0 {
            byte = fields.byte(Field::Text as u8, byte.into());
            fields.check()?;
        }
    }
    if last.flags & HAS_HEADER_CHECKSUM != 0 {
        let checksum = crc32fast::hash(&fields.done()[start..]);
        fields.number(Field::HeaderChecksum as u8, 2, 0, &[checksum.into()]);
    }
    Ok(())
}
