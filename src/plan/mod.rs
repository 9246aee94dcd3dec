//! What only an encoder decides (docs/architecture.md, "What auto chooses"). Anyone may tune it.

pub mod boundary;
pub mod classic;
mod compressed;
mod cutting;
mod groups;
mod job;
mod lanes;
mod languages;
mod levels;
pub mod memory;
mod pieces;
mod streams;
mod trials;

use crate::body::limits::max_opened_bytes;
use crate::body::{Draft, Kind};
use crate::choice::Language;
use crate::detect::noise::is_noise;
use crate::error::Result;
use crate::method::model::Workspace;
use groups::Scope;
pub use job::{Job, Observer};
use levels::{MAX_DOCUMENT, MAX_TRIFLE};
use pieces::Pieces;
use typed_arena::Arena;

/// The body of a block, or `None` if `bytes` are best stored.
pub fn encode(bytes: &[u8], job: Job, workspace: &mut Workspace) -> Result<Option<Vec<u8>>> {
    if bytes.is_empty() || is_noise(bytes) && !(job.inflates() && compressed::may_have_any(bytes)) {
        return Ok(None);
    }
    let mut best = attempt(bytes, job, workspace)?;
    if best.as_ref().is_none_or(|attempt| attempt.is_doubtful) {
        let undivided = attempt(bytes, Job { divides: false, ..job }, workspace)?;
        best = best.into_iter().chain(undivided).min_by_key(|attempt| attempt.body.len());
    }
    Ok(best.map(|attempt| attempt.body).filter(|body| body.len() < bytes.len()))
}

struct Attempt {
    body: Vec<u8>,
    /// It may be larger than the block in one piece.
    is_doubtful: bool,
}

/// `None` if the block has more pieces than the format allows.
fn attempt(bytes: &[u8], job: Job, workspace: &mut Workspace) -> Result<Option<Attempt>> {
    let inflated = Arena::new();
    let mut pieces = Pieces::new(job).inflating(&inflated);
    let root = pieces.file(bytes, if job.is_whole { Scope::Alone } else { Scope::LARGE }, 0);
    let opened = pieces.opened_bytes().min(max_opened_bytes(bytes.len()));
    let draft = streams::code_all(root, pieces.into_groups(), job, workspace)?;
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
