//! Large zeroed arrays that are read at random.
//!
//! They are mapped in huge pages where the system has them, which avoids most TLB misses, and are
//! returned to the system as soon as they are dropped.

use bytemuck::Pod;
use memmap2::MmapMut;
use std::ops::{Deref, DerefMut};

const HUGE_PAGE: usize = 2 << 20;

pub enum Scratch<T> {
    /// For an array that is smaller than a huge page, or that could not be mapped.
    Small(Vec<T>),
    Mapped {
        map: MmapMut,
        bytes: usize,
    },
}

impl<T: Pod> Scratch<T> {
    pub fn zeroed(length: usize) -> Self {
        let bytes = length * size_of::<T>();
        if bytes >= HUGE_PAGE
            && let Ok(map) = MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE))
        {
            // This is only advice: without huge pages the array works the same, more slowly.
            #[cfg(target_os = "linux")]
            let _ = map.advise(memmap2::Advice::HugePage);
            return Self::Mapped { map, bytes };
        }
        Self::Small(vec![T::zeroed(); length])
    }

    /// For a sparsely used array: it gets small pages, and the system clears only those that are touched.
    pub fn untouched(length: usize) -> Self {
        let bytes = length * size_of::<T>();
        MmapMut::map_anon(bytes).map_or_else(|_| Self::zeroed(length), |map| Self::Mapped { map, bytes })
    }
}

impl<T> Default for Scratch<T> {
    fn default() -> Self {
        Self::Small(Vec::new())
    }
}

impl<T: Pod> Deref for Scratch<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Small(items) => items,
            Self::Mapped { map, bytes } => bytemuck::cast_slice(&map[..*bytes]),
        }
    }
}

impl<T: Pod> DerefMut for Scratch<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Small(items) => items,
            Self::Mapped { map, bytes } => bytemuck::cast_slice_mut(&mut map[..*bytes]),
        }
    }
}
