//! The limits and parts of the XML layer that both directions share (docs/format-xml.md).

pub const MAX_CHUNKS: usize = 1 << 16;
pub const MAX_FIELDS: usize = 1 << 12;
pub const MAX_CHUNK_BYTES: usize = 1024;
/// Elements nested deeper share one place in the path.
pub const MAX_DEPTH: usize = 256;
/// How many values back a copy may reach.
pub const COPY_REACH: usize = 8;

/// Ends each value in the text.
pub const TERMINATOR: u8 = b'\n';
pub const MAX_FORMS: usize = 1 << 18;

/// The first byte of a form's description.
pub const TEXT: u8 = 0;
/// The next value of the text the first time, and the same one ever after.
pub const CHOICE: u8 = 1;
/// A pattern follows.
pub const PATTERN: u8 = 2;
/// How many values back follows, less one.
pub const COPY: u8 = 3;

/// The longest that the text of a document of `length` bytes may be: each value gains a terminator.
pub fn max_text_length(length: usize) -> usize {
    length + length / 2 + 16
}

/// What a chunk does to the path.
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

    /// Closes the nearest element that `is_named`, with any that were left open inside it.
    pub fn close(&mut self, is_named: impl Fn(&T) -> bool) {
        let inner = self.open.iter().rev().take(16).position(is_named).filter(|_| self.too_deep == 0);
        for _ in 0..inner.map_or(usize::from(self.too_deep > 0), |inner| inner + 1) {
            self.pop();
        }
    }
}

/// The latest values with their fields, the last one first.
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
