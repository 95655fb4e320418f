//! Flat arrays that either own their items or borrow them from a mapped file.

use std::ops::{Deref, Range};
use std::sync::Arc;

use bytemuck::Pod;
use memmap2::Mmap;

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
            mapped => mapped.to_vec(),
        }
    }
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
