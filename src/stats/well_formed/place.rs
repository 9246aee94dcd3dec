//! Counting lines and columns.

use crate::stats::report::Fault;
use memchr::{memchr_iter, memrchr2};

#[derive(Clone, Copy)]
pub struct Place {
    line: u64,
    column: u64,
    /// A line feed here is the second half of CRLF.
    follows_return: bool,
}

impl Place {
    pub const START: Self = Self { line: 1, column: 1, follows_return: false };

    /// The place after `text`, which starts here. LF, CRLF and a lone CR each end a line (section 2.11).
    pub fn after(self, text: &str) -> Self {
        let bytes = text.as_bytes();
        let Some(&last) = bytes.last() else { return self };
        let feeds = memchr_iter(b'\n', bytes).count() - usize::from(self.follows_return && bytes[0] == b'\n');
        let returns = memchr_iter(b'\r', bytes).filter(|at| bytes.get(at + 1) != Some(&b'\n')).count();
        let column = match memrchr2(b'\n', b'\r', bytes) {
            Some(line_end) => 1 + text[line_end + 1..].chars().count() as u64,
            None => self.column + text.chars().count() as u64,
        };
        Self { line: self.line + (feeds + returns) as u64, column, follows_return: last == b'\r' }
    }

    pub fn fault(self, message: String) -> Box<Fault> {
        Box::new(Fault { text: 0, line: self.line, column: self.column, message })
    }
}
