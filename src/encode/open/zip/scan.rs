//! Finding the members of a ZIP archive.
//!
//! The scan goes from one local header to the next, and needs no central directory. So an archive may be cut short or
//! lie within other data, and overlapping members are never seen twice.

use crate::encode::open::deflate::Inflater;
use crate::format::container::fields::little_endian;
use crate::format::container::zip::Member;
use crate::format::container::zip::layout::{
    CENTRAL, DESCRIPTOR, END, END_64, EXTRA_64, HAS_DESCRIPTOR, LOCAL, LOCAL_BYTES, LOCATOR, NAME_END, SEE_64,
};
use ahash::AHashMap;
use std::borrow::Cow;

/// The bytes of a central header before its name.
const CENTRAL_BYTES: usize = 46;
/// The records that may end an archive, in their order, each with its length.
const END_RECORDS: [(&[u8], usize); 3] = [(END_64, 56), (LOCATOR, 20), (END, 22)];
/// A bit of the flags.
const IS_ENCRYPTED: u64 = 1;
/// A compression method.
const DEFLATE: u64 = 8;

#[derive(Default)]
pub struct Archive<'a> {
    pub members: Vec<Member<'a>>,
    /// The number of the member that each central header is for.
    pub directory: Vec<usize>,
    pub length: usize,
}

fn number(bytes: &[u8], at: usize, width: usize) -> Option<u64> {
    bytes.get(at..at + width).map(little_endian)
}

/// The sizes of the content and of the data, from the ZIP64 extra field.
fn sizes_64(mut extra: &[u8]) -> Option<[u64; 2]> {
    while number(extra, 0, 2)? != EXTRA_64 {
        extra = extra.get(4 + number(extra, 2, 2)? as usize..)?;
    }
    Some([number(extra, 4, 8)?, number(extra, 12, 8)?])
}

/// If `bytes` start with a descriptor for `data` bytes: the width of its sizes, and its length.
fn descriptor(bytes: &[u8], data: usize) -> Option<(usize, usize)> {
    let sizes_at = if bytes.starts_with(DESCRIPTOR) { 8 } else { 4 };
    let shapes = [4, 8].into_iter().map(|width| (width, sizes_at + 2 * width));
    let fitting =
        shapes.filter(|&(width, length)| length <= bytes.len() && number(bytes, sizes_at, width) == Some(data as u64));
    // A wide descriptor starts like a narrow one, so prefer the one that another record follows.
    fitting.min_by_key(|&(_, length)| !bytes[length..].starts_with(b"PK"))
}

/// The length of the data that `bytes` start with, when only its descriptor states it.
fn described_length(bytes: &[u8]) -> Option<usize> {
    memchr::memmem::find_iter(bytes, DESCRIPTOR).find(|&at| descriptor(&bytes[at..], at).is_some())
}

/// The member that `bytes` start with, and its length.
fn member<'a>(bytes: &'a [u8], inflater: &mut Inflater) -> Option<(Member<'a>, usize)> {
    let (header, rest) = bytes.split_at_checked(LOCAL_BYTES).filter(|(header, _)| header.starts_with(LOCAL))?;
    // The offsets are those of the ZIP specification: 6 flags, 8 method, 18 and 22 sizes, 26 and 28 the lengths of the
    // name and the extra fields.
    let field = |at: usize, width: usize| little_endian(&header[at..at + width]);
    let (name, rest) = rest.split_at_checked(field(26, 2) as usize).filter(|(name, _)| !name.contains(&NAME_END))?;
    let (extra, rest) = rest.split_at_checked(field(28, 2) as usize)?;
    let (flags, mut sizes) = (field(6, 2), [field(22, 4), field(18, 4)]);
    if sizes.contains(&SEE_64) {
        sizes = sizes_64(extra)?;
    }
    let ([content_size, data_size], has_descriptor) = (sizes, flags & HAS_DESCRIPTOR != 0);
    let stated = match data_size {
        0 if has_descriptor => None,
        size => Some(rest.get(..usize::try_from(size).ok()?)?),
    };
    let may_open = field(8, 2) == DEFLATE && flags & IS_ENCRYPTED == 0 && inflater.admits(content_size);
    let opened = may_open.then(|| inflater.open(stated.unwrap_or(rest))).flatten();
    // A member stays closed unless its deflate stream fills the stated size exactly.
    let (data, content, opened) =
        match opened.filter(|(opened, _)| stated.is_none_or(|data| data.len() == opened.bytes.len())) {
            Some((opened, content)) => (opened.bytes, content.into(), Some(opened)),
            None => {
                let data = stated.or_else(|| Some(&rest[..described_length(rest)?]))?;
                (data, data.into(), None)
            }
        };
    let (descriptor_width, descriptor_length) =
        has_descriptor.then(|| descriptor(&rest[data.len()..], data.len())).flatten().unzip();
    let length = bytes.len() - rest.len() + data.len() + descriptor_length.unwrap_or(0);
    Some((Member { name, content, opened, descriptor_width }, length))
}

/// The name in the central header that `bytes` start with, and the header's length.
fn central_header(bytes: &[u8]) -> Option<(&[u8], usize)> {
    let [name, extra, comment] = [28, 30, 32].map(|at| number(bytes, at, 2).unwrap_or(0) as usize);
    let header = bytes.get(..CENTRAL_BYTES + name + extra + comment).filter(|header| header.starts_with(CENTRAL))?;
    Some((&header[CENTRAL_BYTES..][..name], header.len()))
}

/// The name and the content of each member that `bytes` start with, for reading them.
pub fn members<'a>(bytes: &'a [u8], inflater: &mut Inflater) -> Vec<(&'a [u8], Cow<'a, [u8]>)> {
    archive(bytes, inflater).members.into_iter().map(|member| (member.name, member.content)).collect()
}

/// The archive that `bytes` start with, as far as it is well-formed.
pub fn archive<'a>(bytes: &'a [u8], inflater: &mut Inflater) -> Archive<'a> {
    let mut archive = Archive::default();
    while let Some((member, length)) = member(&bytes[archive.length..], inflater) {
        archive.members.push(member);
        archive.length += length;
    }
    let numbers: AHashMap<_, _> = archive.members.iter().map(|member| member.name).zip(0..).collect();
    while let Some((name, length)) = central_header(&bytes[archive.length..])
        && let Some(&number) = numbers.get(name)
    {
        archive.directory.push(number);
        archive.length += length;
    }
    for (signature, length) in END_RECORDS {
        let rest = &bytes[archive.length..];
        archive.length += if rest.starts_with(signature) && rest.len() >= length { length } else { 0 };
    }
    archive
}
