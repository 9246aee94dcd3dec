//! `st1` to `st8`: Schindler's transform, a stable sort of the rotations by their first few symbols.

use crate::error::{Result, check};
use crate::format::bwt::counts_to_first_rows;
use crate::format::stage::{Output, Sequence, Shape, Transform};

/// Sorts by this many symbols of context.
pub struct Schindler(pub usize);

/// The first row that starts with each symbol.
fn first_rows(sequence: &Sequence) -> Vec<u32> {
    let mut rows = sequence.counts();
    counts_to_first_rows(&mut rows, 0);
    rows
}

/// A stable counting sort of `items`, each of which comes with its symbol.
fn distribute(first_rows: &[u32], items: impl Iterator<Item = (u32, u32)>, sorted: &mut [u32]) {
    let mut next_rows = first_rows.to_vec();
    for (symbol, item) in items {
        sorted[next_rows[symbol as usize] as usize] = item;
        next_rows[symbol as usize] += 1;
    }
}

impl Transform for Schindler {
    fn forward(&self, input: Sequence, _: &[u32]) -> Output {
        let (length, first_rows) = (input.symbols.len() as u32, first_rows(&input));
        let (mut starts, mut sorted) = (Vec::from_iter(0..length), vec![0; length as usize]);
        let symbol_at = |start: u32, offset: u32| input.symbols[((start + offset) % length) as usize];
        // A radix sort, from the last symbol of the context to the first.
        for offset in (0..self.0 as u32).rev() {
            let keys: Vec<u32> = starts.iter().map(|&start| symbol_at(start, offset)).collect();
            distribute(&first_rows, keys.into_iter().zip(starts.iter().copied()), &mut sorted);
            std::mem::swap(&mut starts, &mut sorted);
        }
        let row = starts.iter().position(|&start| start == 0).unwrap_or(0) as u32;
        let symbols = starts.into_iter().map(|start| symbol_at(start, length - 1)).collect();
        input.shape().fill(symbols).with_sides([Sequence::of_amounts(vec![row])])
    }

    fn inverse(&self, output: Output, shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (symbols, [mut rows]) = output.into_parts()?;
        let last = shape.checked(symbols)?;
        // For each row, a row whose context is its own without the first symbol.
        let mut shorter = vec![0; shape.length];
        distribute(&first_rows(&last), last.symbols.iter().copied().zip(0..), &mut shorter);
        let first: Vec<u32> = shorter.iter().map(|&row| last.symbols[row as usize]).collect();

        // Rows with the same context form a group, named by its last row. Each round makes the contexts a symbol
        // longer: two rows agree if their first symbols do, and the rest of their contexts were in one group.
        let mut groups = vec![0; shape.length];
        for _ in 0..self.0 {
            let mut longer: Vec<u32> = shorter.iter().map(|&row| groups[row as usize]).collect();
            let (mut below, mut group) = (None, 0);
            for (row, rest) in longer.iter_mut().enumerate().rev() {
                let context = Some((first[row], *rest));
                if std::mem::replace(&mut below, context) != context {
                    group = row as u32;
                }
                *rest = group;
            }
            groups = longer;
        }
        // For each row, the group of the rotation that starts one symbol earlier.
        let mut group_before = first;
        shorter.iter().zip(&groups).for_each(|(&row, &group)| group_before[row as usize] = group);

        // Rows of one group are in text order, so walking back uses them from the last one up.
        let (mut used, mut text, mut row) = (vec![0u32; shape.length], vec![0; shape.length], rows.take()? as usize);
        for symbol in text.iter_mut().rev() {
            check(row < shape.length, "a sorted block leads nowhere")?;
            *symbol = last.symbols[row];
            let group = group_before[row] as usize;
            row = group.wrapping_sub(used[group] as usize);
            used[group] += 1;
        }
        Ok(text)
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, sides_and_main};
    // Eight symbols of context sort these as whole rotations would.
    assert_eq!(sides_and_main("st8", letters("abrakadabra")), [vec![2], letters("rdakraaaabb").symbols]);
    assert_eq!(sides_and_main("st8", letters("TROLOLO")), [vec![6], letters("OORLLTO").symbols]);
    assert_eq!(sides_and_main("st1", letters("TROLOLO")), [vec![6], letters("OORLLTO").symbols]);
}
