//! Where the stored bytes of a sparse tar member lie among its holes.

use super::header::number;

/// An offset and a length take 12 bytes each in the old GNU format.
const FIELD: usize = 12;

/// Adds the numbers of an old GNU map. It ends at the first field that is empty.
pub fn add_fields(fields: &[u8], map: &mut Vec<u64>) -> Option<()> {
    for field in fields.chunks_exact(FIELD).take_while(|field| field[0] != 0) {
        map.push(number(field)?);
    }
    Some(())
}

/// What is left of a member: stretches of zeros and of stored bytes, in turn.
#[derive(Default)]
pub struct Stretches {
    /// Their lengths, last first. Those at even indexes are holes.
    lengths: Vec<u64>,
}

impl Stretches {
    pub fn dense(size: u64) -> Self {
        Self { lengths: vec![0, size] }
    }

    /// `map` has the offset and the length of each stored part. `None` if it does not fit the sizes.
    pub fn sparse(mut map: Vec<u64>, size: u64, stored_size: u64) -> Option<Self> {
        let (mut end, mut stored) = (0, 0u64);
        let (parts, []) = map.as_chunks_mut() else { return None };
        for [offset, length] in parts {
            let hole = offset.checked_sub(end)?;
            (end, stored) = (offset.checked_add(*length)?, stored + *length);
            *offset = hole;
        }
        map.push(size.checked_sub(end)?);
        map.reverse();
        (stored <= stored_size).then_some(Self { lengths: map })
    }

    /// The length of the current stretch, and whether it is a hole. The length is 0 only at the end.
    pub fn current(&mut self) -> (u64, bool) {
        while self.lengths.pop_if(|length| *length == 0).is_some() {}
        (self.lengths.last().copied().unwrap_or(0), self.lengths.len() % 2 == 1)
    }

    /// Moves on within the current stretch, and returns whether that is stored.
    pub fn advance(&mut self, amount: u64) -> bool {
        self.lengths.last_mut().into_iter().for_each(|length| *length -= amount);
        self.lengths.len().is_multiple_of(2)
    }
}
