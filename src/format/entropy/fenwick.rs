//! A Fenwick tree: counts whose cumulative sums are read, searched and updated in logarithmic time.

pub struct Fenwick {
    /// Entry `i` sums the `i & -i` counts that end at index `i - 1`.
    sums: Vec<u32>,
}

impl Fenwick {
    pub fn new(counts: impl IntoIterator<Item = u32>) -> Self {
        let mut sums: Vec<u32> = std::iter::once(0).chain(counts).collect();
        for entry in 1..sums.len() {
            let (parent, sum) = (entry + (entry & entry.wrapping_neg()), sums[entry]);
            if let Some(parent) = sums.get_mut(parent) {
                *parent += sum;
            }
        }
        Self { sums }
    }

    pub fn add(&mut self, index: usize, amount: i32) {
        let mut entry = index + 1;
        while let Some(sum) = self.sums.get_mut(entry) {
            *sum = sum.wrapping_add_signed(amount);
            entry += entry & entry.wrapping_neg();
        }
    }

    /// Appends a count.
    pub fn push(&mut self, count: u32) {
        let entry = self.sums.len();
        // The new entry also sums some of the counts before its own.
        let covered = self.before(entry - 1) - self.before(entry & (entry - 1));
        self.sums.push(covered + count);
    }

    /// The sum of the counts below `index`.
    pub fn before(&self, mut index: usize) -> u32 {
        let mut sum = 0;
        while index > 0 {
            sum += self.sums[index];
            index &= index - 1;
        }
        sum
    }

    /// The first index whose cumulative sum exceeds `point`, if there is one.
    pub fn find(&self, mut point: u32) -> Option<usize> {
        let mut index = 0;
        // Fix the index bit by bit from the top. `u32::MAX` stands for an entry past the end.
        for shift in (0..=self.sums.len().ilog2()).rev() {
            let sum = self.sums.get(index + (1 << shift)).copied().unwrap_or(u32::MAX);
            let passes = sum <= point && sum != u32::MAX;
            point -= sum * u32::from(passes);
            index += usize::from(passes) << shift;
        }
        (index + 1 < self.sums.len()).then_some(index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_plain_sums() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut counts = vec![3, 0, 2];
        let mut sums = Fenwick::new(counts.clone());
        for _ in 0..300 {
            counts.push(random.u32(..3));
            sums.push(counts[counts.len() - 1]);
            let index = random.usize(..counts.len());
            counts[index] += 1;
            sums.add(index, 1);
            let before = counts[..index].iter().sum();
            assert_eq!((sums.before(index), sums.find(before)), (before, Some(index)));
            assert_eq!(sums.find(counts.iter().sum()), None);
        }
    }
}
