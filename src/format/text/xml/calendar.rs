//! Writing days since the year 0 as `YYYY-MM-DD`, in the Gregorian calendar, and seconds as `hh:mm:ss`.

use super::digits::push_integer;
use crate::error::{Result, check};

/// In seconds.
pub const DAY: i64 = 86_400;

pub fn days_before_year(year: i64) -> i64 {
    365 * year + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400
}

/// `month` is from 1 to 13.
pub fn days_before_month(year: i64, month: i64) -> i64 {
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365][month as usize - 1] + i64::from(is_leap && month > 2)
}

fn push_three(numbers: [i64; 3], first_width: usize, separator: u8, out: &mut Vec<u8>) {
    push_integer(numbers[0] as u64, first_width, out);
    for number in &numbers[1..] {
        out.extend([separator, b'0' + (number / 10) as u8, b'0' + (number % 10) as u8]);
    }
}

pub fn push_date(days: i64, out: &mut Vec<u8>) -> Result<()> {
    check((0..days_before_year(10_000)).contains(&days), "a date is out of range")?;
    // 400 years have 146,097 days. This estimate is never too low.
    let mut year = days * 400 / 146_097 + 1;
    while days_before_year(year) > days {
        year -= 1;
    }
    let in_year = days - days_before_year(year);
    // This estimate is right, or one too low.
    let mut month = in_year / 32 + 1;
    month += i64::from(days_before_month(year, month + 1) <= in_year);
    push_three([year, month, in_year - days_before_month(year, month) + 1], 4, b'-', out);
    Ok(())
}

pub fn push_time(seconds: i64, out: &mut Vec<u8>) {
    push_three([seconds / 3600, seconds / 60 % 60, seconds % 60], 2, b':', out);
}
