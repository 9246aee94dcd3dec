//! Turning each group of pieces into coded streams: applying the XML layer, and deciding how much text gets `model`.

use super::boundary::line_end_before;
use super::documents::{code_markup, code_media};
use super::dumps::Peeled;
use super::groups::{Class, Group, Scope};
use super::pieces::Pieces;
use crate::encode::body::draft::{Draft, Node};
use crate::encode::code::trials::{self, Treatment};
use crate::encode::code::workspace::Workspace;
use crate::encode::job::Job;
use crate::encode::layers::xml;
use crate::encode::levels::{LargeModel, MAX_BINARY_DOCUMENT, MAX_DOCUMENT, MAX_TRIFLE, MIN_LARGE, modelled_bytes};
use crate::error::Result;
use crate::format::body::layers::XML;
use crate::format::choice::Language;
use std::borrow::Cow;
use std::ops::Range;

/// The short files of a folder are modelled in parts of about this many bytes, so that all cores have work.
const SHARE_OF_FOLDER: usize = 1 << 20;
/// For scheduling: how many sorted bytes one modelled byte counts as.
const MODEL_WEIGHT: usize = 50;

/// Codes the groups that `root` takes its bytes from, in parallel.
pub fn code_all(root: Node, groups: Vec<Group>, job: Job, workspace: &mut Workspace) -> Result<Draft> {
    let code = |group, workspace: &mut Workspace| code_group(group, job, workspace);
    let drafts = job.cores.map(groups, |group| group.bytes.len(), workspace, code);
    Ok(Draft::compose(root, drafts.into_iter().collect::<Result<_>>()?))
}

fn code_group(group: Group, job: Job, workspace: &mut Workspace) -> Result<Draft> {
    let (class, scope) = (group.class, group.scope);
    let scope = if scope == Scope::LongMembers { Scope::Alone } else { scope };
    let span = if let Scope::Within(span) = scope { span } else { group.bytes.len() };
    let whole = |bytes, treatment, workspace: &mut Workspace| code_whole(bytes, class, treatment, job, workspace);
    let document_up_to = |limit| if span <= limit { Treatment::Document } else { Treatment::Large };
    match (class, scope) {
        (Class::Xml { is_binary }, _) => code_dump(group.bytes, is_binary, scope, job, workspace),
        (Class::Prose, _) => code_prose(group.bytes, scope, true, job, workspace),
        (Class::Markup, _) => code_markup(&group, job, workspace, |text, workspace| {
            code_prose(text.into(), Scope::Alone, true, job, workspace)
        }),
        (Class::Media(model), _) => code_media(&group, model, job, workspace),
        (Class::Noise, _) => whole(group.bytes, Treatment::Noise, workspace),
        (Class::Headers | Class::Binary | Class::Text(Some(Language::Neutral)), Scope::Folder) => {
            whole(group.bytes, document_up_to(MAX_TRIFLE), workspace)
        }
        (Class::Headers | Class::Binary, _) => whole(group.bytes, document_up_to(MAX_BINARY_DOCUMENT), workspace),
        (Class::Text(_), _) => {
            let Group { bytes, ends, .. } = group;
            let parts = if scope == Scope::Folder { folder_parts(&bytes, &ends) } else { fading_parts(&bytes, span) };
            if parts.len() == 1 {
                whole(bytes, parts[0].1, workspace)
            } else if pays_to_part(scope, job) {
                code_parts(&bytes, parts, class, job, workspace)
            } else {
                whole(bytes, Treatment::Large, workspace)
            }
        }
    }
}

/// Codes `bytes` as one stream. Large text loses its long repeats first.
fn code_whole(
    bytes: Cow<[u8]>,
    class: Class,
    treatment: Treatment,
    job: Job,
    workspace: &mut Workspace,
) -> Result<Draft> {
    let is_large_text = matches!(class, Class::Text(_)) && treatment == Treatment::Large;
    let Peeled { text, layers } = if is_large_text { Peeled::new(bytes).repeats(job) } else { Peeled::new(bytes) };
    Ok(layers.around(Draft::of_stream(trials::code(text, class, treatment, job, workspace)?)))
}

/// Whether the parts of a text would get different methods, or keep several cores busy with `model`.
fn pays_to_part(scope: Scope, job: Job) -> bool {
    let gets_lexicon_anyway = job.level.models_large && job.level.large_model == LargeModel::Lexicon;
    job.divides
        && job.level.models_documents
        && job.options.implied_method().is_none()
        && (scope == Scope::Folder || !gets_lexicon_anyway)
}

type Part = (Range<usize>, Treatment);

/// Gives `model` the start of a text and sorts the rest. The longer the `span` that the text belongs to, the shorter
/// that start, so that size and time do not jump at a threshold.
fn fading_parts(text: &[u8], span: usize) -> Vec<Part> {
    if span <= MAX_DOCUMENT {
        return vec![(0..text.len(), Treatment::Document)];
    }
    let modelled = text.len() as u64 * modelled_bytes(span) as u64 / span as u64;
    match line_end_before(text, modelled as usize) {
        0 => vec![(0..text.len(), Treatment::Large)],
        end => vec![(0..end, Treatment::Modelled), (end..text.len(), Treatment::Large)],
    }
}

/// Cuts a folder's text into parts of about equal length.
/// Each ends with a piece, unless that is longer than a document.
fn folder_parts(text: &[u8], ends: &[usize]) -> Vec<Part> {
    let target = text.len().div_ceil(text.len().div_ceil(SHARE_OF_FOLDER));
    let (mut parts, mut start) = (Vec::new(), 0);
    while start < text.len() {
        let end = ends.get(ends.partition_point(|&end| end < start + target)).map_or(text.len(), |&end| end);
        let end =
            if end - start > target + MAX_DOCUMENT { start + line_end_before(&text[start..], target) } else { end };
        parts.push((start..end, Treatment::Modelled));
        start = end;
    }
    if let [(_, treatment)] = &mut parts[..] {
        *treatment = Treatment::Document;
    }
    parts
}

/// Codes the parts separately, unless they have so much in common that sorting them together is smaller.
fn code_parts(text: &[u8], mut parts: Vec<Part>, class: Class, job: Job, workspace: &mut Workspace) -> Result<Draft> {
    parts.push((0..text.len(), Treatment::Large));
    let weight = |(range, treatment): &Part| {
        if *treatment == Treatment::Modelled { MODEL_WEIGHT * range.len() } else { range.len() }
    };
    let code = |(range, treatment): Part, workspace: &mut Workspace| {
        code_whole(text[range].into(), class, treatment, job, workspace)
    };
    let mut drafts = job.cores.map(parts, weight, workspace, code).into_iter().collect::<Result<Vec<_>>>()?;
    let together = drafts.pop().expect("it was added last");
    Ok(std::cmp::min_by_key(together, Draft::join(drafts), Draft::size))
}

fn code_prose(text: Cow<[u8]>, scope: Scope, may_be_mixed: bool, job: Job, workspace: &mut Workspace) -> Result<Draft> {
    let mut pieces = Pieces::new(job);
    let root = if may_be_mixed { pieces.prose(text, scope) } else { pieces.one_language(text, scope) };
    code_all(root, pieces.into_groups(), job, workspace)
}

fn is_large(scope: Scope) -> bool {
    matches!(scope, Scope::Within(MIN_LARGE..))
}

fn code_dump(dump: Cow<[u8]>, is_binary: bool, scope: Scope, job: Job, workspace: &mut Workspace) -> Result<Draft> {
    let scope = if scope == Scope::Alone { Scope::Within(dump.len()) } else { scope };
    let Peeled { text, layers } = Peeled::new(dump).revisions(is_large(scope), job);
    Ok(layers.around(code_xml(text, is_binary, scope, job, workspace)?))
}

fn code_xml(document: Cow<[u8]>, is_binary: bool, scope: Scope, job: Job, workspace: &mut Workspace) -> Result<Draft> {
    let (length, is_large) = (document.len(), is_large(scope));
    let code_text = |text: Cow<[u8]>, workspace: &mut Workspace| {
        if !is_binary {
            let Peeled { text, layers } = Peeled::new(text).links(job);
            // Dividing the text of a dump by language would take longer than it is worth.
            return Ok(layers.around(code_prose(text, scope, !is_large, job, workspace)?));
        }
        let mut pieces = Pieces::new(job);
        code_all(pieces.binary(text, scope), pieces.into_groups(), job, workspace)
    };
    let mut header = Vec::new();
    let Some(text) = xml::separate(&document, &mut header)? else { return code_text(document, workspace) };
    // A short document may not pay for learning its structure, so it is also tried as text.
    let tries_both = job.options.markup.is_none() && job.level.models_documents && !is_large && length < MIN_LARGE;
    let document = tries_both.then_some(document);
    let as_xml = code_text(text.into(), workspace)?.under(XML, header, length);
    let Some(document) = document else { return Ok(as_xml) };
    Ok(std::cmp::min_by_key(as_xml, code_text(document, workspace)?, Draft::size))
}
