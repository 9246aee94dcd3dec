//! What the processor offers: vector instructions and prefetching.

/// The feature `scalar` leaves only the portable code, to test it alone.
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

/// Runs `work` compiled for newer processors if this is one. The result is the same either
/// way. It pays only for what is inlined into `work`.
#[inline(always)]
#[allow(unsafe_code, reason = "calls the vector twin once the processor is known to have it")]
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

/// Asks for `value` to be brought into the cache.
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
