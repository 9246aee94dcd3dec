//! Undoing the first step of bzip2, in which four equal bytes are followed by the count of further ones.

/// Runs can make a block 50 times as long, so about this much of it is expanded at a time.
const PIECE: usize = 1 << 20;

/// The content of a block, a piece at a time.
#[derive(Default)]
pub struct Content {
    /// The current piece, of which the bytes before `at` have been read.
    piece: Vec<u8>,
    at: usize,
    /// The block with its runs, of which the bytes before `expanded` have been in a piece.
    text: Vec<u8>,
    expanded: usize,
}

/// Makes `piece` the expansion of a start of `text`, and returns the length of that start.
fn expand(text: &[u8], piece: &mut Vec<u8>) -> usize {
    let is_run = |&[a, b, c, d]: &[u8; 4]| (a == b) & (a == c) & (a == d);
    let mut rest = text;
    piece.clear();
    while piece.len() < PIECE && !rest.is_empty() {
        let run = rest.array_windows().position(is_run).and_then(|at| Some((at, *rest.get(at + 4)?)));
        let Some((at, count)) = run else {
            piece.extend_from_slice(std::mem::take(&mut rest));
            break;
        };
        piece.extend_from_slice(&rest[..at + 4]);
        piece.resize(piece.len() + usize::from(count), rest[at]);
        rest = &rest[at + 5..];
    }
    text.len() - rest.len()
}

/// The CRC of bzip2 is gzip's with all bits reversed, so the fast `crc32fast` can compute it.
fn add_to_checksum(hasher: &mut crc32fast::Hasher, bytes: &[u8]) {
    let mut reversed = [0; 1 << 12];
    for chunk in bytes.chunks(reversed.len()) {
        reversed.iter_mut().zip(chunk).for_each(|(out, byte)| *out = byte.reverse_bits());
        hasher.update(&reversed[..chunk.len()]);
    }
}

impl Content {
    /// The content of `text`, and its checksum.
    pub fn new(mut text: Vec<u8>) -> (Self, u32) {
        let (mut hasher, mut piece) = (crc32fast::Hasher::new(), Vec::with_capacity(text.len() + text.len() / 8));
        let mut summed = expand(&text, &mut piece);
        add_to_checksum(&mut hasher, &piece);
        // Most blocks are one piece. Later pieces are expanded twice: now for the checksum, and when they are read.
        let (text, mut later) = (text.split_off(summed), Vec::new());
        summed = 0;
        while summed < text.len() {
            summed += expand(&text[summed..], &mut later);
            add_to_checksum(&mut hasher, &later);
        }
        (Self { piece, at: 0, text, expanded: 0 }, hasher.finalize().reverse_bits())
    }

    /// The next bytes. There are none only at the end.
    pub fn unread(&mut self) -> &[u8] {
        if self.at == self.piece.len() {
            self.expanded += expand(&self.text[self.expanded..], &mut self.piece);
            self.at = 0;
        }
        &self.piece[self.at..]
    }

    pub fn consume(&mut self, amount: usize) {
        self.at += amount;
    }
}
