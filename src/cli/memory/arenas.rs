//! Tunes the GNU C library's `malloc`.
//!
//! Left to itself, it hands a block's buffers back to the kernel as soon as they are freed, and faults them in again for
//! the next block. That is a third of the time of a large SVG. The remedy is a call into the C library, and so `unsafe`.
//!
//! Huge pages would spare more faults, but a virtual machine that returns free memory to its host is slower with them.

#![allow(unsafe_code)]

/// A block of this many bytes gets a mapping of its own, which is returned when it is freed.
const LARGE: i32 = 4 << 20;
/// The freed bytes that each arena may keep.
const KEPT: i32 = 16 << 20;

/// It must be called before any thread is started.
pub fn keep_freed_memory() {
    // SAFETY: `mallopt` takes no pointers, and no other thread is allocating.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGE);
        libc::mallopt(libc::M_TRIM_THRESHOLD, KEPT);
    }
}
