//! Parsers for the values of options.

use clap::builder::{PossibleValue, PossibleValuesParser, StringValueParser, TypedValueParser};
use clap::{Arg, Command};
use slabik::query::Key;
use slabik::{Encoding, TextEncoding};
use std::ffi::OsStr;
use std::ops::Range;
use std::time::Duration;

/// A choice that may be left to slabik.
#[derive(Clone, Copy, Debug)]
pub struct Auto<T>(pub Option<T>);

/// Accepts `auto`, or the name of one of `all`.
pub fn named<T: std::str::FromStr + Copy + Send + Sync + 'static>(
    all: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = Auto<T>> + use<T> {
    PossibleValuesParser::new(["auto"].into_iter().chain(all.iter().map(|&value| name(value))))
        .map(|name| Auto(name.parse().ok()))
}

/// Offers the name of each encoding, and also accepts the other names that the library knows.
#[derive(Clone)]
pub struct EncodingParser;

impl TypedValueParser for EncodingParser {
    type Value = Auto<TextEncoding>;

    fn parse_ref(&self, command: &Command, arg: Option<&Arg>, value: &OsStr) -> Result<Self::Value, clap::Error> {
        let parse = |name: String| (name != "auto").then(|| name.parse()).transpose().map(Auto);
        StringValueParser::new().try_map(parse).parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let names = Encoding::ALL.iter().map(|encoding| encoding.name());
        Some(Box::new(["auto"].into_iter().chain(names).map(PossibleValue::new)))
    }
}

/// A number with one of `units` after it.
fn amount(text: &str, units: impl Fn(&str) -> Option<u64>) -> Option<u64> {
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    number.parse::<u64>().ok()?.checked_mul(units(&unit.to_ascii_lowercase())?)
}

pub fn size(text: &str) -> Result<u64, &'static str> {
    let units = |unit: &str| {
        let letter =
            unit.strip_suffix("ib").filter(|letter| !letter.is_empty()).or(unit.strip_suffix('b')).unwrap_or(unit);
        ["", "k", "m", "g", "t"].iter().position(|&known| known == letter).map(|power| 1 << (10 * power))
    };
    amount(text, units).ok_or("expected a size such as 4096, 64K, 8M or 1G")
}

pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let units = |unit: &str| {
        [("", 1), ("s", 1), ("m", 60), ("h", 3600)].iter().find(|known| known.0 == unit).map(|known| known.1)
    };
    amount(text, units).map(Duration::from_secs).ok_or("expected a time such as 90s, 10m or 2h")
}

pub fn range(text: &str) -> Result<Range<u64>, &'static str> {
    let (start, length) = text.split_once(':').ok_or("expected START:LENGTH, such as 1000:200 or 1G:4K")?;
    let start = size(start)?;
    Ok(start..if length.is_empty() { u64::MAX } else { start.saturating_add(size(length)?) })
}

pub fn weight(text: &str) -> Result<(String, f64), &'static str> {
    text.rsplit_once('=')
        .and_then(|(source, weight)| Some((source.to_owned(), weight.parse().ok()?)))
        .ok_or("expected SOURCE=WEIGHT, such as laws=0.5")
}

pub fn key_and_value(text: &str) -> Result<(Key, String), String> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE, such as page/title=Brno")?;
    Ok((key.parse().map_err(|error: slabik::Error| error.to_string())?, value.to_owned()))
}
