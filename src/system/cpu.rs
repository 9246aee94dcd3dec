//! What the processor offers: vector instructions and prefetching.

/// Whether the AVX2 code may run. The feature `scalar` turns it off, so that the portable code can be tested.
#[cfg(target_arch = "x86_64")]
#[inline]
pub fn has_avx2() -> bool {
    !cfg!(feature = "scalar")
        && is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
}

#[cfg(not(target_arch = "x86_64"))]
pub fn has_avx2() -> bool {
    false
}

#[cfg(target_arch = "x86_64")]
#[inline]
pub fn has_avx512_vnni() -> bool {
    has_avx2() && is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vnni")
}

/// Runs `work`, compiled for AVX2, BMI2 and LZCNT if the processor has them. The result is the same either way.
///
/// Only code that is inlined into `work` is compiled for those instructions.
#[inline(always)]
#[allow(unsafe_code, reason = "calls the AVX2 copy once the processor is known to support it")]
pub fn accelerated<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        #[target_feature(enable = "avx2,bmi2,lzcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: checked just above.
        return unsafe { with_avx2(work) };
    }
    work()
}

/// Hints that the memory at `value` will be read soon.
#[inline(always)]
#[allow(unsafe_code, reason = "the models wait on memory for a third of their time without it")]
pub fn prefetch<T>(value: *const T) {
    #[cfg(all(target_arch = "x86_64", not(feature = "scalar")))]
    // SAFETY: every x86-64 processor has the instruction, and it changes nothing.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(value.cast());
    }
    let _ = value;
}
