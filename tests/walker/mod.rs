//! The walker: layers of compression, archives, refusals, errors and memory.

mod archives;
mod layers;
mod memory;
mod tar;

use slabik::DecodeOptions;
use slabik::query::Walker;
use std::io::{Cursor, Read};

/// What a walk gave for one member: its name, the bytes before any error, and that error.
#[derive(Debug, Default, PartialEq)]
struct Seen {
    name: String,
    bytes: Vec<u8>,
    error: String,
}

fn whole(name: &str, bytes: impl Into<Vec<u8>>) -> Seen {
    Seen { name: name.into(), bytes: bytes.into(), error: String::new() }
}

fn failed(error: &str) -> Seen {
    Seen { error: error.into(), ..Seen::default() }
}

fn read_all(mut walker: Walker<impl Read>) -> Vec<Seen> {
    let mut all = Vec::new();
    while let Some(member) = walker.next_member() {
        let mut seen = Seen::default();
        let outcome = member.and_then(|member| {
            seen.name = member.name().unwrap_or_default().into();
            Ok(walker.text(false)?.read_to_end(&mut seen.bytes)?)
        });
        all.push(Seen { error: outcome.err().map(|error| error.to_string()).unwrap_or_default(), ..seen });
    }
    all
}

/// Gives a few bytes at a time, as a pipe may.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = buffer.len().min(1 + self.0.len() % 701);
        self.0.read(&mut buffer[..count])
    }
}

/// The members of `file`, which must be the same from a file and from a pipe.
#[track_caller]
fn walk(file: &[u8]) -> Vec<Seen> {
    let options = DecodeOptions::new().threads(2);
    let seen = read_all(Walker::seekable(Cursor::new(file), &options));
    assert!(seen == read_all(Walker::new(Trickle(file), &options)), "a pipe gives something else");
    seen
}

/// The one member of `file`.
#[track_caller]
fn only(file: &[u8]) -> Seen {
    let mut seen = walk(file);
    assert_eq!(seen.len(), 1, "{:?}", Vec::from_iter(seen.iter().map(|seen| (&seen.name, &seen.error))));
    seen.remove(0)
}
