//! The names that a scan looks for, and what it remembers of the elements that have them.

use crate::format::index::charset::Charset;
use crate::format::text::xml::names::is_name_byte;
use std::collections::VecDeque;
use std::ops::Range;

/// What a scan does with an element of one wanted name inside a record of another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nested {
    /// It is only a part of the outer record.
    Skip,
    /// It is a record too, so the scan finds what separate scans for each name would find.
    Yield,
}

/// A wanted name, and the state of the scan for it. Positions are indexes into the window.
pub struct Target {
    pub name: String,
    /// As the tags spell it.
    spelled: Vec<u8>,
    /// Open elements of this name that began before the scan.
    inherited: u64,
    /// Open elements of this name that the scan has passed without reading them as whole records.
    pub unclosed: u64,
    /// With [`Nested::Yield`], the end of the last record of this name. Its tags are ignored up to there.
    pub record_end: usize,
    /// Records inside a broken one that are broken for the same reason: their positions, rising, and that reason.
    pub doomed: VecDeque<(usize, String)>,
    pub is_found: bool,
}

impl Target {
    /// Counts a record that is entered since it is broken.
    pub fn enter_broken(&mut self) {
        // Inherited elements stop hiding other names from here on, so every doomed record is reached.
        self.unclosed = self.unclosed.saturating_add(std::mem::take(&mut self.inherited)).saturating_add(1);
    }
}

pub struct Targets {
    pub all: Vec<Target>,
    pub nested: Nested,
}

impl Targets {
    /// Each of the distinct `names` comes with the number of its elements that are open at the start.
    pub fn new<'a>(names: impl Iterator<Item = (&'a str, u64)>, nested: Nested) -> Self {
        let target = |(name, inherited): (&str, u64)| Target {
            name: name.to_owned(),
            spelled: name.into(),
            inherited,
            unclosed: 0,
            record_end: 0,
            doomed: VecDeque::new(),
            is_found: false,
        };
        Self { all: names.map(target).collect(), nested }
    }

    /// The targets for the text of an entity that is referred to at `at`.
    pub fn for_entity(&self, at: usize) -> Self {
        let is_wanted = |&(number, target): &(usize, &Target)| {
            at >= target.record_end && target.inherited == 0 && !self.belongs_to_earlier_split(number)
        };
        Self::new(self.all.iter().enumerate().filter(is_wanted).map(|(_, target)| (&*target.name, 0)), self.nested)
    }

    pub fn spell(&mut self, charset: Charset) {
        self.all.iter_mut().for_each(|target| target.spelled = charset.encode(&target.name));
    }

    /// Adjusts the positions to a window that has dropped its first `count` bytes.
    pub fn shift(&mut self, count: usize) {
        for target in &mut self.all {
            target.record_end = target.record_end.saturating_sub(count);
            target.doomed.iter_mut().for_each(|(start, _)| *start -= count);
        }
    }

    /// Forgets the positions, since the rest of the window is read in another encoding.
    pub fn forget_positions(&mut self) {
        for target in &mut self.all {
            target.record_end = 0;
            target.doomed.clear();
        }
    }

    /// The number of the target whose name `tag` starts with, unless `at` is inside a record of the same name.
    #[inline]
    pub fn starting(&self, tag: &[u8], at: usize) -> Option<usize> {
        self.all.iter().position(|target| {
            // Names are too short to be worth a call to `memcmp`.
            let is_whole = tag.get(target.spelled.len()).is_some_and(|&next| !is_name_byte(next));
            is_whole && target.spelled.iter().zip(tag).all(|(own, other)| own == other) && at >= target.record_end
        })
    }

    /// Whether a name may start with `start`.
    pub fn may_start_with(&self, start: &[u8]) -> bool {
        self.all.iter().any(|target| target.spelled.starts_with(start))
    }

    /// Whether an element of target `number` is here only a part of a record that an earlier split yields.
    pub fn belongs_to_earlier_split(&self, number: usize) -> bool {
        // A split never starts where a record could be nested in an open one of its own name.
        self.nested == Nested::Skip
            && self.all.iter().enumerate().any(|(other, target)| other != number && target.inherited > 0)
    }

    /// Takes in an end tag at `at`. Returns false if it is that of a record that never started.
    #[inline]
    pub fn close(&mut self, name: &[u8], at: usize) -> bool {
        match self.all.iter_mut().find(|target| target.spelled == name && at >= target.record_end) {
            Some(target) if target.unclosed > 0 => target.unclosed -= 1,
            Some(target) if target.inherited > 0 => target.inherited -= 1,
            Some(_) => return false,
            None => {}
        }
        true
    }

    /// Marks the records among the elements that are `open` where the one of target `number` at `at` broke.
    ///
    /// Otherwise each of them would be parsed up to the same error again, which takes quadratic time.
    pub fn doom(&mut self, number: usize, open: &[Range<usize>], window: &[u8], at: usize, cause: &str) {
        let affected = match self.nested {
            Nested::Skip => &mut self.all[..],
            Nested::Yield => &mut self.all[number..=number],
        };
        // Any records that were doomed earlier lie further on, so pushing to the front keeps the order.
        for name in open.iter().skip(1).rev() {
            if let Some(target) = affected.iter_mut().find(|target| target.spelled == window[at..][name.clone()]) {
                target.doomed.push_front((at + name.start - 1, cause.to_owned()));
            }
        }
    }
}
