//! The table of openers, and the search that finds their containers anywhere in a block.

use super::container::{Container, Outcome};
use super::content::Content;
use super::deflate::Inflater;
use super::{base64, gzip, jpeg, pdf, png, quoted, zip, zlib};
use crate::text::sniff::{FileFormat, sniff};
use aho_corasick::{AhoCorasick, Input, MatchKind};
use std::sync::LazyLock;

/// Takes apart the container whose signature the bytes start with.
type Open = for<'a> fn(&'a [u8], &mut Inflater) -> Outcome<'a>;

struct Opener {
    signatures: &'static [&'static [u8]],
    open: Open,
    /// A failed attempt may read all the remaining bytes without skipping them, so it counts as a false start.
    may_fail_slowly: bool,
}

/// A new container needs a line here and a file beside this one. Its decoder half needs a file in
/// `format/container/` and a line in `format/body/layers.rs`.
const OPENERS: &[Opener] = &[
    Opener { signatures: zip::SIGNATURES, open: zip::open, may_fail_slowly: true },
    Opener { signatures: gzip::SIGNATURES, open: gzip::open, may_fail_slowly: true },
    Opener { signatures: pdf::SIGNATURES, open: pdf::open, may_fail_slowly: true },
    Opener { signatures: png::SIGNATURES, open: png::open, may_fail_slowly: false },
    Opener { signatures: jpeg::SIGNATURES, open: jpeg::open, may_fail_slowly: true },
    Opener { signatures: quoted::SIGNATURES, open: quoted::open, may_fail_slowly: false },
];

/// The search gives up after this many false starts, so that its time stays linear.
const MAX_FALSE_STARTS: usize = 64;

/// Finds the signatures of all openers in one pass.
struct Searcher {
    automaton: AhoCorasick,
    /// The opener of each of the automaton's patterns.
    openers: Vec<&'static Opener>,
}

static SEARCHER: LazyLock<Searcher> = LazyLock::new(|| {
    let pairs = OPENERS.iter().flat_map(|opener| opener.signatures.iter().map(move |&signature| (signature, opener)));
    let (signatures, openers): (Vec<_>, Vec<_>) = pairs.unzip();
    let automaton = AhoCorasick::builder().match_kind(MatchKind::LeftmostFirst).build(signatures);
    Searcher { automaton: automaton.expect("the signatures are few and short"), openers }
});

pub fn has_signature(bytes: &[u8]) -> bool {
    SEARCHER.automaton.is_match(bytes)
}

/// The containers in `bytes` that can be rebuilt exactly, in order.
///
/// zlib streams and base64 have no signature, so they are looked for in the gaps between the other containers.
pub fn find_all<'a>(bytes: &'a [u8], content: &Content, inflater: &mut Inflater) -> Vec<Container<'a>> {
    // Many pairs of bytes pass for a zlib header, so only formats that usually hold such streams are searched
    // throughout. Anything else may only start with one.
    let has_zlib = *content == Content::Metadata || sniff(bytes) == Some(FileFormat::CompoundFile);
    let (mut found, mut done) = (Vec::new(), 0);
    for next in find_by_signature(bytes, inflater).into_iter().map(Some).chain([None]) {
        let gap = &bytes[done..next.as_ref().map_or(bytes.len(), |next| next.span.start)];
        let zlib_reach = if has_zlib { gap.len() } else { usize::from(done == 0) };
        let mut in_gap = zlib::find_all(gap, zlib_reach, inflater);
        if in_gap.is_empty() {
            in_gap = base64::find_all(gap);
        }
        found.extend(in_gap.into_iter().map(|container| container.shifted(done)));
        done = next.as_ref().map_or(bytes.len(), |next| next.span.end);
        found.extend(next);
    }
    found
}

fn find_by_signature<'a>(bytes: &'a [u8], inflater: &mut Inflater) -> Vec<Container<'a>> {
    let (mut found, mut done, mut false_starts) = (Vec::new(), 0, 0);
    while false_starts < MAX_FALSE_STARTS
        && let Some(signature) = SEARCHER.automaton.find(Input::new(bytes).range(done..))
    {
        let (start, opener) = (signature.start(), SEARCHER.openers[signature.pattern().as_usize()]);
        match (opener.open)(&bytes[start..], inflater) {
            Ok(container) => {
                done = start + container.span.end;
                found.push(container.shifted(start));
            }
            Err(skipped) => {
                done = bytes.len().min(start + skipped.max(1));
                false_starts += usize::from(opener.may_fail_slowly);
            }
        }
    }
    found
}
