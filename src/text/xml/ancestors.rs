//! The elements that are open around a place in a text, as far as records depend on them.

use crate::format::index::lexer::Attribute;

pub const SPACE_ATTRIBUTE: &str = "xml:space";

/// Whether a value of `xml:space` asks to preserve white space. `None` if it means nothing.
pub fn space_mode(value: &[u8]) -> Option<bool> {
    match value.trim_ascii() {
        b"preserve" => Some(true),
        b"default" => Some(false),
        _ => None,
    }
}

/// The same for the `attributes` of a tag in `text`.
#[inline]
pub fn space_mode_of(attributes: &[Attribute], text: &[u8]) -> Option<bool> {
    let is_it = |name: &std::ops::Range<usize>| {
        name.len() == SPACE_ATTRIBUTE.len() && text[name.clone()] == *SPACE_ATTRIBUTE.as_bytes()
    };
    space_mode(&text[attributes.iter().find(|attribute| is_it(&attribute.name))?.value.clone()])
}

#[derive(Default)]
pub struct Ancestors {
    depth: u64,
    /// The name of the root, and how many elements of that name are open. Only they decide where a document ends, so
    /// that an unclosed `<br>` does not. The count is 0 if reading began inside the root.
    root: Vec<u8>,
    open_roots: u64,
    /// The depths at which `xml:space` changes, first to `preserve`, then back, and so on.
    space_changes: Vec<u64>,
}

impl Ancestors {
    /// Inside `depth` elements of which nothing else is known.
    pub fn unknown(depth: u64) -> Self {
        Self { depth, ..Self::default() }
    }

    pub fn depth(&self) -> u64 {
        self.depth
    }

    pub fn is_empty(&self) -> bool {
        self.depth == 0
    }

    pub fn preserves_space(&self) -> bool {
        self.space_changes.len() % 2 == 1
    }

    /// Whether any of them has set `xml:space` to `preserve`, even if an inner one has set it back.
    pub fn has_space_mode(&self) -> bool {
        !self.space_changes.is_empty()
    }

    #[inline]
    pub fn open(&mut self, name: &[u8], space_mode: Option<bool>) {
        if self.is_empty() {
            name.clone_into(&mut self.root);
        }
        self.open_roots += u64::from(self.root == name);
        self.depth = self.depth.saturating_add(1);
        if space_mode.is_some_and(|preserves| preserves != self.preserves_space()) {
            self.space_changes.push(self.depth);
        }
    }

    #[inline]
    pub fn close(&mut self, name: &[u8]) {
        self.depth = self.depth.saturating_sub(1);
        if self.open_roots > 0 {
            self.open_roots -= u64::from(self.root == name);
            self.depth = if self.open_roots == 0 { 0 } else { self.depth.max(1) };
        }
        while self.space_changes.pop_if(|depth| *depth > self.depth).is_some() {}
    }
}
