//! The texts that a file holds, each as UTF-8.

use crate::encode::open::tar::archives;
use crate::error::{Error, Result};
use crate::format::container::tar::header::RECORD;
use crate::options::DecodeOptions;
use crate::query::original::peek;
use crate::query::reading::{document_text, is_packed};
use crate::query::unpack::{Unpacker, is_stream};
use crate::text::encoding::Converter;
use std::io::Read;

const CHUNK: usize = 1 << 20;
/// An office file is read into memory whole, up to this size.
const MAX_DOCUMENT: u64 = 1 << 30;
/// A file within this many archives and compressed files is not opened further.
const MAX_NESTING: usize = 8;

/// A text as it is read, in whatever encoding it was saved.
pub struct Text<'a> {
    reader: &'a mut dyn Read,
    converter: Converter,
}

impl<'a> Text<'a> {
    /// The bytes of `reader` as they are, even if they are a `.syl` file or an archive.
    pub fn new(reader: &'a mut dyn Read) -> Self {
        Self { reader, converter: Converter::new(None) }
    }

    /// Appends the next chunk in UTF-8, and returns whether it was the last.
    pub(super) fn read_on(&mut self, text: &mut Vec<u8>) -> Result<bool> {
        let is_last = Read::take(&mut *self.reader, CHUNK as u64).read_to_end(&mut self.converter.raw)? < CHUNK;
        self.converter.convert(is_last, text);
        Ok(is_last)
    }
}

impl std::fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Text").finish_non_exhaustive()
    }
}

type Visit<'a> = &'a mut dyn FnMut(Option<&str>, Result<Text>) -> Result<()>;

/// Passes each text in a file to `visit`, with its name if it is in a tar archive. The file may be compressed in any
/// format that [`Unpacker`] reads.
///
/// An office file gives a line for each paragraph. For a format whose text cannot be read, such as a picture,
/// `visit` gets [`Error::NoText`] and decides whether that ends the work.
///
/// ```
/// use slabik::query::{Search, for_each_text};
/// use std::ops::ControlFlow;
///
/// # let file = slabik::compress("Dobrý den.\nPříliš pozdě.\n".as_bytes(), &Default::default())?;
/// let (search, mut found) = (Search::new("prilis").ignore_case(true).ignore_accents(true).build()?, Vec::new());
/// for_each_text(file.as_slice(), &Default::default(), |_member, text| {
///     search.lines(text?, |number, line| {
///         found.push(format!("{number}: {line}"));
///         Ok(ControlFlow::Continue(()))
///     })
/// })?;
/// assert_eq!(found, ["2: Příliš pozdě."]);
/// # Ok::<(), slabik::Error>(())
/// ```
pub fn for_each_text(
    mut reader: impl Read,
    options: &DecodeOptions,
    mut visit: impl FnMut(Option<&str>, Result<Text>) -> Result<()>,
) -> Result<()> {
    open(&mut reader, None, 0, options, &mut visit)
}

fn open(
    reader: &mut dyn Read,
    name: Option<&str>,
    nesting: usize,
    options: &DecodeOptions,
    visit: Visit,
) -> Result<()> {
    let (start, mut whole) = peek(reader, RECORD)?;
    let may_open = nesting < MAX_NESTING;
    if may_open && is_stream(&start) {
        open(&mut Unpacker::new(whole, options)?, name, nesting + 1, options, visit)
    } else if may_open && !archives(&start).is_empty() {
        open_archive(&mut whole, name, nesting + 1, options, visit)
    } else if is_packed(&start) {
        let mut file = Vec::new();
        if whole.take(MAX_DOCUMENT + 1).read_to_end(&mut file)? as u64 > MAX_DOCUMENT {
            return visit(name, Err(Error::TooLong { what: "a document", limit: MAX_DOCUMENT }));
        }
        match document_text(&file) {
            Ok(text) => visit(name, Ok(Text::new(&mut text.as_bytes()))),
            Err(error) => visit(name, Err(error)),
        }
    } else {
        visit(name, Ok(Text::new(&mut whole)))
    }
}

fn open_archive(
    reader: &mut dyn Read,
    name: Option<&str>,
    nesting: usize,
    options: &DecodeOptions,
    visit: Visit,
) -> Result<()> {
    let mut archive = tar::Archive::new(reader);
    // Archives may have been concatenated.
    archive.set_ignore_zeros(true);
    for member in archive.entries()? {
        let mut member = member?;
        let kind = member.header().entry_type();
        if kind.is_file() || kind.is_gnu_sparse() {
            let own_name = String::from_utf8_lossy(&member.path_bytes()).into_owned();
            let path = name.map_or_else(|| own_name.clone(), |outer| format!("{outer}:{own_name}"));
            open(&mut member, Some(&path), nesting, options, visit)?;
        }
    }
    Ok(())
}
