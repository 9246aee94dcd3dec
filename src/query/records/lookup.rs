//! Selecting records by the values of keys.

use super::condition::{Condition, Verdict};
use super::found::Found;
use super::record::Record;
use super::steps::Step;
use crate::error::{Error, Result};
use crate::format::index::key::Key;
use crate::text::xml::names::Names;
use crate::text::xml::note::Note;

/// A search for the records that meet any of some conditions.
#[derive(Default)]
pub struct Lookup {
    /// The distinct record names of the keys.
    pub names: Vec<String>,
    /// One for each distinct key.
    pub conditions: Vec<Condition>,
}

impl Lookup {
    pub fn add(&mut self, key: &Key, value: &str) {
        if !self.names.iter().any(|name| name == key.record()) {
            self.names.push(key.record().to_owned());
        }
        let number = self.conditions.iter().position(|condition| condition.key == *key).unwrap_or_else(|| {
            self.conditions.push(Condition::new(key));
            self.conditions.len() - 1
        });
        self.conditions[number].add(value);
    }

    /// Whether any condition gives `record` a verdict that `is_enough`. All of them see it, to learn of their keys.
    fn any(&mut self, record: &Record, is_enough: impl Fn(Verdict) -> bool) -> bool {
        self.conditions.iter_mut().fold(false, |found, condition| is_enough(condition.judge(record)) | found)
    }

    /// Keeps each matching record, even a bad one, and all that is no record.
    ///
    /// If `found` `has_all` records, notes on the keys that none of them has come last.
    pub fn select(
        mut self,
        found: impl Iterator<Item = Result<Found>>,
        mut has_all: bool,
    ) -> impl Iterator<Item = Result<Step>> {
        let (mut found, mut has_match, mut passed_damage) = (found.fuse(), false, None);
        std::iter::from_fn(move || {
            for item in &mut found {
                if let Ok(Found::Damage(damage)) = item {
                    let note = Note::Skipped {
                        what: "a part in which the index lists no match".into(),
                        cause: damage.to_string(),
                    };
                    passed_damage = Some(*damage);
                    return Some(Ok(Step::Note(note)));
                }
                let is_kept = match &item {
                    Ok(Found::Good(record) | Found::Bad(record, _)) => self.any(record, |own| own == Verdict::Wanted),
                    // The value may be in the part that was not read.
                    Ok(Found::Refused(record, _)) => {
                        self.any(record, |own| matches!(own, Verdict::Wanted | Verdict::NoValue))
                    }
                    Ok(_) | Err(Error::CutOff) => true,
                    Err(_) => {
                        has_all = false;
                        true
                    }
                };
                if is_kept {
                    has_match |= matches!(item, Ok(Found::Good(_)));
                    return Some(item.and_then(Found::into_step));
                }
            }
            // The index leads past damage to a match, but cannot vouch that there is none.
            if let Some(damage) = passed_damage.take().filter(|_| !has_match) {
                return Some(Err(damage));
            }
            // Where there is no record of the name at all, the scan has said so.
            let mut missing = self.conditions.iter_mut().filter_map(|condition| condition.others.take());
            let paths = missing.find(|paths| has_all && paths.has_record())?;
            Some(Ok(Step::Note(paths.missing(&Names::default()))))
        })
    }
}
