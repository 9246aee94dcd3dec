//! Coding the markup and the media of documents into streams.

use super::groups::{Class, Group};
use crate::encode::body::draft::{Draft, Node};
use crate::encode::code;
use crate::encode::code::trials::{self, Treatment};
use crate::encode::code::workspace::Workspace;
use crate::encode::job::Job;
use crate::encode::open::documents;
use crate::encode::open::paragraphs::{self, Separated};
use crate::error::Result;
use crate::format::body::{Coding, Stream, StreamKind, layers};
use crate::format::choice::Method;
use crate::format::method::media::{self, MediaModel};
use std::ops::Range;

/// About this many bytes share a stream: enough to learn from, and few enough that all cores have work.
const SHARE: usize = 4 << 20;
const SHARE_OF_PICTURES: usize = 16 << 20;
/// Less text does not repay a stream of its own.
const MIN_TEXT: usize = 32;

/// Divides `group` into shares of about `limit` bytes, and codes them in parallel. `code` gets the numbers of a share's
/// pieces.
fn by_shares(
    group: &Group,
    limit: usize,
    job: Job,
    workspace: &mut Workspace,
    code: impl Fn(Range<usize>, &mut Workspace) -> Result<Draft> + Sync,
) -> Result<Draft> {
    let (shares, length) = (group.shares(limit), |pieces: &Range<usize>| group.span(pieces.clone()).len());
    Ok(Draft::join(job.cores.map(shares, length, workspace, code).into_iter().collect::<Result<_>>()?))
}

/// Codes a group with its media model, unless the memory limit or the user's choice of method rules that out.
pub fn code_media(group: &Group, model: MediaModel, job: Job, workspace: &mut Workspace) -> Result<Draft> {
    let limit = if model == MediaModel::Pictures { SHARE_OF_PICTURES } else { SHARE };
    by_shares(group, limit, job, workspace, |pieces, workspace| {
        let bytes = &group.bytes[group.span(pieces.clone())];
        let has_room = job.has_room(bytes.len(), media::table_memory(bytes.len()));
        if !has_room || job.options.implied_method().is_some_and(|method| method != Method::Model) {
            return trials::code(bytes.into(), group.class, Treatment::Large, job, workspace).map(Draft::of_stream);
        }
        let lengths: Vec<_> = pieces.clone().map(|number| group.piece(number).len()).collect();
        let coded = code::media::encode(model, bytes, &lengths, group.shapes.get(pieces).unwrap_or_default());
        let (coding, coded) =
            if coded.len() < bytes.len() { (Coding::Media, coded) } else { (Coding::Plain, bytes.to_vec()) };
        let kind = StreamKind::of_media(model);
        Ok(Draft::of_stream(Stream { kind, coding, length: bytes.len(), coded: coded.into() }))
    })
}

/// Codes a group of markup. The paragraphs are taken out of each share, and go to `code_text`.
pub fn code_markup(
    group: &Group,
    job: Job,
    workspace: &mut Workspace,
    code_text: impl Fn(&[u8], &mut Workspace) -> Result<Draft> + Sync,
) -> Result<Draft> {
    let code_rest = |markup: &[u8], workspace: &mut Workspace| {
        trials::code(markup.into(), Class::Markup, Treatment::Document, job, workspace).map(Draft::of_stream)
    };
    by_shares(group, SHARE, job, workspace, |pieces, workspace| {
        let document = &group.bytes[group.span(pieces.clone())];
        let found = documents::paragraphs(pieces.map(|number| &group.bytes[group.piece(number)]));
        let has_text = found.iter().flatten().map(Range::len).sum::<usize>() >= MIN_TEXT;
        let Some(Separated { header, markup, text }) =
            has_text.then(|| paragraphs::separate(document, &found)).flatten()
        else {
            return code_rest(document, workspace);
        };
        let code = |is_text, workspace: &mut Workspace| {
            if is_text { code_text(&text, workspace) } else { code_rest(&markup, workspace) }
        };
        let drafts = job.cores.map(
            vec![false, true],
            |&is_text| if is_text { text.len() } else { markup.len() },
            workspace,
            code,
        );
        let inputs = vec![Node::take(0, markup.len()), Node::take(1, text.len())];
        let root = Node::layer(layers::PARAGRAPHS, header, inputs, document.len());
        Ok(Draft::compose(root, drafts.into_iter().collect::<Result<_>>()?))
    })
}
