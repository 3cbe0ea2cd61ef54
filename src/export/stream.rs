//! Output in blocks that are formatted on all cores and written in order.
//!
//! There are two batches of buffers, so memory is bounded however large the file is, and writing overlaps formatting.

use std::io;
use std::ops::Range;

use rayon::prelude::*;

use super::Sink;
use crate::progress::Progress;

/// The items in one block.
const BLOCK: usize = 1 << 12;

/// Writes `count` blocks. `format` adds block number n to an empty buffer.
pub fn blocks(
    count: usize,
    progress: &Progress,
    out: &mut Sink,
    format: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    let batch = 4 * rayon::current_num_threads().min(16);
    let (mut ready, mut spare) = (Vec::<Vec<u8>>::new(), Vec::new());
    progress.begin("writing", count);
    for first in (0..count).step_by(batch) {
        spare.resize_with(batch.min(count - first), Vec::new);
        let fill = || {
            spare.par_iter_mut().enumerate().for_each(|(index, buffer)| {
                buffer.clear();
                format(first + index, buffer);
            });
        };
        rayon::join(|| ready.iter().try_for_each(|buffer| out.write_all(buffer)), fill).0?;
        std::mem::swap(&mut ready, &mut spare);
        progress.advance(batch);
    }
    ready.iter().try_for_each(|buffer| out.write_all(buffer))
}

/// Writes `count` small items, some thousands to a block. `format` adds item number n to a buffer.
pub fn items(
    count: usize,
    progress: &Progress,
    out: &mut Sink,
    format: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    ranges(count, BLOCK, progress, out, |range, buffer| range.for_each(|item| format(item, buffer)))
}

/// Writes `count` items, `length` to a block. `format` adds a range of them to an empty buffer.
pub fn ranges(
    count: usize,
    length: usize,
    progress: &Progress,
    out: &mut Sink,
    format: impl Fn(Range<usize>, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    blocks(count.div_ceil(length), progress, out, |block, buffer| {
        format(block * length..count.min((block + 1) * length), buffer)
    })
}
