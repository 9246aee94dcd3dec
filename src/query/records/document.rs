//! Following the documents of a text, each with its own prolog, through the tokens outside records.

use super::dtd::Dtd;
use super::prolog::{Memory, Prolog};
use crate::error::Result;
use crate::format::index::lexer::Attribute;
use crate::text::xml::ancestors::{Ancestors, space_mode_of};
use crate::text::xml::encoding::{DocumentEncoding, starts_like_xml, starts_with_declaration};
use crate::text::xml::note::Note;
use crate::text::xml::survey::DOCTYPE;
use std::sync::Arc;

/// No more of a DOCTYPE is read.
const MAX_DOCTYPE: usize = 16 << 20;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// Before the first document, or after the root of one.
    Between,
    /// The encoding has been chosen, and no markup has been passed.
    Start,
    Prolog,
    Content,
}

pub struct Document {
    pub prolog: Arc<Prolog>,
    pub ancestors: Ancestors,
    pub phase: Phase,
    pub has_had_root: bool,
    /// The caller's encoding, which overrules all else.
    given: Option<DocumentEncoding>,
    /// The encoding of the document before, if this one declares none. Then it may be only a further piece of that.
    earlier: Option<DocumentEncoding>,
    /// Set once a root has turned out to be such a piece.
    is_in_pieces: bool,
    is_standalone: bool,
    /// The prolog so far, from its DOCTYPE on.
    doctype: Vec<u8>,
}

impl Document {
    /// At the start of a text, or of a `member`.
    pub fn first(given: Option<DocumentEncoding>, member: Option<String>, memory: Option<Memory>) -> Self {
        let prolog = Prolog { member, memory, ..Prolog::new(given.unwrap_or(DocumentEncoding::UTF_8)) };
        Self::within(Arc::new(prolog), 0, given)
    }

    /// Inside `depth` elements of a document with this `prolog`.
    pub fn within(prolog: Arc<Prolog>, depth: u64, given: Option<DocumentEncoding>) -> Self {
        Self {
            prolog,
            ancestors: Ancestors::unknown(depth),
            phase: if depth == 0 { Phase::Between } else { Phase::Content },
            has_had_root: false,
            given,
            earlier: None,
            is_in_pieces: false,
            is_standalone: false,
            doctype: Vec::new(),
        }
    }

    /// Whether a scan that started here with only the `assumed` prolog would read records the same way.
    pub fn is_as(&self, assumed: &Prolog) -> bool {
        !self.ancestors.has_space_mode()
            && self.doctype.is_empty()
            && (self.prolog.encoding, &self.prolog.dtd) == (assumed.encoding, &assumed.dtd)
    }

    /// Whether the text is cut off if it ends here.
    pub fn is_open(&self) -> bool {
        !self.ancestors.is_empty() || !self.doctype.is_empty()
    }

    /// Whether the `markup` that comes next belongs to a further document, though the last one has not ended.
    pub fn is_interrupted_by(&self, markup: &[u8]) -> bool {
        match self.phase {
            Phase::Between | Phase::Start => false,
            Phase::Prolog => starts_with_declaration(markup),
            Phase::Content => starts_with_declaration(markup) || markup.starts_with(DOCTYPE),
        }
    }

    /// Starts the document whose first bytes, as they are saved, are `head`.
    pub fn begin(&mut self, head: &[u8]) -> Result<()> {
        let current = self.prolog.encoding;
        let mut encoding = self.given.map_or_else(|| DocumentEncoding::detect(head), Ok)?;
        let first_tag = || &head[..memchr::memchr(b'>', head).unwrap_or(0)];
        let is_undeclared = || !starts_with_declaration(head) && !head.starts_with(BYTE_ORDER_MARK);
        self.earlier = None;
        if matches!(current, DocumentEncoding::Wide(_)) {
            encoding = if starts_like_xml(head) { encoding } else { current };
        } else if encoding != current && encoding == DocumentEncoding::UTF_8 && is_undeclared() {
            if self.is_in_pieces || str::from_utf8(first_tag()).is_err() {
                encoding = current;
            } else {
                self.earlier = Some(current);
            }
        }
        self.set(encoding, None);
        self.doctype.clear();
        (self.phase, self.is_standalone) = (Phase::Start, false);
        Ok(())
    }

    /// Goes back to the encoding of the document before, if this one declares none. Returns whether it did.
    pub fn fall_back(&mut self) -> bool {
        let Some(earlier) = self.earlier.take() else { return false };
        self.set(earlier, self.prolog.dtd.clone());
        self.is_in_pieces = true;
        true
    }

    fn set(&mut self, encoding: DocumentEncoding, dtd: Option<Arc<Dtd>>) {
        // In a stream of records without a root, each starts a document, and nothing changes.
        if encoding != self.prolog.encoding || dtd.is_some() || self.prolog.dtd.is_some() {
            self.prolog = Arc::new(Prolog { encoding, dtd, ..Prolog::clone(&self.prolog) });
        }
    }

    /// Takes in a token before the root. `text` starts with it. Returns whether it is text that XML does not allow there.
    pub fn see_in_prolog(&mut self, text: &[u8], length: usize, is_text: bool, max_length: usize) -> bool {
        let token = &text[..length];
        if !self.doctype.is_empty() || token.starts_with(DOCTYPE) {
            let room = MAX_DOCTYPE.min(max_length / 8).saturating_sub(self.doctype.len());
            self.doctype.extend_from_slice(&token[..length.min(room)]);
        } else if is_text {
            return !token.strip_prefix(BYTE_ORDER_MARK).unwrap_or(token).trim_ascii().is_empty();
        } else if self.phase == Phase::Start && starts_with_declaration(text) {
            let mut words = text.split(|&byte| byte == b'>').next().unwrap_or(text).split(|byte| b"\"'".contains(byte));
            self.is_standalone =
                words.any(|word| word.trim_ascii_start().starts_with(b"standalone")) && words.next() == Some(b"yes");
        }
        self.phase = Phase::Prolog;
        false
    }

    /// Reads the DTD, now that the first tag has come. Returns a note if it is faulty.
    #[inline]
    pub fn end_prolog(&mut self) -> Option<Note> {
        (self.phase, self.has_had_root) = (Phase::Content, true);
        if self.doctype.is_empty() { None } else { self.read_doctype() }
    }

    #[cold]
    fn read_doctype(&mut self) -> Option<Note> {
        let source = self.prolog.charset().decode(&std::mem::take(&mut self.doctype)).into_owned();
        let dtd = Dtd::new(source, self.is_standalone);
        let note = dtd.fault.clone().map(|cause| Note::Skipped { what: "the rest of the DOCTYPE".into(), cause });
        self.set(self.prolog.encoding, Some(Arc::new(dtd)));
        note
    }

    /// Takes in a start tag, whose `attributes` are in `text`.
    #[inline]
    pub fn open(&mut self, name: &[u8], attributes: &[Attribute], text: &[u8]) {
        let declared = || {
            let dtd = self.prolog.dtd.as_ref().filter(|dtd| dtd.changes_attributes())?;
            dtd.space_mode_of(&self.prolog.charset().decode(name))
        };
        self.ancestors.open(name, space_mode_of(attributes, text).or_else(declared));
    }

    /// To be called after each element that has ended, since it may be the root.
    #[inline]
    pub fn end_element(&mut self) {
        if self.ancestors.is_empty() {
            self.phase = Phase::Between;
        }
    }
}
