//! Everything that only an encoder runs (docs/architecture.md, "What auto chooses"). Anyone may tune it.
//!
//! [`encode`] takes a block through five steps:
//!
//! 1. **Sniff** ([`noise`]): a block that looks random, and shows no container's signature, is stored.
//! 2. **Open** ([`open`]): containers are taken apart, down to pieces that each belong in one group.
//! 3. **Divide** ([`divide`], [`layers`]): each group is simplified by text layers, and cut into streams.
//! 4. **Code** ([`code`]): each stream gets the method that does best on it.
//! 5. **Frame** ([`body`]): the recipe and the coded streams become the block's body.

pub mod body;
pub mod code;
pub mod divide;
pub mod frame;
pub mod index;
mod job;
pub mod layers;
mod levels;
pub mod memory;
pub mod noise;
pub mod open;

use crate::encode::body::draft::Draft;
use crate::encode::code::workspace::Workspace;
use crate::encode::noise::is_noise;
use crate::encode::open::openers::has_signature;
use crate::error::Result;
use crate::format::body::StreamKind;
use crate::format::choice::Language;
use code::trials;
use divide::{boundary, languages, streams};
pub use job::{Job, Observer};
use levels::{MAX_DOCUMENT, MAX_TRIFLE};
use open::unpack::{Unpacked, unpack};

/// A block: its original length, and its body unless it is best stored.
pub type Planned = (usize, Option<Vec<u8>>);

/// The blocks of `bytes`. There is just one, unless their containers hold more than a block has room for.
pub fn encode(bytes: &[u8], job: Job, workspace: &mut Workspace) -> Result<Vec<Planned>> {
    if is_incompressible(bytes, job) {
        return Ok(vec![(bytes.len(), None)]);
    }
    let Some(unpacked) = unpack(bytes, job) else {
        return encode_halves(bytes, job, workspace);
    };
    let mut best = code_and_frame(bytes, unpacked, job, workspace)?;

    // Where dividing may have done harm, try the block in one piece too.
    let undivided = Job { divides: false, ..job };
    if best.as_ref().is_none_or(|attempt| attempt.is_doubtful)
        && let Some(unpacked) = unpack(bytes, undivided)
    {
        let other = code_and_frame(bytes, unpacked, undivided, workspace)?;
        best = best.into_iter().chain(other).min_by_key(|attempt| attempt.body.len());
    }
    let body = best.map(|attempt| attempt.body).filter(|body| body.len() < bytes.len());
    Ok(vec![(bytes.len(), body)])
}

/// A ZIP archive or a PNG looks random too, but shrinks once it is opened.
fn is_incompressible(bytes: &[u8], job: Job) -> bool {
    bytes.is_empty() || is_noise(bytes) && !(job.inflates() && has_signature(bytes))
}

/// Each half is a block of its own, and so has its own room for what its containers hold.
fn encode_halves(bytes: &[u8], job: Job, workspace: &mut Workspace) -> Result<Vec<Planned>> {
    let (first, second) = bytes.split_at(boundary::middle(bytes));
    let mut blocks = encode(first, job.half(first.len()), workspace)?;
    blocks.extend(encode(second, job.half(second.len()), workspace)?);
    Ok(blocks)
}

/// One way to encode a block.
struct Attempt {
    body: Vec<u8>,
    /// The block might be smaller in one piece.
    is_doubtful: bool,
}

/// Divides and codes the groups, and writes the body. `None` if the block has more pieces than the format allows.
fn code_and_frame(bytes: &[u8], unpacked: Unpacked, job: Job, workspace: &mut Workspace) -> Result<Option<Attempt>> {
    let Unpacked { root, groups, opened } = unpacked;
    let draft = streams::code_all(root, groups, job, workspace)?;
    if let Some(body) = draft.to_short() {
        return Ok(Some(Attempt { body, is_doubtful: false }));
    }
    let is_doubtful = job.is_whole && opened == 0 && is_doubtful(&draft, bytes);
    let body = draft.to_long(opened, |recipe| trials::code_recipe(recipe, job, workspace))?;
    Ok(body.map(|body| Attempt { body, is_doubtful }))
}

/// Whether the block might be smaller undivided. A short one may not repay several streams, and what is not prose in a
/// known language may share much with the rest.
fn is_doubtful(draft: &Draft, bytes: &[u8]) -> bool {
    let is_unknown = |kind: StreamKind| kind == StreamKind::BINARY || kind == StreamKind::of_text(Language::Neutral);
    let is_archive = draft.kinds().any(|kind| kind == StreamKind::HEADERS);
    let is_known_prose = !draft.kinds().any(is_unknown) && languages::is_clearly_prose(bytes);
    !is_archive && bytes.len() <= if is_known_prose { MAX_TRIFLE } else { MAX_DOCUMENT }
}
