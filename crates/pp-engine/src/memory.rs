//! Zeroed memory on huge pages that threads can share, and prefetching.
#![allow(unsafe_code)]

use std::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64};

use memmap2::{MmapMut, MmapRaw};

use crate::EngineError;

const HUGE_PAGE: usize = 2 << 20;
/// Below this, small pages all fit in the first-level TLB, and a mapping costs more than it saves.
const SMALL: usize = 128 << 10;

/// The atomic integers. With relaxed ordering their loads and stores are plain moves, so threads
/// can work on disjoint nodes of one array without `unsafe`.
///
/// # Safety
///
/// The type has interior mutability, an alignment of at most 8, and no invalid bit pattern.
pub(crate) unsafe trait Atom: Sync {}
// SAFETY: this and the next three are such types.
unsafe impl Atom for AtomicU8 {}
// SAFETY: as above.
unsafe impl Atom for AtomicU16 {}
// SAFETY: as above.
unsafe impl Atom for AtomicU32 {}
// SAFETY: as above.
unsafe impl Atom for AtomicU64 {}

/// A zeroed array. Pages that are never written take no memory.
pub(crate) struct Array<T> {
    start: *const T,
    len: usize,
    _owner: Owner,
}

#[expect(dead_code, reason = "the fields keep the memory alive")]
enum Owner {
    Heap(Vec<AtomicU64>),
    Mapping(MmapRaw),
}

// SAFETY: the pointer leads into memory that the array owns, and only `&[T]` is handed out.
unsafe impl<T: Atom> Send for Array<T> {}
// SAFETY: as above, and `T` is `Sync`.
unsafe impl<T: Atom> Sync for Array<T> {}

impl<T: Atom> Array<T> {
    pub fn zeroed(len: usize) -> Result<Self, EngineError> {
        let refuse = || out_of_memory(len as u128 * size_of::<T>() as u128);
        let bytes = len
            .checked_mul(size_of::<T>())
            .filter(|bytes| *bytes < usize::MAX / 4)
            .ok_or_else(refuse)?;
        if bytes < SMALL {
            let words: Vec<_> = (0..bytes.div_ceil(8)).map(|_| AtomicU64::new(0)).collect();
            return Ok(Self { start: words.as_ptr().cast(), len, _owner: Owner::Heap(words) });
        }
        let padded = bytes.next_multiple_of(HUGE_PAGE) + HUGE_PAGE;
        let mapping = MmapRaw::from(MmapMut::map_anon(padded).map_err(|_| refuse())?);
        // Only a hint: without huge pages the results are the same.
        #[cfg(target_os = "linux")]
        let _ = mapping.advise(memmap2::Advice::HugePage);
        let base = mapping.as_mut_ptr();
        let start = base.wrapping_add(base.addr().wrapping_neg() % HUGE_PAGE).cast_const().cast();
        Ok(Self { start, len, _owner: Owner::Mapping(mapping) })
    }
}

impl Array<AtomicU64> {
    /// The words as plain numbers, which the compiler may vectorise.
    pub fn plain(&mut self) -> &mut [u64] {
        // SAFETY: as in `deref`. An `AtomicU64` has the layout of a `u64`, its interior mutability
        // allows writes through `start`, and `&mut self` keeps out every other borrow.
        unsafe { std::slice::from_raw_parts_mut(self.start.cast_mut().cast(), self.len) }
    }
}

impl<T: Atom> std::ops::Deref for Array<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `start` is aligned to 8 and has `len` initialised elements behind it, in memory
        // that `_owner` keeps in place and that nothing else reaches. Any bits are a valid `T`.
        unsafe { std::slice::from_raw_parts(self.start, self.len) }
    }
}

pub(crate) fn out_of_memory(bytes: u128) -> EngineError {
    EngineError(format!(
        "the system refused {:.1} GB of memory; lower n, or run fewer trials at once",
        bytes as f64 / 1e9
    ))
}

/// Asks the processor to start loading `items[index]`. Any index is harmless.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, and every x86-64 processor has it.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: `prfm` is a hint that reads nothing and cannot fault, and every AArch64 processor has
    // it. The intrinsic for it is not stable.
    unsafe {
        std::arch::asm!(
            "prfm pldl1keep, [{}]",
            in(reg) address,
            options(nostack, readonly, preserves_flags)
        );
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = address;
}
