//! A global allocator that counts what is in use, and ends the run cleanly when there is no more.
//!
//! When an allocation fails, Rust aborts, and its hook for that is not stable. Estimates cannot foretell everything, such
//! as the facets of an SVG or a mesh that a stochastic system grows: of 64 large builds that passed their budget, they
//! foretold 23. So this is the one place that can turn every such abort into an error, and implementing an allocator takes
//! `unsafe`.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::AtomicIsize;
use std::sync::atomic::Ordering::Relaxed;

/// A thread adds its bytes to the total once they come to this many, so that threads seldom meet at the counter.
const BATCH: usize = 1 << 16;

static IN_USE: AtomicIsize = AtomicIsize::new(0);
static BUDGET: AtomicIsize = AtomicIsize::new(isize::MAX);

thread_local! {
    static UNCOUNTED: Cell<isize> = const { Cell::new(0) };
}

/// The system's allocator, held to the command line's `--memory`.
pub struct Allocator;

pub fn set_budget(bytes: u64) {
    BUDGET.store(bytes.try_into().unwrap_or(isize::MAX), Relaxed);
}

#[inline]
fn count(change: isize) {
    let uncounted = UNCOUNTED.get().saturating_add(change);
    if uncounted.unsigned_abs() < BATCH {
        return UNCOUNTED.set(uncounted);
    }
    UNCOUNTED.set(0);
    if IN_USE.fetch_add(uncounted, Relaxed).saturating_add(uncounted) > BUDGET.load(Relaxed) && change > 0 {
        super::exhausted();
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { super::exhausted() } else { block }
}

// SAFETY: each method passes its arguments to `System` unchanged, and returns what that does. None of them unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        granted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { System.dealloc(block, layout) }
    }
}
