//! Flat arrays that either own their items or borrow them from a mapped file.
#![allow(unsafe_code)]

use std::ops::{Deref, Range};
use std::ptr::NonNull;
use std::sync::Arc;

use bytemuck::Pod;
use memmap2::{Mmap, UncheckedAdvice};

/// How much of a mapped array is resident beside its copy.
const COPY_BYTES: usize = 4 << 20;

#[derive(Debug)]
pub(crate) struct Storage<T> {
    /// The items of `owner`, which never move or change. Asking the owner on every access would cost the graph
    /// algorithms a tenth of their time.
    items: NonNull<[T]>,
    owner: Owner<T>,
}

#[derive(Clone, Debug)]
enum Owner<T> {
    Heap(Vec<T>),
    Map(Arc<Mmap>, Range<usize>),
}

// SAFETY: `items` gives only shared access to what `owner` holds, so it adds nothing to what the owner allows.
unsafe impl<T: Send + Sync> Send for Storage<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Storage<T> {}

impl<T: Pod> Storage<T> {
    pub(crate) fn owned(items: Vec<T>) -> Self {
        Self::of(Owner::Heap(items))
    }

    /// The byte range must be aligned for `T`, and hold a whole number of items.
    pub(crate) fn mapped(map: Arc<Mmap>, bytes: Range<usize>) -> Self {
        Self::of(Owner::Map(map, bytes))
    }

    fn of(owner: Owner<T>) -> Self {
        let items = NonNull::from(match &owner {
            Owner::Heap(items) => items.as_slice(),
            Owner::Map(map, bytes) => bytemuck::cast_slice(&map[bytes.clone()]),
        });
        Self { items, owner }
    }

    pub(crate) fn into_vec(self) -> Vec<T> {
        match self.owner {
            Owner::Heap(items) => items,
            Owner::Map(map, bytes) => {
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
        if let Owner::Map(map, bytes) = &self.owner {
            release(map, bytes.clone());
        }
    }
}

/// Takes the pages of `bytes` out of the resident set. They come back from the page cache when next read.
pub(crate) fn release(map: &Mmap, bytes: Range<usize>) {
    // SAFETY: the mapping is a read-only view of a file, so the pages read the same afterwards.
    let _ = unsafe { map.unchecked_advise_range(UncheckedAdvice::DontNeed, bytes.start, bytes.len()) };
}

impl<T: Pod> Clone for Storage<T> {
    fn clone(&self) -> Self {
        Self::of(self.owner.clone())
    }
}

impl<T> Deref for Storage<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the owner lives as long as `self`, and is never handed out for writing.
        unsafe { self.items.as_ref() }
    }
}
