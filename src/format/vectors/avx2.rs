//! The operations on vectors in AVX2.

#![allow(unsafe_code, reason = "the compiler finds few of these instructions by itself, and the models need them all")]

use super::operations::{Sums, Unsigned, Vector, Vectors, WIDTH, Work};
use bytemuck::cast;
use std::arch::x86_64::*;

/// Proof that the processor has AVX2. That a value exists is what makes each `unsafe` block in this file sound.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        crate::system::cpu::has_avx2().then_some(Self(()))
    }

    /// Runs `work` inlined into a function that may use AVX2.
    ///
    /// Unlike [`accelerated`](crate::system::cpu::accelerated), this has no fallback for other processors, which
    /// would be a second copy of `work` that can never run.
    #[inline]
    pub fn run<W: Work>(self, work: W) -> W::Output {
        #[target_feature(enable = "avx2,bmi2,lzcnt")]
        fn with_avx2<W: Work>(work: W, avx2: Avx2) -> W::Output {
            work.run(avx2)
        }
        // SAFETY: `detect` has checked for all three features.
        unsafe { with_avx2(work, self) }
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
    fn min(self, a: Vector, b: Vector) -> Vector {
        cast(unsafe { _mm256_min_epi16(cast(a), cast(b)) })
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

    #[inline(always)]
    fn shift_right<const BITS: i32>(self, a: Vector) -> Vector {
        cast(unsafe { _mm256_srai_epi16::<BITS>(cast(a)) })
    }

    #[inline(always)]
    fn greatest(self, a: Vector) -> Vector {
        let [low, high]: [__m128i; 2] = cast(a);
        cast(unsafe {
            // The only horizontal instruction finds the unsigned minimum, so the order is reversed first.
            let turn = _mm_set1_epi16(i16::MAX);
            let least = _mm_minpos_epu16(_mm_xor_si128(_mm_max_epi16(low, high), turn));
            _mm256_broadcastw_epi16(_mm_xor_si128(least, turn))
        })
    }

    #[inline(always)]
    fn rule_out(self, a: Vector, keys: Unsigned, key: u16) -> Vector {
        cast(unsafe {
            let is_key = _mm256_cmpeq_epi16(cast(keys), _mm256_set1_epi16(key as i16));
            _mm256_min_epi16(cast(a), _mm256_xor_si256(is_key, _mm256_set1_epi16(i16::MAX)))
        })
    }

    #[inline(always)]
    fn log_ages(self, times: Unsigned, now: u16) -> Vector {
        cast(unsafe {
            // The bits of a float are a piecewise linear logarithm, and 16-bit numbers convert exactly.
            let ages = _mm256_sub_epi16(_mm256_set1_epi16(now as i16), cast(times));
            let even = _mm256_cvtepi32_ps(_mm256_and_si256(ages, _mm256_set1_epi32(0xffff)));
            let odd = _mm256_cvtepi32_ps(_mm256_srli_epi32::<16>(ages));
            _mm256_blend_epi16::<0xaa>(_mm256_srli_epi32::<12>(cast(even)), _mm256_slli_epi32::<4>(cast(odd)))
        })
    }

    #[inline(always)]
    fn powers(self, a: Vector) -> Vector {
        cast(unsafe {
            // With the exponent's bias added, each number is the high half of the float that is its power.
            let halves = _mm256_add_epi16(cast(a), _mm256_set1_epi16(1535 + (127 << 7)));
            let even = _mm256_cvttps_epi32(cast(_mm256_slli_epi32::<16>(halves)));
            let odd = _mm256_cvttps_epi32(cast(_mm256_and_si256(halves, _mm256_set1_epi32(!0xffff))));
            _mm256_or_si256(even, _mm256_slli_epi32::<16>(odd))
        })
    }

    #[inline(always)]
    fn running_sums(self, a: Vector) -> Unsigned {
        cast(unsafe {
            let pairs = _mm256_add_epi16(cast(a), _mm256_slli_si256::<2>(cast(a)));
            let fours = _mm256_add_epi16(pairs, _mm256_slli_si256::<4>(pairs));
            let halves = _mm256_add_epi16(fours, _mm256_slli_si256::<8>(fours));
            // The shifts work within each 128-bit half, so the total of the first is added to the second.
            let first_half = _mm_shuffle_epi8(_mm256_castsi256_si128(halves), _mm_set1_epi16(0x0f0e));
            _mm256_add_epi16(halves, _mm256_set_m128i(first_half, _mm_setzero_si128()))
        })
    }

    #[inline(always)]
    fn add_totals(self, totals: [i16; 8], vectors: [Vector; 6]) -> [i16; 8] {
        let [a, b, c, d, e, f]: [__m256i; 6] = cast(vectors);
        cast(unsafe {
            let first_four = _mm256_hadd_epi16(_mm256_hadd_epi16(a, b), _mm256_hadd_epi16(c, d));
            let last_two = _mm256_hadd_epi16(_mm256_hadd_epi16(e, f), _mm256_setzero_si256());
            let [low, high]: [__m128i; 2] = cast(_mm256_hadd_epi16(first_four, last_two));
            _mm_adds_epi16(cast(totals), _mm_add_epi16(low, high))
        })
    }

    #[inline(always)]
    fn first_reaching(self, limits: Unsigned, point: u16) -> usize {
        let places = unsafe {
            let higher = _mm256_max_epu16(cast(limits), _mm256_set1_epi16(point as i16));
            _mm256_movemask_epi8(_mm256_cmpeq_epi16(higher, cast(limits)))
        };
        places.trailing_zeros() as usize / 2 % WIDTH
    }
}
