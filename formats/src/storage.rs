//! Flat arrays that either own their items or borrow them from a mapped file.

use std::ops::{Deref, Range};
use std::sync::Arc;

use bytemuck::Pod;
use memmap2::{Mmap, UncheckedAdvice};

/// How much of a mapped array is resident beside its copy.
const COPY_BYTES: usize = 4 << 20;

#[derive(Clone, Debug)]
pub(crate) enum Storage<T> {
    Owned(Vec<T>),
    /// The byte range is aligned for `T` and holds a whole number of items.
    Mapped(Arc<Mmap>, Range<usize>),
}

impl<T: Pod> Storage<T> {
    pub(crate) fn into_vec(self) -> Vec<T> {
        match self {
            Self::Owned(items) => items,
            Self::Mapped(map, bytes) => {
                let mut items = Vec::with_capacity(bytes.len() / size_of::<T>());
                for start in bytes.clone().step_by(COPY_BYTES) {
                    let stretch = start..bytes.end.min(start + COPY_BYTES);
                    items.extend_from_slice(bytemuck::cast_slice(&map[stretch.clone()]));
                    release(&map, stretch);
                }
                items
            }
        }
    }

    pub(crate) fn release_pages(&self) {
        if let Self::Mapped(map, bytes) = self {
            release(map, bytes.clone());
        }
    }
}

/// Takes the pages of `bytes` out of the resident set. They come back from the page cache when next read.
#[allow(unsafe_code)]
pub(crate) fn release(map: &Mmap, bytes: Range<usize>) {
    // SAFETY: the mapping is a read-only view of a file, so the pages read the same afterwards.
    let _ = unsafe { map.unchecked_advise_range(UncheckedAdvice::DontNeed, bytes.start, bytes.len()) };
}

impl<T: Pod> Deref for Storage<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Owned(items) => items,
            Self::Mapped(map, bytes) => bytemuck::cast_slice(&map[bytes.clone()]),
        }
    }
}
