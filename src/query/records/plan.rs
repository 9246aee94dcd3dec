//! What a scan needs to know to start in the middle of a file, and where it can.

use super::document::Document;
use super::dtd::Dtd;
use super::prolog::{Memory, Prolog};
use super::scan::Scan;
use super::stretches::{Frame, Stretch, stretches};
use super::targets::{Nested, Targets};
use super::window::Window;
use crate::error::{Error, Result};
use crate::format::index::outline::Balance;
use crate::options::DecodeOptions;
use crate::query::original::{Original, Region};
use crate::query::walk::{Detected, MemberKind, START_BYTES, detect};
use crate::text::xml::encoding::DocumentEncoding;
use ahash::AHashMap;
use std::io::{BufRead, Read, Seek};
use std::sync::Arc;

/// Whether the text in `window`, which is at its start, is no archive, document or further layer of compression.
pub fn is_bare(window: &mut Window<impl BufRead>) -> bool {
    window.fill(START_BYTES);
    let start = &window.bytes[..window.bytes.len().min(START_BYTES)];
    matches!(detect(start, None), Detected::Member(MemberKind::Text))
}

/// The start of a file's first document.
struct Head {
    prolog: Arc<Prolog>,
    root: Option<Vec<u8>>,
}

impl Head {
    /// `None` unless the file's original [`is_bare`].
    fn read(
        reader: impl Read + Seek,
        first: &Region,
        given: Option<DocumentEncoding>,
        options: &DecodeOptions,
    ) -> Result<Option<Self>> {
        let source = Original::at(reader, first, &options.clone().threads(1))?;
        let mut window = Window::new(source, 0..0, DocumentEncoding::UTF_8);
        if !is_bare(&mut window) {
            return Ok(None);
        }
        let targets = Targets::new(std::iter::empty(), Nested::Skip);
        let mut scan = Scan::new(window, Document::first(given, None, Memory::of(options)), targets);
        match scan.pass_prolog() {
            // Reading the file as a whole will say why.
            Err(Error::Unreadable(_)) => Ok(None),
            root => Ok(Some(Self { root: root?, prolog: scan.document.prolog })),
        }
    }
}

/// How the elements of one name nest in a stretch.
#[derive(Clone, Copy)]
pub struct Nesting {
    /// How many are open where the stretch starts.
    pub depth: u64,
    pub balance: Balance,
}

impl Nesting {
    /// Whether the inherited elements all end in the stretch before another of their name starts. Otherwise a scan
    /// would take a nested element for a record.
    fn allows_entry(self) -> bool {
        self.depth == 0 || self.balance.closes >= self.depth && !self.balance.has_nested
    }
}

/// A stretch, and its place in the document.
pub struct Part {
    pub stretch: Stretch,
    /// One for each wanted name.
    pub nestings: Vec<Nesting>,
    /// Of all names: the elements that are open at its start, how many of them it closes, and how many it leaves open.
    pub depth: u64,
    pub closes: u64,
    pub opens: u64,
    /// Whether a scan that starts here finds the same records as one from the start of the file.
    pub is_entry: bool,
}

pub struct Plan {
    pub prolog: Arc<Prolog>,
    pub parts: Vec<Part>,
    /// Whether the root is still open at the end. `None` if damage hides that.
    pub is_cut: Option<bool>,
    /// Damage in the first block. The prolog then has only the entities that the outline stores.
    pub damage: Option<Error>,
}

impl Plan {
    /// The plan for the records with these `names`. `None` if the file has to be read as a whole.
    ///
    /// The start of the file is decoded if its outline does not tell enough, or `is_doubtful`.
    pub fn new(
        mut reader: impl Read + Seek,
        frames: &[Frame],
        names: &[String],
        given: Option<DocumentEncoding>,
        is_doubtful: bool,
        options: &DecodeOptions,
    ) -> Result<Option<Self>> {
        let Some(first) = frames.first().and_then(|frame| frame.regions.first()) else { return Ok(None) };
        if given.is_some_and(|given| !given.is_direct()) {
            return Ok(None);
        }
        let stored = frames[0].structure().map(|structure| &structure.prolog);
        let (mut root, mut damage) = (None, None);
        let needs_head = is_doubtful || stored.is_none_or(|stored| stored.has_document_type);
        let prolog = match (needs_head.then(|| Head::read(&mut reader, first, given, options)).transpose(), stored) {
            (Ok(Some(Some(head))), _) => {
                root = head.root;
                head.prolog
            }
            (outcome @ (Ok(None) | Err(Error::InPart { .. })), Some(stored)) => {
                damage = outcome.err();
                let dtd = stored.has_document_type.then(|| Arc::new(Dtd::of_outline(stored)));
                Arc::new(Prolog { dtd, ..Prolog::new(given.unwrap_or(DocumentEncoding::Direct(stored.charset))) })
            }
            (outcome, _) => return outcome.map(|_| None),
        };
        if !prolog.encoding.is_direct() || prolog.dtd.as_ref().is_some_and(|dtd| dtd.preserves_any_space()) {
            return Ok(None);
        }
        let Some(stretches) = stretches(&mut reader, frames, &prolog, options)? else { return Ok(None) };
        let (parts, left_open) = place(stretches, names, &prolog);
        let is_cut = if left_open.is_empty() {
            Some(false)
        } else {
            let read_root =
                || Ok::<_, Error>(Head::read(&mut reader, first, given, options)?.and_then(|head| head.root));
            match root.map_or_else(read_root, |root| Ok(Some(root))) {
                Ok(Some(root)) if left_open.contains(&root) => Some(true),
                // Some tags do not match, and only a whole scan can tell what that means.
                Ok(_) => return Ok(None),
                Err(_) => None,
            }
        };
        Ok(Some(Self { prolog, parts, is_cut, damage }))
    }
}

/// Works out what is open around each of the `stretches`. Also returns the names that are open after the last.
fn place(stretches: Vec<Stretch>, names: &[String], prolog: &Prolog) -> (Vec<Part>, Vec<Vec<u8>>) {
    let spelled = Vec::from_iter(names.iter().map(|name| prolog.charset().encode(name)));
    let (mut parts, mut open, mut depth) = (Vec::<Part>::new(), AHashMap::<Vec<u8>, u64>::new(), 0u64);
    for stretch in stretches {
        let nesting =
            |name: &Vec<u8>| Nesting { depth: *open.get(name).unwrap_or(&0), balance: stretch.shape.balance(name) };
        let nestings = Vec::from_iter(spelled.iter().map(nesting));
        let (mut closes, mut opens) = (0u64, 0u64);
        for (name, balance) in &stretch.shape.balances {
            let own = open.entry(name.clone()).or_default();
            let closed = balance.closes.min(*own);
            *own = (*own - closed).saturating_add(balance.opens);
            (closes, opens) = (closes.saturating_add(closed), opens.saturating_add(balance.opens));
        }
        let is_entry = parts.last().is_none_or(|Part { stretch: previous, .. }| {
            // Outside a root, a scan would take the stretch for a new document, which declares nothing.
            let knows_prolog = depth > 0 || prolog.is_default();
            let is_clear = previous.shape.ends_in_content && !previous.ends_preserving;
            knows_prolog && is_clear && nestings.iter().all(|nesting| nesting.allows_entry())
        });
        parts.push(Part { stretch, nestings, depth, closes, opens, is_entry });
        depth = depth.saturating_sub(closes).saturating_add(opens);
    }
    (parts, open.into_iter().filter(|&(_, depth)| depth > 0).map(|(name, _)| name).collect())
}
