//! Opening a ZIP archive into its members' names and contents.

mod scan;

use super::container::{Container, Outcome, Part};
use super::content::{Content, MAX_MARKUP, is_xml};
use super::deflate::Inflater;
use crate::format::body::layers;
use crate::format::container::fields::Fields;
use crate::format::container::zip::layout::NAME_END;
use crate::format::container::zip::{Records, SIGNATURE, rebuild};
use crate::format::entropy::range::Encoder;
use crate::format::wire::{put_section, put_size};
pub use scan::members;
use std::borrow::Cow;

pub const SIGNATURES: &[&[u8]] = &[SIGNATURE];

/// The member `mimetype`, which holds only a media type, is shorter than this.
const MAX_MEDIA_TYPE: usize = 100;

pub fn open<'a>(bytes: &'a [u8], inflater: &mut Inflater) -> Outcome<'a> {
    let archive = scan::archive(bytes, inflater);
    let (length, mut coded) = (archive.length, Vec::new());
    if archive.members.is_empty() {
        return Err(0);
    }
    let mut encoder = Encoder::new(&mut coded);
    let members = archive.members.iter().map(|member| (member.name, &*member.content));
    let fields = Fields::new(&mut encoder, &bytes[..length], length);
    Records::code(fields, members, &archive.members, &archive.directory).map_err(|_| length)?;
    encoder.finish();

    let names: Vec<_> =
        archive.members.iter().flat_map(|member| member.name.iter().copied().chain([NAME_END])).collect();
    let contents: Vec<_> = archive.members.into_iter().map(|member| member.content).collect();
    let mut header = Vec::new();
    put_size(&mut header, contents.len());
    put_size(&mut header, names.len());
    contents.iter().for_each(|content| put_size(&mut header, content.len()));
    put_section(&mut header, &coded);
    let comes_back = rebuild(&coded, &names, &contents, length).is_ok_and(|rebuilt| rebuilt == bytes[..length]);
    if !comes_back {
        return Err(length);
    }
    Ok(Container { layer: layers::ZIP, header, span: 0..length, parts: parts(names, contents) })
}

/// Whether a ZIP archive whose members have these `names` is an office file or an e-book.
pub fn is_document<'a>(mut names: impl Iterator<Item = &'a [u8]>) -> bool {
    // A long document spans blocks, and in the later ones only its folders give it away.
    let is_in_folder = |name: &[u8]| [&b"word/"[..], b"ppt/", b"xl/"].iter().any(|folder| name.starts_with(folder));
    names.any(|name| matches!(name, b"[Content_Types].xml" | b"mimetype") || is_in_folder(name))
}

/// The layer's inputs, each with what it holds.
fn parts<'a>(names: Vec<u8>, contents: Vec<Cow<'a, [u8]>>) -> Vec<Part<'a>> {
    let is_document = is_document(names.split(|&byte| byte == NAME_END));
    let mut parts = vec![(names.into(), if is_document { Content::Markup } else { Content::Headers })];
    for bytes in contents {
        let content = match bytes.len() {
            _ if !is_document => Content::Unknown,
            ..MAX_MEDIA_TYPE if bytes.starts_with(b"application/") => Content::Markup,
            ..=MAX_MARKUP if is_xml(&bytes) => Content::Markup,
            _ => Content::Part,
        };
        parts.push((bytes, content));
    }
    parts
}
