//! The system allocator, with huge pages for large arrays and exit status 3 when memory is refused.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use super::progress::Gauge;

/// Below this size, rounding up to huge pages would cost more memory than it saves time.
const HUGE_FROM: usize = 4 << 20;
/// Blocks from this size on count as the memory of a method. Whatever grows large is kept in such arrays.
const COUNTED_FROM: usize = 16 << 10;

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: every call goes to `System` with the caller's own arguments, each size padded in the same way, and its
// result comes back unchanged.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(padded(layout)) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(padded(layout)) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        released(layout.size());
        granted(unsafe { System.realloc(block, padded(layout), padded_size(size)) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        released(layout.size());
        unsafe { System.dealloc(block, padded(layout)) }
    }
}

/// The kernel aligns a mapping to huge pages, also when it moves, only if it is a whole number of them.
#[inline]
fn padded_size(size: usize) -> usize {
    const MALLOC_HEADER: usize = 64;
    let is_huge = (HUGE_FROM..usize::MAX / 4).contains(&size);
    if is_huge { (size + MALLOC_HEADER).next_multiple_of(2 << 20) - MALLOC_HEADER } else { size }
}

#[inline]
fn padded(layout: Layout) -> Layout {
    Layout::from_size_align(padded_size(layout.size()), layout.align()).unwrap_or(layout)
}

#[inline]
fn granted(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        super::exit::out_of_memory();
    }
    if size >= COUNTED_FROM {
        Gauge::own().count_memory(size as isize);
    }
    if size >= HUGE_FROM {
        advise_huge_pages(block, padded_size(size));
    }
    block
}

#[inline]
fn released(size: usize) {
    if size >= COUNTED_FROM {
        Gauge::own().count_memory(-(size as isize));
    }
}

/// Graph algorithms jump all over their arrays, and spend much of their time on page-table misses.
#[cfg(target_os = "linux")]
fn advise_huge_pages(block: *mut u8, size: usize) {
    // The advice covers the block's whole mapping: a split mapping could no longer be grown in place.
    let lead = block as usize % 4096;
    // SAFETY: this advice changes no contents, and a refusal is harmless.
    unsafe { libc::madvise(block.wrapping_sub(lead).cast(), size + lead, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn advise_huge_pages(_: *mut u8, _: usize) {}

/// Makes glibc give large blocks back to the system when they are freed. Threads that share one of its arenas wait for
/// each other, but each arena reserves 64 MB of address space, which would soon exhaust a small `ulimit -v`.
pub(super) fn tune() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const ADDRESS_SPACE_FOR_AN_ARENA: u64 = 2 << 30;
        const MAX_ARENAS: u64 = 16;
        let address_space = rustix::process::getrlimit(rustix::process::Resource::As).current.unwrap_or(u64::MAX);
        let arenas = (address_space / ADDRESS_SPACE_FOR_AN_ARENA).clamp(1, MAX_ARENAS);
        // SAFETY: `mallopt` only sets thresholds.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
            libc::mallopt(libc::M_ARENA_MAX, arenas as libc::c_int);
        }
    }
}
