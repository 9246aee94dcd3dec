//! `YYYY-MM-DD` as days since the year 0, and `hh:mm:ss` as seconds, in the Gregorian calendar.

use super::digits::push_integer;
use crate::error::{Result, check};

pub const DAY: i64 = 86_400;

fn days_before_year(year: i64) -> i64 {
    365 * year + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400
}

/// `month` is from 1 to 13.
fn days_before_month(year: i64, month: i64) -> i64 {
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365][month as usize - 1] + i64::from(is_leap && month > 2)
}

/// The three numbers of `text`, of which the last two have two digits behind `separator`.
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

/// The time one byte behind the date that `text` starts with.
pub fn parse_time(text: &[u8]) -> Option<i64> {
    let [hours, minutes, seconds] = three_numbers(text.get(11..19)?, b':')?;
    (hours < 24 && minutes < 60 && seconds < 60).then_some(hours * 3600 + minutes * 60 + seconds)
}

fn push_three(numbers: [i64; 3], first_width: usize, separator: u8, out: &mut Vec<u8>) {
    push_integer(numbers[0] as u64, first_width, out);
    for number in &numbers[1..] {
        out.extend([separator, b'0' + (number / 10) as u8, b'0' + (number % 10) as u8]);
    }
}

pub fn push_date(days: i64, out: &mut Vec<u8>) -> Result<()> {
    check((0..days_before_year(10_000)).contains(&days), "a date is out of range")?;
    let mut year = days * 400 / 146_097 + 1;
    while days_before_year(year) > days {
        year -= 1;
    }
    let in_year = days - days_before_year(year);
    let mut month = in_year / 32 + 1;
    month += i64::from(days_before_month(year, month + 1) <= in_year);
    push_three([year, month, in_year - days_before_month(year, month) + 1], 4, b'-', out);
    Ok(())
}

pub fn push_time(seconds: i64, out: &mut Vec<u8>) {
    push_three([seconds / 3600, seconds / 60 % 60, seconds % 60], 2, b':', out);
}

#[cfg(test)]
mod tests {
    use super::*;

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
