//! Finding the containers in some bytes whose members are compressed: ZIP and gzip.

use super::job::Job;
use crate::body::limits::max_opened_bytes;
use crate::container::deflate::Opener;
use crate::container::{gzip, zip};
use memchr::memmem;

/// After so many signatures that start nothing, the rest is not searched: each may take a pass over it.
const MAX_FALSE_STARTS: usize = 64;

pub enum Container<'a> {
    Zip(zip::Separated<'a>),
    Gzip(gzip::Separated),
}

const SIGNATURES: [&[u8]; 2] = [zip::SIGNATURE, gzip::SIGNATURE];

/// Inflated members take memory as a block does, so they get no more room than a block has.
pub fn opener(job: Job) -> Opener {
    Opener::new(max_opened_bytes(job.length).min(job.options.block_size))
}

pub fn may_have_any(bytes: &[u8]) -> bool {
    SIGNATURES.iter().any(|signature| memmem::find(bytes, signature).is_some())
}

/// Each container in `bytes` that comes back exactly, in order, with where it starts.
pub fn find_all<'a>(bytes: &'a [u8], opener: &mut Opener) -> Vec<(usize, Container<'a>)> {
    let mut searches = SIGNATURES.map(|signature| memmem::find_iter(bytes, signature).peekable());
    let (mut found, mut done, mut false_starts) = (Vec::new(), 0, 0);
    while false_starts < MAX_FALSE_STARTS {
        let next = searches.iter_mut().filter_map(|starts| {
            while starts.next_if(|&start| start < done).is_some() {}
            starts.peek().copied()
        });
        let Some(start) = next.min() else { break };
        let outcome = if bytes[start..].starts_with(zip::SIGNATURE) {
            zip::separate(&bytes[start..], opener).map(|zip| (zip.length, Container::Zip(zip)))
        } else {
            gzip::separate(&bytes[start..], opener).map(|gzip| (gzip.length, Container::Gzip(gzip))).ok_or(0)
        };
        match outcome {
            Ok((length, container)) => {
                found.push((start, container));
                done = start + length;
            }
            Err(passed) => (done, false_starts) = (start + passed.max(1), false_starts + 1),
        }
    }
    found
}
