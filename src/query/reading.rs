//! The text of a document as its reader sees it, with a line for each paragraph.

use super::ledger::Lease;
use crate::encode::open::content::is_xml;
use crate::encode::open::deflate::{Inflater, MAX_READ};
use crate::encode::open::office_xml::{self, Wanted};
use crate::encode::open::paragraphs::lines;
use crate::encode::open::rtf;
use crate::encode::open::zip::{self, is_document};
use crate::error::{Error, Result};
use crate::format::container::gzip;
use crate::text::sniff::{FileFormat, sniff};
use crate::text::xml::scanner::Scanner;
use crate::text::xml::unescaped;
use percent_encoding::percent_decode;
use std::borrow::Cow;
use std::io::{self, Read};

/// A document is read into memory whole, up to this size.
const MAX_DOCUMENT: u64 = 1 << 30;
/// Extracting its text takes up to this many bytes of memory for each byte of RTF, or of the parts of a ZIP.
const GROWTH: u64 = 5;

/// How the names of the members with text start, in the order of reading.
const OFFICE_PARTS: [&str; 9] = [
    "word/document",
    "word/footnotes",
    "word/endnotes",
    "word/comments.",
    "ppt/slides/slide",
    "ppt/notesSlides/notesSlide",
    "xl/sharedStrings",
    "xl/worksheets/sheet",
    "content.xml",
];

type Member<'a> = (&'a [u8], &'a [u8]);

/// What an error calls a file whose bytes are not its text. RTF needs no name, since it can always be read.
pub(crate) fn packed_name(start: &[u8]) -> Option<&'static str> {
    match sniff(start)? {
        FileFormat::Zip => Some("this ZIP archive"),
        FileFormat::Pdf => Some("a PDF"),
        FileFormat::CompoundFile => Some("an old Office file"),
        FileFormat::Gzip if start.starts_with(gzip::SIGNATURE) => Some("gzip data"),
        FileFormat::Png | FileFormat::Jpeg => Some("a picture"),
        _ => None,
    }
}

/// Whether a file that begins with these bytes, at least 8 unless it is shorter, is in a format whose
/// bytes are not its text. If so, [`document_text`] reads it, or says why it cannot.
pub fn is_packed(start: &[u8]) -> bool {
    sniff(start) == Some(FileFormat::Rtf) || packed_name(start).is_some()
}

/// All of a document, if it is within the limits. `lease` grows to what [`document_text`] then takes.
///
/// `parts_size` is the size of its parts if it is a listed ZIP, and otherwise 0.
pub(crate) fn read_document(mut reader: impl Read, parts_size: u64, lease: &mut Lease) -> Result<Vec<u8>> {
    if parts_size > MAX_READ as u64 {
        return Err(Error::TooLong { what: "the content of a document", limit: MAX_READ as u64 });
    }
    let (mut file, most) = (Vec::new(), lease.room().map_or(MAX_DOCUMENT, |room| room.min(MAX_DOCUMENT)));
    let mut length = reader.by_ref().take(most + 1).read_to_end(&mut file)? as u64;
    if length > most {
        // The rest is only counted, to tell what the whole would need.
        length += io::copy(&mut reader.take(MAX_DOCUMENT + 1 - length), &mut io::sink())?;
    }
    if length > MAX_DOCUMENT {
        return Err(Error::TooLong { what: "a document", limit: MAX_DOCUMENT });
    }
    lease.grow_to(length + GROWTH * if parts_size > 0 { parts_size } else { length })?;
    Ok(file)
}

/// The text of a Word, Excel, PowerPoint, OpenDocument, EPUB or RTF file, with a line for each paragraph.
///
/// Any other file gives [`Error::NoText`].
pub fn document_text(file: &[u8]) -> Result<String> {
    let text = if sniff(file) == Some(FileFormat::Rtf) {
        Some(of_rtf(file))
    } else {
        of_zip(file, true, &mut Inflater::for_reading())
    };
    let format = packed_name(file).unwrap_or("such a file");
    text.map(|text| String::from_utf8_lossy(&text).into_owned()).ok_or(Error::NoText { format })
}

fn of_rtf(file: &[u8]) -> Vec<u8> {
    let (mut plain, mut done) = (Vec::new(), 0);
    for escape in rtf::escapes(file) {
        plain.extend_from_slice(&file[done..escape.span.start]);
        plain.extend_from_slice(escape.character.encode_utf8(&mut [0; 4]).as_bytes());
        done = escape.span.end;
    }
    plain.extend_from_slice(&file[done..]);
    lines(&plain, rtf::paragraphs(&plain))
}

/// A signed container has no text of its own, but `may_hold` documents.
fn of_zip(file: &[u8], may_hold: bool, inflater: &mut Inflater) -> Option<Vec<u8>> {
    let opened = zip::members(file, inflater);
    let members: Vec<Member> = opened.iter().map(|(name, content)| (*name, &**content)).collect();
    let mut parts = chapters(&members);
    for start in OFFICE_PARTS {
        let mut alike: Vec<_> = members.iter().filter(|(name, _)| name.starts_with(start.as_bytes())).collect();
        // So slide 2 comes before slide 10.
        alike.sort_by_key(|(name, _)| (name.len(), *name));
        parts.extend(alike.into_iter().map(|&(_, content)| content));
    }
    if !is_document(members.iter().map(|&(name, _)| name)) || !parts.iter().all(|part| is_xml(part)) {
        return None;
    }
    if parts.is_empty() {
        let texts: Vec<_> =
            members.iter().filter(|_| may_hold).filter_map(|(_, member)| of_zip(member, false, inflater)).collect();
        return (!texts.is_empty()).then(|| texts.concat());
    }
    Some(
        parts
            .into_iter()
            .flat_map(|part| unescaped(&lines(part, office_xml::paragraphs(part, Wanted::Shown))))
            .collect(),
    )
}

/// The members that the spine of an e-book lists.
fn chapters<'a>(members: &[Member<'a>]) -> Vec<&'a [u8]> {
    let Some(&(name, package)) = members.iter().find(|(name, _)| name.ends_with(b".opf")) else { return Vec::new() };
    let folder = &name[..memchr::memrchr(b'/', name).map_or(0, |at| at + 1)];
    let (mut scanner, mut paths, mut spine) = (Scanner::new(package), ahash::AHashMap::new(), Vec::new());
    while scanner.next().is_some() {
        let value = |wanted: &[u8]| {
            let attribute = scanner.attributes.iter().find(|attribute| package[attribute.name.clone()] == *wanted)?;
            Some(&package[attribute.value.clone()])
        };
        paths.extend(value(b"id").zip(value(b"href")));
        spine.extend(value(b"idref"));
        scanner.attributes.clear();
    }
    // A chapter is removed once it is read, so that a spine cannot repeat it without end.
    let mut unread: ahash::AHashMap<_, _> = members.iter().copied().collect();
    spine
        .into_iter()
        .filter_map(|id| unread.remove(&[folder, &Cow::from(percent_decode(paths.get(id)?))].concat()[..]))
        .collect()
}
