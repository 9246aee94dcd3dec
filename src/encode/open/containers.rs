//! Finding the containers in some bytes whose contents are compressed or spelled out.

use crate::format::container::content::Content;
use crate::format::container::deflate::Opener;
use crate::format::container::{base64, gzip, jpeg, pdf, png, quoted, zip, zlib};
use aho_corasick::{AhoCorasick, Input, MatchKind};
use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

/// After so many signatures that start nothing and may have taken a pass over the rest, that is not searched.
const MAX_FALSE_STARTS: usize = 64;
/// Longer XML is a table or a dump, and too much for a lexicon.
pub const MAX_MARKUP: usize = 4 << 20;
/// What starts a `.doc`, an `.xls` or a `.ppt`.
pub const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Zip,
    Gzip,
    Zlib,
    Pdf,
    Png,
    Jpeg,
    Base64,
    Quoted,
}

pub struct Container<'a> {
    pub format: Format,
    pub span: Range<usize>,
    /// The header of its layer, and the inputs.
    pub header: Vec<u8>,
    pub parts: Vec<Part<'a>>,
}

pub type Part<'a> = (Cow<'a, [u8]>, Content);

const SIGNATURES: [(&[u8], Format); 9] = [
    (zip::SIGNATURE, Format::Zip),
    (gzip::SIGNATURE, Format::Gzip),
    (pdf::SIGNATURE, Format::Pdf),
    (pdf::OBJECT_END, Format::Pdf),
    (png::SIGNATURE, Format::Png),
    (jpeg::SIGNATURE, Format::Jpeg),
    (quoted::SIGNATURES[0], Format::Quoted),
    (quoted::SIGNATURES[1], Format::Quoted),
    (quoted::SIGNATURES[2], Format::Quoted),
];

static SEARCHER: LazyLock<AhoCorasick> = LazyLock::new(|| {
    let signatures = SIGNATURES.map(|(signature, _)| signature);
    AhoCorasick::builder().match_kind(MatchKind::LeftmostFirst).build(signatures).expect("they are few and short")
});

pub fn has_signature(bytes: &[u8]) -> bool {
    SEARCHER.is_match(bytes)
}

/// Each container in `bytes` that comes back exactly, in order.
pub fn find_all<'a>(bytes: &'a [u8], content: &Content, opener: &mut Opener) -> Vec<Container<'a>> {
    // Two bytes are all that tells a zlib stream, so it is looked for only where one is usual.
    let has_zlib = *content == Content::Metadata || bytes.starts_with(COMPOUND_FILE);
    let (mut found, mut done) = (Vec::new(), 0);
    for signed in with_signatures(bytes, opener).into_iter().map(Some).chain([None]) {
        let gap = &bytes[done..signed.as_ref().map_or(bytes.len(), |next| next.span.start)];
        let mut unsigned = zlib_streams(gap, if has_zlib { gap.len() } else { usize::from(done == 0) }, opener);
        if unsigned.is_empty() {
            unsigned.extend(
                base64::find_all(gap)
                    .into_iter()
                    .map(|lines| single(Format::Base64, lines.span, lines.header, lines.content, Content::Unknown)),
            );
        }
        found.extend(unsigned.into_iter().map(|container| container.shifted(done)));
        done = signed.as_ref().map_or(bytes.len(), |next| next.span.end);
        found.extend(signed);
    }
    found
}

impl Container<'_> {
    fn shifted(self, by: usize) -> Self {
        Self { span: self.span.start + by..self.span.end + by, ..self }
    }
}

fn single<'a>(format: Format, span: Range<usize>, header: Vec<u8>, bytes: Vec<u8>, content: Content) -> Container<'a> {
    Container { format, span, header, parts: vec![(bytes.into(), content)] }
}

fn with_signatures<'a>(bytes: &'a [u8], opener: &mut Opener) -> Vec<Container<'a>> {
    let (mut found, mut done, mut false_starts) = (Vec::new(), 0, 0);
    while false_starts < MAX_FALSE_STARTS
        && let Some(signature) = SEARCHER.find(Input::new(bytes).range(done..))
    {
        let (start, (_, format)) = (signature.start(), SIGNATURES[signature.pattern().as_usize()]);
        match separate(format, &bytes[start..], opener) {
            Ok(container) => {
                done = start + container.span.end;
                found.push(container.shifted(start));
            }
            Err(passed) => {
                done = bytes.len().min(start + passed.max(1));
                false_starts += usize::from(!matches!(format, Format::Quoted | Format::Png));
            }
        }
    }
    found
}

/// Those that start within the first `reach` bytes.
fn zlib_streams<'a>(bytes: &'a [u8], reach: usize, opener: &mut Opener) -> Vec<Container<'a>> {
    let (mut found, mut start) = (Vec::new(), 0);
    while start < reach.min(bytes.len()) {
        let has_header = bytes[start..].first_chunk().is_some_and(|&header| zlib::is_header(header));
        let stream = has_header.then(|| separate(Format::Zlib, &bytes[start..], opener).ok()).flatten();
        let length = stream.as_ref().map_or(1, |stream| stream.span.end);
        found.extend(stream.map(|stream| stream.shifted(start)));
        start += length;
    }
    found
}

/// The container that `bytes` start with. Fails with how many bytes are no use to look at again.
fn separate<'a>(format: Format, bytes: &'a [u8], opener: &mut Opener) -> Result<Container<'a>, usize> {
    let whole = |length, header, parts| Container { format, span: 0..length, header, parts };
    Ok(match format {
        Format::Zip => {
            let zip = zip::separate(bytes, opener)?;
            whole(zip.length, zip.header, members(zip.names, zip.contents))
        }
        Format::Gzip => {
            let gzip = opener.hastily(|opener| gzip::separate(bytes, opener)).ok_or(0usize)?;
            single(format, 0..gzip.length, gzip.header, gzip.content, Content::Whole)
        }
        Format::Zlib => {
            let zlib = zlib::separate(bytes, opener).ok_or(0usize)?;
            single(format, 0..zlib.length, zlib.header, zlib.content, Content::Part)
        }
        Format::Pdf => {
            let pdf = pdf::separate(bytes, opener)?;
            let template = (pdf.template.into(), Content::Markup);
            whole(pdf.length, pdf.header, std::iter::once(template).chain(pdf.contents).collect())
        }
        Format::Png => {
            let png = png::separate(bytes, opener)?;
            let parts = vec![(png.chunks.into(), Content::Metadata), (png.rows.into(), Content::Rows(png.shapes))];
            whole(png.length, png.header, parts)
        }
        Format::Jpeg => {
            let jpeg = jpeg::separate(bytes, opener.limit)?;
            single(format, 0..jpeg.length, jpeg.header, jpeg.description, Content::Metadata)
        }
        Format::Quoted => {
            let body = quoted::separate(bytes)?;
            single(format, body.span, body.header, body.content, Content::Unknown)
        }
        Format::Base64 => unreachable!("it has no signature"),
    })
}

/// Whether a ZIP file whose members have these `names` is a document.
pub fn is_document<'a>(mut names: impl Iterator<Item = &'a [u8]>) -> bool {
    // The folders tell it of the part of a long one that lies in another block.
    let is_in_folder = |name: &[u8]| [&b"word/"[..], b"ppt/", b"xl/"].iter().any(|folder| name.starts_with(folder));
    names.any(|name| matches!(name, b"[Content_Types].xml" | b"mimetype") || is_in_folder(name))
}

pub fn is_xml(bytes: &[u8]) -> bool {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_start().starts_with(b"<")
}

/// The inputs of a ZIP layer.
fn members<'a>(names: Vec<u8>, contents: Vec<Cow<'a, [u8]>>) -> Vec<Part<'a>> {
    let is_document = is_document(names.split(|&byte| byte == b'\n'));
    let classify = |bytes: &[u8]| match bytes.len() {
        _ if !is_document => Content::Unknown,
        ..100 if bytes.starts_with(b"application/") => Content::Markup,
        ..=MAX_MARKUP if is_xml(bytes) => Content::Markup,
        _ => Content::Part,
    };
    let names = (names.into(), if is_document { Content::Markup } else { Content::Headers });
    let contents = contents.into_iter().map(|bytes| (classify(&bytes), bytes)).map(|(content, bytes)| (bytes, content));
    std::iter::once(names).chain(contents).collect()
}
