//! Computing the figures of one unit from its counts.

use super::census::Counts;
use super::report::{AlphabetEntry, Point, UnitReport};
use crate::encode::code::classic::table_size;
use crate::format::alphabet::Strings;
use crate::format::choice::{Class, Unit};
use crate::format::text::chars::chars;
use crate::system::cores::Cores;
use crate::text::words::first_word;

/// The sum of `count × log2(count)`.
fn weighted_logs(counts: impl Iterator<Item = u64>) -> f64 {
    counts.filter(|&count| count > 1).map(|count| count as f64 * (count as f64).log2()).sum()
}

/// The order-0 entropy, in bits per symbol.
pub fn entropy(counts: impl Iterator<Item = u64> + Clone) -> f64 {
    let total: u64 = counts.clone().sum();
    at_least_zero((weighted_logs([total].into_iter()) - weighted_logs(counts)) / total.max(1) as f64)
}

/// Rounding must not make a figure negative, not even -0.
fn at_least_zero(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}

/// The order-1 entropy, in bits per symbol: the entropy of the pairs less that of their first symbols.
fn conditional_entropy(counts: &Counts) -> f64 {
    let mut firsts = vec![0; counts.of_symbols.len()];
    let joint = weighted_logs(counts.pairs().map(|(first, count)| {
        firsts[first] += count;
        count
    }));
    at_least_zero((weighted_logs(firsts.iter().copied()) - joint) / firsts.iter().sum::<u64>().max(1) as f64)
}

/// The exponent of a power law: the slope of the least-squares line in log-log space. It needs at least three points.
fn power_law(points: impl Iterator<Item = (u64, u64)>) -> Option<f64> {
    let logs: Vec<_> = points.map(|(x, y)| ((x as f64).ln(), (y as f64).ln())).collect();
    let mean = logs.iter().map(|point| point.0).sum::<f64>() / logs.len() as f64;
    let sum = |term: &dyn Fn(f64, f64) -> f64| logs.iter().map(|&(x, y)| term(x - mean, y)).sum::<f64>();
    (logs.len() >= 3).then(|| sum(&|x, y| x * y) / sum(&|x, _| x * x))
}

/// How many of the most frequent symbols make up `percent` of the `total`.
fn coverage(alphabet: &[AlphabetEntry], total: u64, percent: u64) -> u64 {
    let mut covered = 0;
    let is_needed = |entry: &&AlphabetEntry| {
        covered += entry.count;
        (covered - entry.count) * 100 < total * percent
    };
    alphabet.iter().take_while(is_needed).count() as u64
}

fn zipf_exponent(alphabet: &[AlphabetEntry]) -> Option<f64> {
    // Ranks 10% apart are evenly spaced on the logarithmic scale, so the long tail does not outweigh the rest.
    let ranks = std::iter::successors(Some(1usize), |rank| Some(rank + rank.div_ceil(10)));
    let points = ranks.take_while(|&rank| rank <= alphabet.len()).map(|rank| (rank as u64, alphabet[rank - 1].count));
    power_law(points).map(|slope| at_least_zero(-slope))
}

fn heaps_exponent(growth: &[Point], total: u64) -> Option<f64> {
    // The fit leaves out the first thousandth of the text.
    let points = growth.iter().filter(|point| point.symbols * 1000 >= total);
    power_law(points.map(|point| (point.symbols, point.distinct))).map(at_least_zero)
}

pub fn unit_report(unit: Unit, spellings: &Strings, counts: Counts) -> UnitReport {
    let entry =
        |(symbol, &count): (&[u8], &u64)| AlphabetEntry { symbol: symbol.to_vec(), count, class: first_word(symbol).1 };
    let (table_bytes, (alphabet, entropy1)) = Cores::Two.join(
        || table_size(spellings) as u64,
        || {
            let mut alphabet: Vec<_> = spellings.iter().zip(&counts.of_symbols).map(entry).collect();
            alphabet.sort_unstable_by(|a, b| b.count.cmp(&a.count).then_with(|| a.symbol.cmp(&b.symbol)));
            (alphabet, conditional_entropy(&counts))
        },
    );
    let mut lengths = Vec::new();
    for entry in &alphabet {
        let length = chars(&entry.symbol).count();
        lengths.resize(lengths.len().max(length + 1), 0);
        lengths[length] += entry.count;
    }
    let (total, distinct, mut growth) = (counts.total, alphabet.len() as u64, counts.growth);
    if growth.last().is_some_and(|last| last.symbols < total) {
        growth.push(Point { symbols: total, distinct });
    }
    let of_class = |class| alphabet.iter().filter(|entry| entry.class == class).map(|entry| entry.count).sum();
    UnitReport {
        unit,
        symbols: total,
        distinct,
        hapax: alphabet.iter().filter(|entry| entry.count == 1).count() as u64,
        mean_length: alphabet.iter().map(|entry| entry.count * entry.symbol.len() as u64).sum::<u64>() as f64
            / total.max(1) as f64,
        entropy0: entropy(counts.of_symbols.iter().copied()),
        entropy1,
        table_bytes,
        coverage: [50, 90, 99].map(|percent| coverage(&alphabet, total, percent)),
        classes: Class::ALL.iter().map(|&class| (class, of_class(class))).collect(),
        zipf: zipf_exponent(&alphabet),
        heaps: heaps_exponent(&growth, total),
        growth,
        lengths,
        alphabet,
        compressed: None,
    }
}
