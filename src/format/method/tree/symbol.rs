//! The two widths of a symbol: 8 and 16 bits.

use bytemuck::Pod;

pub trait Symbol: Pod + Into<u32> + TryFrom<u32> + Send + Sync {
    /// The symbol with this `number`, which must fit the width.
    fn of(number: u16) -> Self;
}

impl Symbol for u8 {
    #[inline(always)]
    fn of(number: u16) -> Self {
        number as u8
    }
}

impl Symbol for u16 {
    #[inline(always)]
    fn of(number: u16) -> Self {
        number
    }
}
