//! Setting text aside from training, to calibrate and measure a lexicon on.

use super::source::Source;

const MAX_UNSEEN_BYTES: usize = 600_000;
/// Text is set aside in pieces no longer than a typical document.
const PIECE_BYTES: usize = 6000;

/// The documents of one origin.
pub struct Documents<'a> {
    pub texts: &'a [Vec<u8>],
    pub weight: f64,
    pub is_held_out: bool,
}

/// The text to learn from, and the pieces that are set aside. Those come from the held-out sources, if there are any.
///
/// Within the size limits, a held-out source gives the same pieces whatever the other sources are. So they stay unseen
/// when one training continues from another.
pub fn divide<'a>(all: &[Documents<'a>]) -> (Vec<Source>, Vec<&'a [u8]>) {
    let gives = |documents: &Documents| documents.is_held_out || !all.iter().any(|other| other.is_held_out);
    let bytes = |documents: &Documents| documents.texts.iter().map(Vec::len).sum::<usize>();
    let (total, giving) =
        (all.iter().map(bytes).sum::<usize>(), all.iter().filter(|d| gives(d)).map(bytes).sum::<usize>());
    let share = (MAX_UNSEEN_BYTES.min(total / 10) as f64 / giving.max(1) as f64).min(0.2);
    let piece_bytes = ((share * giving as f64) as usize / 2).clamp(1, PIECE_BYTES);
    // `owed` is the bytes that are due to be set aside. A piece is taken once it is half due, which spaces them evenly.
    let (mut sources, mut unseen, mut owed) = (Vec::new(), Vec::new(), 0.0);
    for documents in all {
        if documents.is_held_out {
            owed = 0.0;
        }
        let (mut text, share) = (Vec::new(), if gives(documents) { share } else { 0.0 });
        for document in documents.texts {
            for piece in pieces(document, piece_bytes) {
                owed += share * piece.len() as f64;
                if gives(documents) && owed > piece.len() as f64 / 2.0 {
                    owed -= piece.len() as f64;
                    unseen.push(piece);
                } else {
                    text.extend_from_slice(piece);
                }
            }
            text.push(b'\n');
        }
        sources.push(Source { text, weight: documents.weight, is_held_out: documents.is_held_out });
    }
    (sources, unseen)
}

/// Like [`divide`], but by whole files, for markup: the parts of one file are too similar to test each other.
pub fn divide_by_files<'a>(all: &[Documents<'a>]) -> (Vec<Source>, Vec<&'a [u8]>) {
    const SET_ASIDE_EVERY: usize = 8;
    let (mut sources, mut unseen, mut count) = (Vec::new(), Vec::new(), 0);
    for documents in all {
        let mut text = Vec::new();
        for file in documents.texts {
            count += 1;
            if count % SET_ASIDE_EVERY == 2 {
                unseen.push(&file[..]);
            } else {
                text.extend_from_slice(file);
            }
        }
        sources.push(Source { text, weight: documents.weight, is_held_out: documents.is_held_out });
    }
    (sources, unseen)
}

/// Cuts a document into pieces of at most `limit` bytes, at line ends or spaces where it can.
fn pieces(mut document: &[u8], limit: usize) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = document.get(..limit).filter(|_| document.len() > limit).map_or(document.len(), |window| {
            memchr::memrchr(b'\n', window).or_else(|| memchr::memrchr(b' ', window)).map_or(limit, |at| at + 1)
        });
        document.split_off(..length).filter(|piece| !piece.is_empty())
    })
}
