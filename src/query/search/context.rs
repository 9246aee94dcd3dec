//! The latest lines that were not shown, which a later line may need as its context.

use memchr::{memchr_iter, memrchr_iter};

/// Consecutive lines in one buffer, so that an empty line takes one byte.
#[derive(Default)]
pub struct LatestLines {
    /// From `start` on, each line with a line feed after it.
    bytes: Vec<u8>,
    start: usize,
    count: usize,
}

impl LatestLines {
    /// Adds the last `count` of `lines`, which have a line feed between them, and keeps the last `most` of all.
    pub fn push(&mut self, lines: &[u8], count: usize, most: usize) {
        let added = count.min(most);
        if added == 0 {
            return;
        }
        if let Some(last_dropped) = (self.count + added - 1).checked_sub(most) {
            self.start += memchr_iter(b'\n', &self.bytes[self.start..]).nth(last_dropped).map_or(0, |end| end + 1);
        }
        // Moving the rest only once half is dropped keeps the time linear.
        if 2 * self.start >= self.bytes.len() {
            self.bytes.drain(..std::mem::take(&mut self.start));
        }
        self.bytes.extend(&lines[memrchr_iter(b'\n', lines).nth(added - 1).map_or(0, |end| end + 1)..]);
        self.bytes.push(b'\n');
        self.count = (self.count + added).min(most);
    }

    /// Its lines with their numbers, given that of the `next` line.
    pub fn before(&self, next: u64) -> impl Iterator<Item = (u64, &[u8])> {
        (next - self.count as u64..next).zip(self.bytes[self.start..].split(|&byte| byte == b'\n'))
    }

    /// The length of its lines. The dropped ones before them take at most as much again.
    pub fn length(&self) -> usize {
        self.bytes.len() - self.start
    }
}
