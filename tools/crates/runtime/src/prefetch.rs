//! Asks for memory ahead of its use, so that the waits for several cache lines overlap.

use pmc_formats::{Edge, State};

/// Starts loading `items[index]`. An index out of range is harmless.
#[inline]
#[allow(unsafe_code)]
pub fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that never faults, whatever the address, and SSE is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_prefetch(items.as_ptr().wrapping_add(index).cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, index);
}

/// For a loop that visits the `upcoming` states and looks up their targets in `table`. A visit needs a state's offset,
/// then its edges, then the table's entries, and each is asked for some turns before the next.
#[inline(always)]
pub fn prefetch_steps<T>(offsets: &[u64], edges: &[Edge], table: &[T], upcoming: &[State]) {
    let Some(upcoming) = upcoming.first_chunk::<24>() else { return };
    prefetch(offsets, upcoming[23] as usize);
    let first = offsets[upcoming[12] as usize] as usize;
    prefetch(edges, first);
    prefetch(edges, first + 7);
    // A fixed number of edges, even if some are the next state's, spares a branch that cannot be predicted.
    if let Some(edges) = edges[offsets[upcoming[4] as usize] as usize..].first_chunk::<4>() {
        edges.iter().for_each(|edge| prefetch(table, edge.target as usize));
    }
}
