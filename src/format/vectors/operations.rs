//! The operations on vectors, and their portable code.

use std::array::from_fn;

pub const WIDTH: usize = 16;
pub type Vector = [i16; WIDTH];
pub type Unsigned = [u16; WIDTH];
/// Partial sums that wrap.
pub type Sums = [i32; WIDTH / 2];

/// A way to compute with vectors. The provided methods define what each operation gives.
pub trait Vectors: Copy {
    #[inline(always)]
    fn add(self, a: Vector, b: Vector) -> Vector {
        from_fn(|k| a[k].saturating_add(b[k]))
    }

    #[inline(always)]
    fn sub(self, a: Vector, b: Vector) -> Vector {
        from_fn(|k| a[k].saturating_sub(b[k]))
    }

    #[inline(always)]
    fn max(self, a: Vector, b: Vector) -> Vector {
        from_fn(|k| a[k].max(b[k]))
    }

    #[inline(always)]
    fn min(self, a: Vector, b: Vector) -> Vector {
        from_fn(|k| a[k].min(b[k]))
    }

    /// `a` times the sign of `b`.
    #[inline(always)]
    fn signed(self, a: Vector, b: Vector) -> Vector {
        from_fn(|k| a[k].wrapping_mul(b[k].signum()))
    }

    /// The products in 32,768ths, rounded.
    #[inline(always)]
    fn times(self, a: Vector, b: Vector) -> Vector {
        from_fn(|k| ((i32::from(a[k]) * i32::from(b[k]) + (1 << 14)) >> 15) as i16)
    }

    /// Signed bytes as the high halves of numbers, or as they are.
    #[inline(always)]
    fn widen<const SHIFT: i32>(self, bytes: [u8; WIDTH]) -> Vector {
        bytes.map(|byte| i16::from(byte as i8) << SHIFT)
    }

    /// Each number held to a signed byte, plus 128.
    #[inline(always)]
    fn narrow(self, a: Vector) -> [u8; WIDTH] {
        a.map(|value| (value.clamp(-128, 127) + 128) as u8)
    }

    /// Adds the products to `sums`.
    #[inline(always)]
    fn add_products(self, sums: Sums, a: Vector, b: Vector) -> Sums {
        let product = |k: usize| i32::from(a[k]) * i32::from(b[k]);
        from_fn(|k| sums[k].wrapping_add(product(2 * k)).wrapping_add(product(2 * k + 1)))
    }

    #[inline(always)]
    fn totals(self, sums: [Sums; 2]) -> [i32; 2] {
        sums.map(|sums| sums.into_iter().fold(0, i32::wrapping_add))
    }

    #[inline(always)]
    fn shift_right<const BITS: i32>(self, a: Vector) -> Vector {
        a.map(|value| value >> BITS)
    }

    /// The greatest number, in every place.
    #[inline(always)]
    fn greatest(self, a: Vector) -> Vector {
        [a.into_iter().fold(i16::MIN, i16::max); WIDTH]
    }

    /// `a`, with the least possible number wherever `keys` has `key`.
    #[inline(always)]
    fn rule_out(self, a: Vector, keys: Unsigned, key: u16) -> Vector {
        from_fn(|k| if keys[k] == key { i16::MIN } else { a[k] })
    }

    /// One less than the binary logarithm of how long before `now` each of `times` was, in 2,048ths and
    /// along straight lines between the powers of two. No time at all gives 0.
    #[inline(always)]
    fn log_ages(self, times: Unsigned, now: u16) -> Vector {
        times.map(|time| {
            let age = i32::from(now.wrapping_sub(time));
            age.checked_ilog2().map_or(0, |octave| ((age << 11 >> octave) + (octave as i32 - 2) * 2048) as i16)
        })
    }

    /// Two to the power of `(a + 1535) / 128`, along straight lines, for `a` from -1535 to 0.
    #[inline(always)]
    fn powers(self, a: Vector) -> Vector {
        a.map(|value| i32::from(value) + 1535).map(|power| ((128 + power % 128) << (power / 128) >> 7) as i16)
    }

    /// The sum of the numbers up to each. It wraps.
    #[inline(always)]
    fn running_sums(self, a: Vector) -> Unsigned {
        let mut sum = 0u16;
        a.map(|value| {
            sum = sum.wrapping_add(value as u16);
            sum
        })
    }

    /// Adds the sum of each of `vectors`, which wraps, to one of `totals`.
    #[inline(always)]
    fn add_totals(self, totals: [i16; 8], vectors: [Vector; 6]) -> [i16; 8] {
        let sum = |vector: &Vector| vector.iter().copied().fold(0, i16::wrapping_add);
        from_fn(|k| totals[k].saturating_add(vectors.get(k).map_or(0, sum)))
    }

    /// The first place whose limit reaches `point`, or 0.
    #[inline(always)]
    fn first_reaching(self, limits: Unsigned, point: u16) -> usize {
        limits.iter().position(|&limit| limit >= point).unwrap_or(0)
    }
}

#[derive(Clone, Copy)]
pub struct Portable;

impl Vectors for Portable {}
