//! The two widths that symbols are sorted in.

use bytemuck::Pod;

pub trait Symbol: Pod + Into<u32> + TryFrom<u32> + Send + Sync {
    /// `number` is of an alphabet that fits this width.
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
