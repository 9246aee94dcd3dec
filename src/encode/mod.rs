//! What only an encoder decides (docs/architecture.md, "What auto chooses"). Anyone may tune it.

pub mod body;
pub mod code;
pub mod divide;
pub mod index;
mod job;
pub mod layers;
mod levels;
pub mod memory;
pub mod noise;
pub mod open;

use crate::encode::body::draft::Draft;
use crate::encode::noise::is_noise;
use crate::encode::open::openers::has_signature;
use crate::error::Result;
use crate::format::body::Kind;
use crate::format::choice::Language;
use crate::format::method::model::Workspace;
use code::trials;
use divide::{boundary, languages, streams};
pub use job::{Job, Observer};
use levels::{MAX_DOCUMENT, MAX_TRIFLE};
use open::unpack::{Unpacked, unpack};

/// A block: its length, and its body unless it is best stored.
pub type Planned = (usize, Option<Vec<u8>>);

/// The blocks of `bytes`. There is just one, unless their containers hold more than it has room for.
pub fn encode(bytes: &[u8], job: Job, workspace: &mut Workspace) -> Result<Vec<Planned>> {
    if bytes.is_empty() || is_noise(bytes) && !(job.inflates() && has_signature(bytes)) {
        return Ok(vec![(bytes.len(), None)]);
    }
    let Some(unpacked) = unpack(bytes, job) else {
        let (first, second) = bytes.split_at(boundary::middle(bytes));
        let mut blocks = encode(first, job.half(first.len()), workspace)?;
        blocks.extend(encode(second, job.half(second.len()), workspace)?);
        return Ok(blocks);
    };
    let mut best = attempt(bytes, unpacked, job, workspace)?;
    let undivided = Job { divides: false, ..job };
    if best.as_ref().is_none_or(|attempt| attempt.is_doubtful)
        && let Some(unpacked) = unpack(bytes, undivided)
    {
        best = best
            .into_iter()
            .chain(attempt(bytes, unpacked, undivided, workspace)?)
            .min_by_key(|attempt| attempt.body.len());
    }
    Ok(vec![(bytes.len(), best.map(|attempt| attempt.body).filter(|body| body.len() < bytes.len()))])
}

struct Attempt {
    body: Vec<u8>,
    /// It may be larger than the block in one piece.
    is_doubtful: bool,
}

/// `None` if the block has more pieces than the format allows.
fn attempt(bytes: &[u8], unpacked: Unpacked, job: Job, workspace: &mut Workspace) -> Result<Option<Attempt>> {
    let Unpacked { root, groups, opened } = unpacked;
    let draft = streams::code_all(root, groups, job, workspace)?;
    if let Some(body) = draft.to_short() {
        return Ok(Some(Attempt { body, is_doubtful: false }));
    }
    let is_doubtful = job.is_whole && opened == 0 && is_doubtful(&draft, bytes);
    let body = draft.to_long(opened, |recipe| trials::code_recipe(recipe, job, workspace))?;
    Ok(body.map(|body| Attempt { body, is_doubtful }))
}

/// Few bytes may not repay several streams. And what is not prose in a known language may share much with the rest.
fn is_doubtful(draft: &Draft, bytes: &[u8]) -> bool {
    let is_unknown = |kind: Kind| kind == Kind::BINARY || kind == Kind::of_text(Language::Neutral);
    let is_archive = draft.kinds().any(|kind| kind == Kind::HEADERS);
    let is_known_prose = !draft.kinds().any(is_unknown) && languages::is_clearly_prose(bytes);
    !is_archive && bytes.len() <= if is_known_prose { MAX_TRIFLE } else { MAX_DOCUMENT }
}
