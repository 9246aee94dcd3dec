//! A symbol's occurrences in an interval, and the state of an interval that is being split in two.

/// The occurrences of one symbol in an interval of rows.
#[derive(Clone, Copy, Default)]
pub struct Share {
    /// The row that the LF mapping gives for the first occurrence. The others map to the rows after it.
    pub target: u32,
    pub count: u32,
    /// Only its low bits, which are enough for a context.
    pub symbol: u16,
    /// Whether a split has left some of the symbol before the interval, in bit 0, and after it, in bit 1.
    pub neighbours: u8,
    /// For each of its latest splits, whether the occurrences went to both sides.
    pub partings: u8,
}

impl Share {
    /// Its shares of the two sides, of which the first gets `left`.
    #[inline]
    pub fn parted(&self, left: u32) -> [Self; 2] {
        let is_parted = u8::from(0 < left && left < self.count);
        let partings = if self.count > 1 { self.partings << 1 | is_parted } else { self.partings };
        let (neighbours, both) = (self.neighbours, Self { partings, ..*self });
        [
            Self { count: left, neighbours: neighbours & 1 | is_parted << 1, ..both },
            Self {
                target: self.target + left,
                count: self.count - left,
                neighbours: neighbours & 2 | is_parted,
                ..both
            },
        ]
    }
}

/// An interval that is being split. Each pair has the first side, then the second.
pub struct Split {
    /// How many symbols of context the interval's rows have in common.
    pub order: u32,
    pub rows: [u32; 2],
    /// How many intervals of the next order each side has.
    pub contexts: [u32; 2],
    pub symbols: u32,
    /// How many rows are not yet taken.
    pub room: [u32; 2],
    /// How many shares are not yet coded.
    pub unplaced: u32,
    /// Two bits for each coded share: 1 if it was a single occurrence, 2 if it stayed whole, 3 if it was divided.
    pub outcomes: u32,
    /// The side that took all of the last share.
    pub last_side: Option<usize>,
}

impl Split {
    pub fn new(order: u32, rows: [u32; 2], contexts: [u32; 2], symbols: u32) -> Self {
        Self { order, rows, contexts, symbols, room: rows, unplaced: symbols, outcomes: 0, last_side: None }
    }

    /// The side with less room, or the first if they are equal.
    pub fn narrow_side(&self) -> usize {
        usize::from(self.room[1] < self.room[0])
    }

    /// Notes that the first side has got `left` of a share of `count`.
    #[inline]
    pub fn place(&mut self, count: u32, left: u32) {
        self.room = [self.room[0] - left, self.room[1] - (count - left)];
        self.unplaced -= 1;
        self.last_side = [count, 0].iter().position(|&all| left == all);
        self.outcomes = self.outcomes << 2 | if self.last_side.is_none() { 3 } else { count.min(2) };
    }
}
