//! Narrowing a look-up down with key tables, wherever they cannot miss a record.

use super::condition::Condition;
use super::lookup::Lookup;
use super::plan::{Part, Plan};
use super::prolog::Prolog;
use super::stretches::Frame;
use crate::format::index::values::trimmed;
use crate::stream::Annexes;
use crate::text::xml::spellings::{equivalents, folded};
use ahash::AHashSet;
use std::cell::LazyCell;
use std::io::{Read, Seek};

/// Why a part has to be read, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    None,
    /// No table lists it, but the tables may have missed a value in it, or it may change how later parts are read.
    Precaution,
    /// A table lists it, or it has none.
    Suspect,
}

/// The number of the key in the outline of `frame`, and how many tables it has.
fn key_in(frame: &Frame, condition: &Condition) -> Option<(usize, u64)> {
    let (keys, spelling) = (&frame.structure()?.keys, condition.key.to_string());
    keys.iter().position(|(name, _)| *name == spelling).map(|number| (number, keys[number].1))
}

/// Whether each key has a table in at least one frame. If not, the whole file has to be read anyway.
pub fn is_indexed(lookup: &Lookup, frames: &[Frame]) -> bool {
    let has_table = |condition, frame| key_in(frame, condition).is_some_and(|(_, tables)| tables > 0);
    lookup.conditions.iter().all(|condition| frames.iter().any(|frame| has_table(condition, frame)))
}

/// Whether the tables of `frame` were made with all that `prolog` adds to the values of `condition`.
fn tables_hold(frame: &Frame, condition: &Condition, prolog: &Prolog) -> bool {
    let Some(stored) = frame.structure().map(|structure| &structure.prolog) else { return false };
    stored.charset == prolog.charset()
        && prolog.dtd.as_ref().is_none_or(|dtd| {
            let declared = condition.elements.last().and_then(|element| dtd.attributes_of(element));
            let is_declared = declared.zip(condition.attribute.as_ref()).is_some_and(|(declared, name)| {
                declared.tokenized.contains(name) || declared.defaults.iter().any(|(own, _)| own == name)
            });
            // Only tables with caveats know the entities of HTML.
            dtd.has_entities_of(stored) && !is_declared && (frame.caveats.is_some() || !dtd.may_declare_more())
        })
}

/// All that a table without caveats may hold for the wanted values, if that can be listed.
fn unfolded_spellings(condition: &Condition) -> Option<Vec<String>> {
    let mut spellings = Vec::new();
    for value in &condition.values {
        // Such a table has one line end for a CR and an LF with markup between them.
        if value.contains("\n\n") {
            return None;
        }
        spellings.extend(equivalents(if condition.attribute.is_some() { value } else { trimmed(value) })?);
    }
    Some(spellings)
}

/// The spans of a frame that its tables list, and the need of its other spans.
struct Listed {
    spans: AHashSet<u64>,
    others: Need,
}

/// For each frame, what its tables say of `condition`. `None` if it has none that are intact.
fn listed_spans(
    annexes: &mut Annexes<impl Read + Seek>,
    frames: &[Frame],
    condition: &Condition,
    prolog: &Prolog,
) -> Vec<Option<Listed>> {
    let folded = Vec::from_iter(condition.values.iter().map(|value| folded(value).into_owned()));
    let (unfolded, exact) = (LazyCell::new(|| unfolded_spellings(condition)), Vec::from_iter(condition.values.clone()));
    let spans_in = |frame: &Frame| {
        let (key, tables) = key_in(frame, condition)?;
        let all = tables_hold(frame, condition, prolog)
            .then(|| if frame.caveats.is_some() { Some(&folded) } else { unfolded.as_ref() })
            .flatten();
        let mut listed = Listed { spans: AHashSet::new(), others: all.map_or(Need::Precaution, |_| Need::None) };
        for spelling in all.unwrap_or(&exact) {
            listed.spans.extend(annexes.spans_of(&frame.map, key, tables, spelling).ok()?);
        }
        Some(listed)
    };
    frames.iter().map(spans_in).collect()
}

/// Marks each part in which a record of name number `name` starts that continues in the next frame. No table has seen
/// all of it.
fn mark_divided_records(parts: &[Part], name: usize, needs: &mut [Need]) {
    let frame_of = |part: &Part| part.stretch.span.map(|(frame, _)| frame);
    // The last part in which no record was open at some point. The open record starts there or later.
    let mut record_start = 0;
    for (number, part) in parts.iter().enumerate() {
        let nesting = part.nestings[name];
        if nesting.depth > 0 && frame_of(part) != frame_of(&parts[number - 1]) {
            needs[record_start..number].fill(Need::Suspect);
        }
        if nesting.balance.closes >= nesting.depth {
            record_start = number;
        }
    }
}

/// For each part, the latest part with an element that is open at its start, and the latest with one open throughout.
fn openers(parts: &[Part]) -> Vec<[Option<usize>; 2]> {
    // The parts whose elements are open, each with how many.
    let mut open = Vec::<(usize, u64)>::new();
    let latest = |open: &[(usize, u64)]| open.last().map(|&(number, _)| number);
    let of_part = |(number, part): (usize, &Part)| {
        let (at_start, mut closes) = (latest(&open), part.closes);
        while let Some((opener, count)) = open.pop_if(|_| closes > 0) {
            open.extend((count > closes).then(|| (opener, count - closes)));
            closes = closes.saturating_sub(count);
        }
        let throughout = latest(&open);
        open.extend((part.opens > 0).then_some((number, part.opens)));
        [at_start, throughout]
    };
    parts.iter().enumerate().map(of_part).collect()
}

/// Adds the parts that show what the needed ones depend on.
fn add_context(frames: &[Frame], parts: &[Part], needs: &mut [Need]) {
    // Without caveats, nothing says where a further document starts, or which elements have `xml:space`.
    let is_unsurveyed = |part: &Part| part.stretch.span.is_some_and(|(frame, _)| frames[frame].caveats.is_none());
    let (openers, mut is_ancestor) = (openers(parts), vec![false; parts.len()]);
    for (number, part) in parts.iter().enumerate().rev() {
        if is_unsurveyed(part) && (is_ancestor[number] || part.closes == part.depth) {
            needs[number] = needs[number].max(Need::Precaution);
        }
        let [at_start, throughout] = openers[number];
        let needed = [at_start.filter(|_| needs[number] == Need::Suspect), throughout.filter(|_| is_ancestor[number])];
        needed.into_iter().flatten().for_each(|opener| is_ancestor[opener] = true);
        // A scan can start only at an entry, so the parts back to the last entry are needed too.
        if !part.is_entry {
            needs[number - 1] = needs[number - 1].max(needs[number]);
        }
    }
}

/// For each part of `plan`, which must have been made for the names of `lookup`, whether it has to be read.
pub fn needs(lookup: &Lookup, reader: impl Read + Seek, frames: &[Frame], plan: &Plan) -> Vec<Need> {
    let (mut annexes, mut needs) = (Annexes::new(reader), vec![Need::None; plan.parts.len()]);
    if let Some(last) = needs.last_mut().filter(|_| plan.is_cut == Some(true)) {
        *last = Need::Precaution;
    }
    if let Some(first) = needs.first_mut().filter(|_| plan.damage.is_some()) {
        *first = Need::Precaution;
    }
    for condition in &lookup.conditions {
        let listed = listed_spans(&mut annexes, frames, condition, &plan.prolog);
        let need_of = |(frame, span): (usize, usize)| {
            listed[frame].as_ref().filter(|listed| !listed.spans.contains(&(span as u64))).map(|listed| listed.others)
        };
        for (need, part) in needs.iter_mut().zip(&plan.parts) {
            *need = (*need).max(part.stretch.span.and_then(need_of).unwrap_or(Need::Suspect));
        }
    }
    (0..lookup.names.len()).for_each(|name| mark_divided_records(&plan.parts, name, &mut needs));
    add_context(frames, &plan.parts, &mut needs);
    needs
}
