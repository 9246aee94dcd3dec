//! The stack of elements whose end tags are still to come.

/// The limit on all names together, with their separators. Deeper elements are only counted.
const MAX_BYTES: usize = 16 << 20;

#[derive(Default)]
pub struct OpenElements {
    /// The names, outermost first, each preceded by a space.
    names: String,
    depth: u64,
    /// How many of the innermost elements did not fit in `names`.
    unnamed: u64,
}

impl OpenElements {
    pub fn depth(&self) -> u64 {
        self.depth
    }

    pub fn push(&mut self, name: &str) {
        self.depth += 1;
        if self.unnamed > 0 || self.names.len() + 1 + name.len() > MAX_BYTES {
            self.unnamed += 1;
        } else {
            self.names.push(' ');
            self.names.push_str(name);
        }
    }

    /// Closes the innermost element, unless it is known to have another name.
    pub fn pop(&mut self, name: &str) -> bool {
        if self.unnamed > 0 {
            self.unnamed -= 1;
        } else if let Some(outer) = self.names.strip_suffix(name).and_then(|rest| rest.strip_suffix(' ')) {
            self.names.truncate(outer.len());
        } else {
            return false;
        }
        self.depth -= 1;
        true
    }

    /// The innermost name that is known.
    pub fn innermost(&self) -> &str {
        self.names.rsplit(' ').next().unwrap_or_default()
    }
}
