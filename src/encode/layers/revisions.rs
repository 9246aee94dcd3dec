//! The encoder of the revisions layer: blanking correct lengths and hashes (docs/format-dumps.md, "Revisions layer").

use crate::format::text::wiki::revisions::{BLANK, Revision, next_revision};
use std::ops::Range;

/// The revisions in `dump`, as a decoder finds them.
pub fn find_all(dump: &[u8]) -> Vec<Revision> {
    std::iter::successors(next_revision(dump, 0), |last| next_revision(dump, last.text.end)).collect()
}

/// The fields whose values a decoder can compute, in ascending order.
///
/// There are none if some field looks blank already, since a decoder would fill that in too.
pub fn derivable(dump: &[u8], revisions: &[Revision]) -> Vec<Range<usize>> {
    if revisions.iter().any(|revision| revision.blanks(dump).next().is_some()) {
        return Vec::new();
    }
    let derived = revisions.iter().flat_map(|revision| revision.derived(dump));
    let mut fields =
        Vec::from_iter(derived.filter(|(field, value)| dump[field.clone()] == *value).map(|(field, _)| field));
    fields.sort_unstable_by_key(|field| field.start);
    fields
}

/// Blanks `fields`. Only letters and digits within values change, so a decoder finds the same revisions and texts.
pub fn blank(dump: &mut [u8], fields: &[Range<usize>]) {
    fields.iter().for_each(|field| dump[field.clone()].fill(BLANK));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::layer::Undo;
    use crate::format::text::wiki::revisions::Revisions;

    const DUMP: &str = r#"<text bytes="3" sha1="jt72fo5t4yobf0qugwuczbwj07max7h">a&#98;c</text>
        <sha1>a9993e364706816aba3e25717850c26c9cd0d89d</sha1> <text bytes="0" /> <text bytes="9">&lt;</text>"#;

    fn blanked(dump: &[u8]) -> Option<Vec<u8>> {
        let (fields, mut blanked) = (derivable(dump, &find_all(dump)), dump.to_vec());
        blank(&mut blanked, &fields);
        (!fields.is_empty()).then_some(blanked)
    }

    #[test]
    fn only_what_is_right_is_blanked() {
        let blanks = blanked(DUMP.as_bytes()).unwrap().iter().filter(|&&byte| byte == BLANK).count();
        assert_eq!(blanks, 1 + 1 + 31 + 40);
        assert_eq!(blanked(DUMP.replace('9', "#").as_bytes()), None);
    }

    #[test]
    fn any_dump_comes_back() {
        let (parts, mut random) = (Vec::from_iter(DUMP.split_inclusive(['<', '>', '"'])), fastrand::Rng::with_seed(12));
        for _ in 0..3000 {
            let part = |at: usize| if random.u8(..12) == 0 { parts[random.usize(..parts.len())] } else { parts[at] };
            let dump = String::from_iter((0..parts.len()).map(part)).into_bytes();
            let restored = blanked(&dump).map(|blanked| Revisions(dump.len()).undo(vec![blanked], dump.len()).unwrap());
            assert!(restored.is_none_or(|restored| restored == dump));
        }
    }
}
