//! The operations on vectors, and their portable code.
//!
//! The models use these in hundreds of places. The long operations are therefore calls, which keeps the portable copy
//! of each model small; a call would cost as much as one of the short ones.

use std::array::from_fn;

pub const WIDTH: usize = 16;
pub type Vector = [i16; WIDTH];
pub type Unsigned = [u16; WIDTH];
/// Partial sums that wrap.
pub type Sums = [i32; WIDTH / 2];

/// A computation that is written once for every implementation of [`Vectors`].
pub trait Work {
    type Output;

    /// Must be `#[inline(always)]`, as must all that it passes `vectors` to. Code that is not inlined is compiled
    /// without AVX2, and then calls a function for each instruction.
    fn run(self, vectors: impl Vectors) -> Self::Output;
}

/// An implementation of the operations. The provided methods are the portable code, and define each result.
pub trait Vectors: Copy {
    /// Saturates, as does [`Vectors::sub`].
    #[inline]
    fn add(self, a: Vector, b: Vector) -> Vector {
        from_fn(|k| a[k].saturating_add(b[k]))
    }

    #[inline]
    fn sub(self, a: Vector, b: Vector) -> Vector {
        from_fn(|k| a[k].saturating_sub(b[k]))
    }

    #[inline]
    fn max(self, a: Vector, b: Vector) -> Vector {
        from_fn(|k| a[k].max(b[k]))
    }

    #[inline]
    fn min(self, a: Vector, b: Vector) -> Vector {
        from_fn(|k| a[k].min(b[k]))
    }

    /// `a` times the sign of `b`.
    #[inline]
    fn signed(self, a: Vector, b: Vector) -> Vector {
        // With masks, the compiler vectorizes this. With `signum`, it does not.
        let (is_positive, is_negative) = (|k: usize| -i16::from(b[k] > 0), |k: usize| b[k] >> 15);
        from_fn(|k| (a[k] & is_positive(k)).wrapping_sub(a[k] & is_negative(k)))
    }

    /// The products, divided by 32,768 and rounded.
    #[inline(never)]
    fn times(self, a: Vector, b: Vector) -> Vector {
        from_fn(|k| ((i32::from(a[k]) * i32::from(b[k]) + (1 << 14)) >> 15) as i16)
    }

    /// Sign-extends the bytes, and shifts them left.
    #[inline]
    fn widen<const SHIFT: i32>(self, bytes: [u8; WIDTH]) -> Vector {
        bytes.map(|byte| i16::from(byte as i8) << SHIFT)
    }

    /// Clamps each number to a signed byte, and adds 128.
    #[inline]
    fn narrow(self, a: Vector) -> [u8; WIDTH] {
        a.map(|value| (value.clamp(-128, 127) + 128) as u8)
    }

    /// Adds the products of each two neighbouring pairs to one of `sums`.
    #[inline]
    fn add_products(self, sums: Sums, a: Vector, b: Vector) -> Sums {
        let product = |k: usize| i32::from(a[k]) * i32::from(b[k]);
        from_fn(|k| sums[k].wrapping_add(product(2 * k)).wrapping_add(product(2 * k + 1)))
    }

    /// The wrapping total of each of `sums`.
    #[inline]
    fn totals(self, sums: [Sums; 2]) -> [i32; 2] {
        sums.map(|sums| sums.into_iter().fold(0, i32::wrapping_add))
    }

    #[inline]
    fn shift_right<const BITS: i32>(self, a: Vector) -> Vector {
        a.map(|value| value >> BITS)
    }

    /// The greatest number, in every place.
    #[inline]
    fn greatest(self, a: Vector) -> Vector {
        [a.into_iter().fold(i16::MIN, i16::max); WIDTH]
    }

    /// `a`, with `i16::MIN` wherever `keys` equals `key`.
    #[inline]
    fn rule_out(self, a: Vector, keys: Unsigned, key: u16) -> Vector {
        from_fn(|k| if keys[k] == key { i16::MIN } else { a[k] })
    }

    /// `log2(now - time) - 1` for each of `times`, in 2,048ths and linear between powers of two. An age of 0 gives 0.
    #[inline(never)]
    fn log_ages(self, times: Unsigned, now: u16) -> Vector {
        times.map(|time| {
            let age = i32::from(now.wrapping_sub(time));
            age.checked_ilog2().map_or(0, |octave| ((age << 11 >> octave) + (octave as i32 - 2) * 2048) as i16)
        })
    }

    /// `2^((a + 1535) / 128)`, linear between powers of two, for `a` from -1535 to 0.
    #[inline(never)]
    fn powers(self, a: Vector) -> Vector {
        a.map(|value| i32::from(value) + 1535).map(|power| ((128 + power % 128) << (power / 128) >> 7) as i16)
    }

    /// The inclusive prefix sums, which wrap.
    #[inline(never)]
    fn running_sums(self, a: Vector) -> Unsigned {
        let mut sum = 0u16;
        a.map(|value| {
            sum = sum.wrapping_add(value as u16);
            sum
        })
    }

    /// Adds the wrapping sum of each of `vectors` to one of `totals`, which saturate.
    #[inline(never)]
    fn add_totals(self, totals: [i16; 8], vectors: [Vector; 6]) -> [i16; 8] {
        let sum = |vector: &Vector| vector.iter().copied().fold(0, i16::wrapping_add);
        from_fn(|k| totals[k].saturating_add(vectors.get(k).map_or(0, sum)))
    }

    /// The index of the first of `limits` that is at least `point`, or 0 if none is.
    #[inline]
    fn first_reaching(self, limits: Unsigned, point: u16) -> usize {
        limits.iter().position(|&limit| limit >= point).unwrap_or(0)
    }
}

#[derive(Clone, Copy)]
pub struct Portable;

impl Vectors for Portable {}
