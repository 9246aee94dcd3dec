//! Clustering the symbols of a text into 256 classes, by their left and right neighbours.
//!
//! The items of the alphabet are bisected eight times: along their principal component, refined by 2-means.
//! Only sums, products and square roots are used, in a fixed order, so every machine finds the same classes.

use crate::format::method::tree::classes::{Grouping, Items};
use crate::system::cpu::accelerated;
use std::array::from_fn;

/// Neighbours are counted in this many buckets: one for each of the commonest symbols, and ranges of the others.
const BUCKETS: usize = 192;
const COMMONEST: usize = BUCKETS / 2;
/// A longer text is sampled, in stretches of `STRETCH` symbols.
const MAX_SAMPLE: usize = 1 << 19;
const STRETCH: usize = 256;
/// How many single items and how many groups a million symbols repay. Both grow with the square root of the length.
const SINGLES: f64 = 1600.0;
const GROUPS: f64 = 500.0;
/// The left neighbour counts a little more, since the Burrows-Wheeler transform predicts it from the symbol.
const WEIGHT_BEFORE: f32 = 1.2;
const POWER_ITERATIONS: usize = 4;
const REFINEMENTS: usize = 3;

/// The square root of each bucket's share of an item's neighbours: the left ones, then the right ones.
/// Euclidean distances between profiles are thus Hellinger distances.
type Profile = [f32; 2 * BUCKETS];

#[inline(always)]
fn dot(first: &Profile, second: &Profile) -> f32 {
    // Separate sums let this vectorize while the order of additions stays fixed.
    let mut sums = [0.0; 32];
    for (first, second) in first.as_chunks::<32>().0.iter().zip(second.as_chunks::<32>().0) {
        sums = from_fn(|k| sums[k] + first[k] * second[k]);
    }
    let halves: [f32; 8] = from_fn(|k| (sums[k] + sums[8 + k]) + (sums[16 + k] + sums[24 + k]));
    halves.into_iter().sum()
}

#[inline(always)]
fn add_scaled(sum: &mut Profile, profile: &Profile, scale: f32) {
    sum.iter_mut().zip(profile).for_each(|(sum, value)| *sum += scale * value);
}

/// The grouping that gives about as many items as a text of this many `symbols` repays.
fn grouping(grades: &[u8], symbols: usize) -> Grouping {
    let scale = (symbols as f64 / 1e6).sqrt().min(2.0);
    let reaching = |least: u8| grades.iter().filter(|&&grade| grade >= least).count();
    let single_grade = (3..).find(|&least| reaching(least) as f64 <= SINGLES * scale).unwrap_or(u8::MAX);
    let others: u64 = grades.iter().filter(|&&grade| grade < single_grade).map(|&grade| 1 << grade).sum();
    Grouping { single_grade, group_grade: ((others as f64 / (GROUPS * scale)) as u64).max(64).ilog2() as u8 }
}

/// The bucket of each symbol as a neighbour.
fn buckets(grades: &[u8]) -> Vec<u8> {
    let mut by_grade: Vec<_> = (0..grades.len()).collect();
    by_grade.sort_by_key(|&symbol| std::cmp::Reverse(grades[symbol]));
    let (commonest, others) = by_grade.split_at_mut(COMMONEST.min(grades.len()));
    others.sort_unstable();
    let mut buckets = vec![0; grades.len()];
    (0..).zip(commonest).for_each(|(bucket, &mut symbol)| buckets[symbol] = bucket);
    // The other symbols are cut into ranges of about equal weight.
    let (whole, mut before) = (others.iter().map(|&symbol| 1 << grades[symbol]).sum::<u64>(), 0);
    for &mut symbol in others {
        buckets[symbol] = (COMMONEST as u64 + before * (BUCKETS - COMMONEST) as u64 / whole) as u8;
        before += 1 << grades[symbol];
    }
    buckets
}

struct Clustering {
    profiles: Vec<Profile>,
    /// How much each item counts.
    weights: Vec<f32>,
    classes: Vec<u8>,
    /// The item that got its class last.
    previous: Option<usize>,
}

impl Clustering {
    fn new(items: &Items, buckets: &[u8], symbols: &[u16]) -> Self {
        let mut profiles = vec![[0.0; 2 * BUCKETS]; items.len()];
        let known: Vec<(u16, u8)> = items.of_symbols.iter().copied().zip(buckets.iter().copied()).collect();
        for stretch in symbols.chunks(STRETCH).step_by(symbols.len().div_ceil(MAX_SAMPLE)) {
            for pair in stretch.array_windows::<2>() {
                let [(first, first_bucket), (second, second_bucket)] = pair.map(|symbol| known[usize::from(symbol)]);
                profiles[usize::from(second)][usize::from(first_bucket)] += 1.0;
                profiles[usize::from(first)][BUCKETS + usize::from(second_bucket)] += 1.0;
            }
        }
        let normalize = |profile: &mut Profile| {
            let count = profile.iter().sum::<f32>().max(1.0);
            profile.iter_mut().for_each(|share| *share = (*share / count).sqrt());
            profile[..BUCKETS].iter_mut().for_each(|share| *share *= WEIGHT_BEFORE);
            // An item weighs its count to the power of 3/4.
            count.sqrt() * count.sqrt().sqrt()
        };
        let weights = profiles.iter_mut().map(normalize).collect();
        Self { profiles, weights, classes: vec![0; items.len()], previous: None }
    }

    #[inline(always)]
    fn mean(&self, items: &[usize]) -> Profile {
        let (mut mean, whole) = ([0.0; _], items.iter().map(|&item| self.weights[item]).sum::<f32>());
        items.iter().for_each(|&item| add_scaled(&mut mean, &self.profiles[item], self.weights[item] / whole));
        mean
    }

    /// Splits `items` along the direction in which they differ most, and returns the size of the first part.
    #[inline(always)]
    fn bisect(&self, items: &mut Vec<usize>) -> usize {
        let mean = self.mean(items);
        let mut direction: Profile = from_fn(|k| self.profiles[items[0]][k] - mean[k]);
        // Power iteration finds the principal component.
        for _ in 0..POWER_ITERATIONS {
            let (centre, mut next) = (dot(&mean, &direction), [0.0; _]);
            for &item in &*items {
                let lean = dot(&self.profiles[item], &direction) - centre;
                add_scaled(&mut next, &self.profiles[item], lean * self.weights[item]);
            }
            let length = dot(&next, &next).sqrt().max(1e-9);
            direction = next.map(|value| value / length);
        }
        // 2-means: each item goes to the nearer of the two means.
        let (mut border, mut cut) = (dot(&mean, &direction), 0);
        for _ in 0..REFINEMENTS {
            let mut parts = [Vec::new(), Vec::new()];
            for &item in &*items {
                parts[usize::from(dot(&self.profiles[item], &direction) >= border)].push(item);
            }
            (cut, *items) = (parts[0].len().clamp(1, items.len() - 1), parts.concat());
            let (first, second) = (self.mean(&items[..cut]), self.mean(&items[cut..]));
            direction = from_fn(|k| second[k] - first[k]);
            border = (dot(&first, &direction) + dot(&second, &direction)) / 2.0;
        }
        // The part that is closer to the previous class comes first, so that adjacent classes are similar.
        if self.previous.is_some_and(|previous| dot(&self.profiles[previous], &direction) > border) {
            items.reverse();
            cut = items.len() - cut;
        }
        cut
    }

    /// Gives `items` the classes from `first` on, of which there are `2^bits`.
    fn divide(&mut self, mut items: Vec<usize>, first: u8, bits: u32) {
        if bits == 0 || items.len() < 2 {
            items.iter().for_each(|&item| self.classes[item] = first);
            self.previous = items.last().copied();
            return;
        }
        let cut = accelerated(
            #[inline(always)]
            || self.bisect(&mut items),
        );
        let second = items.split_off(cut);
        self.divide(items, first, bits - 1);
        self.divide(second, first | 1 << (bits - 1), bits - 1);
    }
}

/// The items of an alphabet with these `grades`, and the class of each in the text of `symbols`.
pub fn classify(grades: &[u8], symbols: &[u16]) -> (Items, Vec<u8>) {
    let items = Items::new(grades, grouping(grades, symbols.len()));
    let mut clustering = Clustering::new(&items, &buckets(grades), symbols);
    clustering.divide((0..items.len()).collect(), 0, u8::BITS);
    (items, clustering.classes)
}

#[test]
fn words_that_stand_in_the_same_places_get_neighbouring_classes() {
    let mut random = fastrand::Rng::with_seed(3);
    // Even symbols and odd ones take turns.
    let symbols: Vec<u16> = (0..50_000).map(|at| 2 * random.u16(..40) + at % 2).collect();
    let (_, classes) = classify(&[9; 80], &symbols);
    assert!((0..80).all(|symbol| (classes[symbol] < 128) == (classes[symbol % 2] < 128)), "{classes:?}");
    assert_ne!(classes[0] < 128, classes[1] < 128);
}
