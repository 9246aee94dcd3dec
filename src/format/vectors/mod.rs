//! SIMD on sixteen numbers of 16 bits, in portable code and in AVX2. Both give the same bits.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod operations;

use operations::Portable;
pub use operations::{Sums, Unsigned, Vector, Vectors, WIDTH, Work};

/// Runs `work` with the fastest implementation that the processor supports.
pub fn run_fastest<W: Work>(work: W) -> W::Output {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = avx2::Avx2::detect() {
        return avx2.run(work);
    }
    work.run(Portable)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::array::from_fn;

    struct EveryOperation(Vector, Vector);

    impl Work for EveryOperation {
        type Output = (Vec<Vector>, [u8; WIDTH], [i32; 2], [i16; 8], usize);

        fn run(self, v: impl Vectors) -> Self::Output {
            let (a, b, bytes) = (self.0, self.1, self.0.map(|value| value as u8));
            let (sums, unsigned) = (v.add_products([i32::MAX; 8], a, b), b.map(i16::cast_unsigned));
            let vectors = vec![
                v.add(a, b),
                v.sub(a, b),
                v.max(a, b),
                v.min(a, b),
                v.signed(a, b),
                v.times(a, b),
                v.widen::<0>(bytes),
                v.widen::<8>(bytes),
                v.shift_right::<4>(a),
                v.greatest(a),
                v.rule_out(a, unsigned, unsigned[3]),
                v.log_ages(unsigned, a[0] as u16),
                v.powers(a.map(|value| -value.rem_euclid(1536))),
                bytemuck::cast(v.running_sums(a)),
            ];
            let totals = v.totals([sums, v.add_products(sums, a, a)]);
            let six = v.add_totals(from_fn(|k| a[k]), from_fn(|k| vectors[k]));
            (vectors, v.narrow(a), totals, six, v.first_reaching(unsigned, a[1] as u16))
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
