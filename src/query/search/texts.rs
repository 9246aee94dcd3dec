//! The texts that a file holds, each as UTF-8.

use crate::error::{Error, Result};
use crate::format::choice::Encoding;
use crate::options::DecodeOptions;
use crate::query::ledger::Ledger;
use crate::query::walk::{Member, MemberKind, Walker};
use crate::text::encoding::{Converter, TextEncoding};
use crate::text::joined::JoinedDocuments;
use std::io::Read;

/// A text as it is read, in whatever encoding it was saved.
pub struct Text<'a> {
    documents: JoinedDocuments<&'a mut dyn Read>,
    encoding: Option<TextEncoding>,
    /// That of the current document.
    converter: Option<Converter>,
    is_live: bool,
    pub(super) ledger: Ledger,
}

impl<'a> Text<'a> {
    /// The bytes of `reader` as they are, even if they are a `.syl` file or an archive.
    pub fn new(reader: &'a mut dyn Read) -> Self {
        let documents = JoinedDocuments::by_declaration(reader);
        Self { documents, encoding: None, converter: None, is_live: false, ledger: Ledger::new(None) }
    }

    /// The text of the `member` that `walker` has just moved to, within the walker's limit on memory.
    ///
    /// An `encoding` overrules what a text declares or seems to be in. It does not apply to an office file, except that
    /// [`Encoding::Binary`] gives the bytes of any member.
    pub fn of_member(
        member: &Member,
        walker: &'a mut Walker<impl Read>,
        encoding: Option<TextEncoding>,
    ) -> Result<Self> {
        let (ledger, keeps_bytes) = (walker.ledger(), encoding == Some(Encoding::Binary.into()));
        let encoding = encoding.filter(|_| keeps_bytes || member.kind() == MemberKind::Text);
        Ok(Self { encoding, ledger, ..Self::new(walker.text(keeps_bytes)?) })
    }

    /// Searches each line as soon as it has arrived, as suits a slow pipe. Detection of a code page then has less to
    /// go by.
    #[must_use]
    pub fn live(self, is_live: bool) -> Self {
        Self { is_live, ..self }
    }

    /// Appends the next chunk in UTF-8, and returns whether it was the last. After an error, `text` has all that came
    /// before it.
    pub(super) fn read_on(&mut self, text: &mut Vec<u8>) -> Result<bool> {
        let converter = self.converter.get_or_insert_with(|| Converter::new(self.encoding));
        let read = if self.is_live { Converter::read_arrived } else { Converter::read_chunk };
        if !read(converter, &mut self.documents, text)? {
            return Ok(false);
        }
        self.converter = None;
        Ok(!self.documents.next_document())
    }
}

impl std::fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Text").finish_non_exhaustive()
    }
}

/// Passes the text of each member that a [`Walker`] finds to `visit`, with its name if it is in an archive.
///
/// An office file gives a line for each paragraph. For a member that cannot be read, `visit` gets the error, such as
/// [`Error::NoText`] for a picture, and decides whether that ends the work.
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
    reader: impl Read,
    options: &DecodeOptions,
    mut visit: impl FnMut(Option<&str>, Result<Text>) -> Result<()>,
) -> Result<()> {
    let mut walker = Walker::new(reader, options);
    while let Some(member) = walker.next_member() {
        match member {
            Ok(member) => visit(member.name(), Text::of_member(&member, &mut walker, None))?,
            Err(Error::InMember { name, cause }) => visit(Some(&name), Err(*cause))?,
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
