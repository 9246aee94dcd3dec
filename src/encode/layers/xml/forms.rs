//! Deciding the form that each value is coded in, and gathering the text that is left.

use super::fields::{Finding, Sample};
use super::pattern;
use super::steps::StepList;
use crate::format::choice::FieldType;
use crate::format::text::xml::format::{CHOICE, COPY, COPY_REACH, MAX_FORMS, PATTERN, Recent, TERMINATOR, TEXT};
use crate::format::wire::{put_size, put_varint, zigzag};
use crate::text::interner::Interner;

/// A longer value is coded as text, even in a field of choices.
const MAX_CHOICE_BYTES: usize = 256;

/// All that the model of steps needs to know about a document's values.
pub struct Plan {
    /// The distinct forms. Each is its field's number in two bytes, its kind, and what that kind needs.
    pub forms: Interner,
    /// Varints. Each value has the number of its form. One that is taken from the text then has the count of its
    /// terminators, and a pattern has the count of its numbers and the numbers.
    pub script: Vec<u8>,
    pub text: Vec<u8>,
}

impl<V: AsRef<[u8]>> Recent<(usize, V)> {
    /// How far back another field had the same `value`. Values of up to two bytes are not worth copying.
    pub fn find_copy(&self, field: usize, value: &[u8]) -> Option<usize> {
        (0..COPY_REACH).find(|&back| value.len() > 2 && self.get(back).0 != field && self.get(back).1.as_ref() == value)
    }
}

fn classify(list: &StepList, document: &[u8]) -> Vec<Finding> {
    let mut samples: Vec<Sample> = (0..list.field_count).map(|_| Sample::default()).collect();
    let mut recent = Recent::default();
    for (field, value) in list.values(document) {
        samples[field].add(value, || recent.find_copy(field, value).is_some());
        recent.push((field, value));
    }
    samples.iter().map(Sample::classify).collect()
}

/// Fills `key` with a form, as [`Plan::forms`] has it.
fn describe(field: usize, kind: u8, detail: &[u8], key: &mut Vec<u8>) {
    key.clear();
    key.extend([field as u8, (field >> 8) as u8, kind]);
    key.extend_from_slice(detail);
}

impl Plan {
    pub fn of(list: &StepList, document: &[u8]) -> Self {
        let findings = classify(list, document);
        let (mut key, mut found, mut numbers) = (Vec::new(), Vec::new(), Vec::new());

        let text = Vec::with_capacity(list.steps.iter().map(|step| step.value_length as usize + 1).sum());
        let mut plan = Self { forms: Interner::default(), script: Vec::new(), text };
        let mut recent = Recent::default();
        for (field, value) in list.values(document) {
            let Finding { field_type, syntax } = findings[field];
            if syntax.is_some_and(|syntax| pattern::parse(value, syntax, &mut found, &mut numbers)) {
                describe(field, PATTERN, &found, &mut key);
            } else if let Some(back) = (field_type == FieldType::Copy).then(|| recent.find_copy(field, value)).flatten()
            {
                describe(field, COPY, &[back as u8], &mut key);
            } else if field_type == FieldType::Choice && value.len() <= MAX_CHOICE_BYTES {
                describe(field, CHOICE, value, &mut key);
            } else {
                describe(field, TEXT, b"", &mut key);
            }
            // Near the limit, add no forms but text, so that each field can still get that one.
            if plan.forms.len() + list.field_count >= MAX_FORMS && plan.forms.find(&key).is_none() {
                describe(field, TEXT, b"", &mut key);
            }
            plan.add(&key, value, &numbers);
            recent.push((field, value));
        }
        plan
    }

    fn add(&mut self, key: &[u8], value: &[u8], numbers: &[i64]) {
        let known = self.forms.len();
        let form = self.forms.intern(key) as usize;
        put_size(&mut self.script, form);
        if key[2] == PATTERN {
            put_size(&mut self.script, numbers.len());
            for &number in numbers {
                // In two parts, because a varint holds only 63 bits.
                put_varint(&mut self.script, zigzag(number) >> 1);
                self.script.push(zigzag(number) as u8 & 1);
            }
        } else if key[2] == TEXT || key[2] == CHOICE && form == known {
            put_size(&mut self.script, memchr::memchr_iter(TERMINATOR, value).count());
            self.text.extend_from_slice(value);
            self.text.push(TERMINATOR);
        }
    }
}
