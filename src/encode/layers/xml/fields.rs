//! Inferring a field's type from a sample of its values.

use super::pattern::{self, Syntax};
use crate::format::choice::FieldType;
use crate::format::text::xml::pattern::{BASE36, DATE, DECIMAL, HEX, HEX_CAPITALS, INTEGER, LIST, TIME, TRIMMED};
use crate::text::interner::Tally;

const MAX_SAMPLES: usize = 1024;
/// Fewer values do not repay the cost of describing their type.
const MIN_TYPED: usize = 4;
/// Longer values are sampled by their start.
const MAX_SAMPLE_BYTES: usize = 200;
/// A field has a numeric type if recurring patterns fit this many tenths of its values.
const MIN_FITTED_TENTHS: usize = 7;
/// A field is a choice if a value occurs this often on average, and at most one in [`UNIQUE_ONE_IN`] occurs once.
const MIN_CHOICE_USES: usize = 8;
const UNIQUE_ONE_IN: usize = 40;

/// An even sample of a field's values, however many there are.
#[derive(Default)]
pub struct Sample {
    pub count: u64,
    /// Each value, and whether it repeats a recent value of another field.
    values: Vec<(Box<[u8]>, bool)>,
    /// One value in `2^thinning` is kept.
    thinning: u32,
}

/// What a field holds, and how to read numbers out of it.
#[derive(Clone, Copy)]
pub struct Finding {
    pub field_type: FieldType,
    pub syntax: Option<Syntax>,
}

impl Sample {
    #[inline]
    pub fn add(&mut self, value: &[u8], is_copy: impl FnOnce() -> bool) {
        if self.count.trailing_zeros() >= self.thinning {
            if self.values.len() == MAX_SAMPLES {
                // The sample is full: drop every other value, and take half as many from now on.
                let mut keeps = false;
                self.values.retain(|_| {
                    keeps = !keeps;
                    keeps
                });
                self.thinning += 1;
            }
            let start = &value[..value.len().min(MAX_SAMPLE_BYTES)];
            // Cut a list between its items, so that the rest still parses.
            let whole_items = memchr::memrchr(b' ', start).filter(|_| start.len() < value.len());
            self.values.push((start[..whole_items.unwrap_or(start.len())].into(), is_copy()));
        }
        self.count += 1;
    }

    /// The values that are not empty.
    fn filled(&self) -> impl Iterator<Item = &[u8]> {
        self.values.iter().map(|(value, _)| &**value).filter(|value| !value.is_empty())
    }

    /// The fraction of the non-empty values that pass `test`.
    fn share(&self, test: impl Fn(&[u8]) -> bool) -> f32 {
        self.filled().filter(|value| test(value)).count() as f32 / self.filled().count().max(1) as f32
    }

    /// How numbers are best read out of these values, if they have any.
    fn syntax(&self) -> Syntax {
        for (hole, shortest) in [(HEX, 4), (HEX_CAPITALS, 4), (BASE36, 12)] {
            let is_id = |value: &[u8]| {
                value.len() >= shortest
                    && value.iter().all(|&byte| pattern::is_digit_of(hole, byte) || b"-{}#:".contains(&byte))
            };
            // Words, and plain numbers, would pass for identifiers too.
            let is_mixed =
                |value: &[u8]| value.iter().any(u8::is_ascii_alphabetic) && value.iter().any(u8::is_ascii_digit);
            if self.share(is_id) > 0.9 && self.share(is_mixed) > if hole == BASE36 { 0.9 } else { 0.2 } {
                return Syntax::Radix(hole);
            }
        }
        let decimals = || {
            self.filled()
                .flat_map(|value| value.split(|byte| b" ,;\n".contains(byte)))
                .filter_map(pattern::leading_decimal)
        };
        // Decimals look trimmed if they more often have fewer places than the longest than they end in a zero.
        let most = decimals().map(|(_, places, _)| places).max().unwrap_or(0);
        let shorter = decimals().filter(|&(_, places, _)| places < most).count();
        let padded = decimals().filter(|&(number, places, _)| places > 0 && number % 10 == 0).count();
        let fractions = decimals().filter(|&(_, places, _)| places > 0).count();
        Syntax::Digits { trimmed: (shorter > padded && fractions * 2 > decimals().count()).then_some(most) }
    }

    /// The type of the commonest pattern, if a few patterns that are mostly numbers fit most values.
    fn pattern_type(&self, syntax: Syntax) -> Option<FieldType> {
        let (mut patterns, mut found, mut numbers) = (Tally::<usize>::default(), Vec::new(), Vec::new());
        for value in self.filled() {
            let digits = value.iter().filter(|byte| byte.is_ascii_digit()).count();
            if (digits * 4 >= value.len() || matches!(syntax, Syntax::Radix(_)))
                && pattern::parse(value, syntax, &mut found, &mut numbers)
            {
                patterns.add(&found, 1);
            }
        }
        let fitted: usize = patterns.counts.iter().filter(|&&count| count >= MIN_TYPED).sum();
        let (commonest, _) = patterns
            .iter()
            .max_by_key(|&(_, count)| count)
            .filter(|_| fitted * 10 >= self.filled().count() * MIN_FITTED_TENTHS)?;
        Some(match (syntax, commonest) {
            (Syntax::Radix(BASE36), _) => FieldType::Base36,
            (Syntax::Radix(_), _) if memchr::memchr_iter(b'-', commonest).count() == 4 => FieldType::Guid,
            (Syntax::Radix(_), _) => FieldType::Hex,
            (_, [LIST, ..]) => FieldType::List,
            (_, [DECIMAL, 0] | [INTEGER, _]) => FieldType::Integer,
            (_, [DECIMAL | TRIMMED, _]) => FieldType::Decimal,
            (_, [DATE | TIME, ..]) => FieldType::DateTime,
            _ => FieldType::Pattern,
        })
    }

    pub fn classify(&self) -> Finding {
        let mut distinct = Tally::<u32>::default();
        self.values.iter().for_each(|(value, _)| _ = distinct.add(value, 1));
        let once = distinct.counts.iter().filter(|&&count| count == 1).count();
        let is_few =
            distinct.counts.len() * MIN_CHOICE_USES <= self.values.len() && once * UNIQUE_ONE_IN <= self.values.len();
        let copies = self.values.iter().filter(|(_, is_copy)| *is_copy).count();
        let syntax = self.syntax();
        match self.pattern_type(syntax) {
            Some(field_type) if !is_few || self.thinning == 0 && distinct.counts.len() > 32 => {
                Finding { field_type, syntax: Some(syntax) }
            }
            _ if is_few => Finding { field_type: FieldType::Choice, syntax: None },
            _ if copies >= MIN_TYPED && copies * 2 > self.values.len() => {
                Finding { field_type: FieldType::Copy, syntax: None }
            }
            _ => Finding { field_type: FieldType::Text, syntax: None },
        }
    }
}
