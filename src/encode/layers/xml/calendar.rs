//! Parsing `YYYY-MM-DD` as days since the year 0, and `hh:mm:ss` as seconds.

use crate::format::text::xml::calendar::{days_before_month, days_before_year};

/// The three numbers of `text`. The last two have two digits each, and follow a `separator`.
fn three_numbers(text: &[u8], separator: u8) -> Option<[i64; 3]> {
    let number = |digits: &[u8]| {
        digits.iter().try_fold(0, |sum, byte| byte.is_ascii_digit().then(|| sum * 10 + i64::from(byte - b'0')))
    };
    let (first, rest) = text.split_last_chunk::<6>()?;
    (rest[0] == separator && rest[3] == separator).then_some([
        number(first)?,
        number(&rest[1..3])?,
        number(&rest[4..])?,
    ])
}

/// The date that `text` starts with.
pub fn parse_date(text: &[u8]) -> Option<i64> {
    let [year, month, day] = three_numbers(text.get(..10)?, b'-').filter(|[_, month, _]| (1..=12).contains(month))?;
    let in_year = days_before_month(year, month) + day - 1;
    (day > 0 && in_year < days_before_month(year, month + 1)).then(|| days_before_year(year) + in_year)
}

/// The time in a `text` that starts with a date, one separating byte and a time.
pub fn parse_time(text: &[u8]) -> Option<i64> {
    let [hours, minutes, seconds] = three_numbers(text.get(11..19)?, b':')?;
    (hours < 24 && minutes < 60 && seconds < 60).then_some(hours * 3600 + minutes * 60 + seconds)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::text::xml::calendar::push_date;

    #[test]
    fn every_day_has_one_spelling() {
        assert_eq!(parse_date(b"1970-01-01"), Some(719_528));
        assert_eq!(parse_date(b"1900-02-29"), None);
        let mut text = Vec::new();
        for days in 0..days_before_year(10_000) {
            text.clear();
            push_date(days, &mut text).unwrap();
            assert_eq!(parse_date(&text), Some(days));
        }
        assert_eq!(text, b"9999-12-31");
    }
}
