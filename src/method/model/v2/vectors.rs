//! Sixteen numbers of 16 bits at a time, in portable code and in AVX2. Both give the same bits.

use std::array::from_fn;

pub const WIDTH: usize = 16;
pub type Vector = [i16; WIDTH];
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
}

#[derive(Clone, Copy)]
pub struct Portable;

impl Vectors for Portable {}

/// Something that is written once for any way to compute with vectors.
pub trait Work {
    type Output;

    /// It is fast only as far as it is inlined.
    fn run(self, vectors: impl Vectors) -> Self::Output;
}

/// Runs `work` in the fastest way that the processor has.
pub fn run_fastest<W: Work>(work: W) -> W::Output {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = avx2::Avx2::detect() {
        return crate::cpu::accelerated(
            #[inline(always)]
            || work.run(avx2),
        );
    }
    work.run(Portable)
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "the compiler finds few of these instructions by itself, and the model needs them all")]
mod avx2 {
    use super::{Sums, Vector, Vectors, WIDTH};
    use bytemuck::cast;
    use std::arch::x86_64::*;

    /// One exists only if the processor has the instructions, which is all that makes each use of them safe.
    #[derive(Clone, Copy)]
    pub struct Avx2(());

    impl Avx2 {
        pub fn detect() -> Option<Self> {
            crate::cpu::has_avx2().then_some(Self(()))
        }
    }

    impl Vectors for Avx2 {
        #[inline(always)]
        fn add(self, a: Vector, b: Vector) -> Vector {
            cast(unsafe { _mm256_adds_epi16(cast(a), cast(b)) })
        }

        #[inline(always)]
        fn sub(self, a: Vector, b: Vector) -> Vector {
            cast(unsafe { _mm256_subs_epi16(cast(a), cast(b)) })
        }

        #[inline(always)]
        fn max(self, a: Vector, b: Vector) -> Vector {
            cast(unsafe { _mm256_max_epi16(cast(a), cast(b)) })
        }

        #[inline(always)]
        fn signed(self, a: Vector, b: Vector) -> Vector {
            cast(unsafe { _mm256_sign_epi16(cast(a), cast(b)) })
        }

        #[inline(always)]
        fn times(self, a: Vector, b: Vector) -> Vector {
            cast(unsafe { _mm256_mulhrs_epi16(cast(a), cast(b)) })
        }

        #[inline(always)]
        fn widen<const SHIFT: i32>(self, bytes: [u8; WIDTH]) -> Vector {
            cast(unsafe { _mm256_slli_epi16::<SHIFT>(_mm256_cvtepi8_epi16(cast(bytes))) })
        }

        #[inline(always)]
        fn narrow(self, a: Vector) -> [u8; WIDTH] {
            let [low, high]: [__m128i; 2] = cast(a);
            cast(unsafe { _mm_xor_si128(_mm_packs_epi16(low, high), _mm_set1_epi8(i8::MIN)) })
        }

        #[inline(always)]
        fn add_products(self, sums: Sums, a: Vector, b: Vector) -> Sums {
            cast(unsafe { _mm256_add_epi32(cast(sums), _mm256_madd_epi16(cast(a), cast(b))) })
        }

        #[inline(always)]
        fn totals(self, [first, second]: [Sums; 2]) -> [i32; 2] {
            let [first, second]: [__m256i; 2] = [cast(first), cast(second)];
            let totals: [i32; 4] = cast(unsafe {
                let both = _mm256_add_epi32(_mm256_unpacklo_epi32(first, second), _mm256_unpackhi_epi32(first, second));
                let half = _mm_add_epi32(_mm256_castsi256_si128(both), _mm256_extracti128_si256::<1>(both));
                _mm_add_epi32(half, _mm_unpackhi_epi64(half, half))
            });
            [totals[0], totals[1]]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct EveryOperation(Vector, Vector);

    impl Work for EveryOperation {
        type Output = ([Vector; 7], [u8; WIDTH], [i32; 2]);

        fn run(self, v: impl Vectors) -> Self::Output {
            let (a, b, bytes) = (self.0, self.1, self.0.map(|value| value as u8));
            let sums = v.add_products([i32::MAX; 8], a, b);
            (
                [
                    v.add(a, b),
                    v.sub(a, b),
                    v.max(a, b),
                    v.signed(a, b),
                    v.times(a, b),
                    v.widen::<0>(bytes),
                    v.widen::<8>(bytes),
                ],
                v.narrow(a),
                v.totals([sums, v.add_products(sums, a, a)]),
            )
        }
    }

    #[test]
    fn vector_and_portable_code_agree_to_the_bit() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut value = || [i16::MIN, i16::MAX, 0, random.i16(-200..200), random.i16(..)][random.usize(..5)];
        for _ in 0..2000 {
            let (a, b) = (from_fn(|_| value()), from_fn(|_| value()));
            assert_eq!(run_fastest(EveryOperation(a, b)), EveryOperation(a, b).run(Portable));
        }
    }
}
