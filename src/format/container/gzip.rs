//! gzip files: members in a row, whose contents are joined (docs/format-containers.md, "Gzip layer").

use super::deflate::{Opened, Opener};
use super::fields::{Fields, little_endian};
use crate::error::{Result, check};
use crate::format::entropy::range::{Coder, Decoder, Encoder};
use crate::format::layer::CodedLayer;

pub const SIGNATURE: &[u8] = b"\x1f\x8b\x08";
const HAS_HEADER_CHECKSUM: u64 = 2;
const HAS_EXTRA: u64 = 4;
/// A name, and a comment.
const HAS_TEXTS: [u64; 2] = [8, 16];
const TRAILER_BYTES: usize = 8;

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

/// What [`separate`] makes of the gzip file that some bytes start with.
pub struct Separated {
    pub length: usize,
    pub header: Vec<u8>,
    pub content: Vec<u8>,
}

/// Where the deflate stream of the member at the start of `bytes` begins.
fn header_length(bytes: &[u8]) -> Option<usize> {
    let flags = u64::from(*bytes.strip_prefix(SIGNATURE)?.first().filter(|&&flags| flags < 32)?);
    let mut at = 10;
    if flags & HAS_EXTRA != 0 {
        at += 2 + little_endian(bytes.get(at..at + 2)?) as usize;
    }
    for _ in HAS_TEXTS.iter().filter(|&bit| flags & bit != 0) {
        at += 1 + bytes.get(at..)?.iter().take(1 << 12).position(|&byte| byte == 0)?;
    }
    Some(at + 2 * usize::from(flags & HAS_HEADER_CHECKSUM != 0))
}

pub fn separate(bytes: &[u8], opener: &mut Opener) -> Option<Separated> {
    let (mut members, mut content, mut length) = (Vec::new(), Vec::new(), 0);
    while let Some(start) = header_length(&bytes[length..]).map(|header| length + header)
        && let Some((opened, part)) =
            bytes.get(start..bytes.len().saturating_sub(TRAILER_BYTES)).and_then(|rest| opener.open(rest))
    {
        length = start + opened.bytes.len() + TRAILER_BYTES;
        members.push((opened, part.len()));
        if content.is_empty() { content = part } else { content.extend(part) }
    }
    if members.is_empty() {
        return None;
    }
    let mut coded = Vec::new();
    let mut encoder = Encoder::new(&mut coded);
    code(Fields::new(&mut encoder, &bytes[..length], length), &content, &members).ok()?;
    encoder.finish();
    drop(members);
    let header = CodedLayer::checked_header(&bytes[..length], &coded, &content, rebuild)?;
    Some(Separated { length, header, content })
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

/// An encoder is given each member's stream, and the length of its content.
fn code<'a>(
    mut fields: Fields<'a, impl Coder>,
    mut content: &[u8],
    members: &[(Opened<'a>, usize)],
) -> Result<Vec<u8>> {
    let mut last = Previous { system: 0x300, ..Previous::default() };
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
