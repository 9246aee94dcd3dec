//! The limits and basic types of the XML layer, for both directions (docs/format-xml.md).

pub const MAX_CHUNKS: usize = 1 << 16;
pub const MAX_FIELDS: usize = 1 << 12;
pub const MAX_CHUNK_BYTES: usize = 1024;
/// Elements that are nested deeper are counted, but not kept in the path.
pub const MAX_DEPTH: usize = 256;
/// How many values back a copy may reach.
pub const COPY_REACH: usize = 8;

/// Ends each value in the text.
pub const TERMINATOR: u8 = b'\n';
pub const MAX_FORMS: usize = 1 << 18;

// The kinds of forms. One of these starts each form's description.

/// The value is taken from the text.
pub const TEXT: u8 = 0;
/// The value is taken from the text the first time, and is the same ever after.
pub const CHOICE: u8 = 1;
/// The value is a pattern around numbers. The description goes on with the pattern.
pub const PATTERN: u8 = 2;
/// The value repeats a recent one. The description goes on with how many values lie between the two.
pub const COPY: u8 = 3;

/// The longest that the text of a document of `length` bytes may be: each value gains a terminator.
pub fn max_text_length(length: usize) -> usize {
    length + length / 2 + 16
}

/// What a chunk does to the path of open elements.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Nothing,
    Opens,
    Closes,
    /// It ends an element that has no end tag.
    Whole,
}

impl Effect {
    pub const ALL: [Self; 4] = [Self::Nothing, Self::Opens, Self::Closes, Self::Whole];
}

/// The markup before a value, or between two other chunks.
#[derive(Clone, Default)]
pub struct Chunk {
    pub markup: Vec<u8>,
    /// An index into [`Effect::ALL`].
    pub effect: u8,
    pub field: Option<u16>,
}

/// The open elements, with bounded memory.
pub struct Path<T> {
    pub open: Vec<T>,
    too_deep: usize,
}

impl<T> Default for Path<T> {
    fn default() -> Self {
        Self { open: Vec::new(), too_deep: 0 }
    }
}

impl<T> Path<T> {
    pub fn push(&mut self, element: T) {
        if self.open.len() < MAX_DEPTH { self.open.push(element) } else { self.too_deep += 1 }
    }

    pub fn pop(&mut self) -> Option<T> {
        if self.too_deep == 0 {
            return self.open.pop();
        }
        self.too_deep -= 1;
        None
    }

    /// Closes the nearest element that `is_named`, and any that were left open inside it.
    ///
    /// It looks at the innermost 16, so that stray end tags take constant time.
    pub fn close(&mut self, is_named: impl Fn(&T) -> bool) {
        let inner = self.open.iter().rev().take(16).position(is_named).filter(|_| self.too_deep == 0);
        for _ in 0..inner.map_or(usize::from(self.too_deep > 0), |inner| inner + 1) {
            self.pop();
        }
    }
}

/// A ring of the last [`COPY_REACH`] items. Item 0 is the newest.
#[derive(Default)]
pub struct Recent<T> {
    items: [T; COPY_REACH],
    newest: usize,
}

impl<T> Recent<T> {
    #[inline]
    pub fn push(&mut self, item: T) {
        self.newest = (self.newest + 1) % COPY_REACH;
        self.items[self.newest] = item;
    }

    #[inline]
    pub fn get(&self, back: usize) -> &T {
        &self.items[self.newest.wrapping_sub(back) % COPY_REACH]
    }
}
