//! Output in blocks that are formatted on all cores and written in order.
//!
//! A few buffers go round, so memory is bounded however large the file is. Whichever thread finishes the block that is
//! next in the file writes it, and starts a later block in its buffer. So no thread ever waits for another.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rayon::ScopeFifo;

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
    progress.begin("writing", count);
    let queue = Mutex::new(Queue { ready: BTreeMap::new(), next: 0, out: Some(out), result: Ok(()) });
    let stream = Stream { count, buffers: 3 * rayon::current_num_threads().min(32), format: &format, progress, queue };
    match count {
        // Without a second block, the pool is not worth waking.
        ..=1 => rayon::in_place_scope_fifo(|scope| (0..count).for_each(|only| stream.make(only, Vec::new(), scope))),
        _ => rayon::scope_fifo(|scope| (0..stream.buffers).for_each(|block| stream.start(block, Vec::new(), scope))),
    }
    stream.queue.into_inner().unwrap_or_else(PoisonError::into_inner).result
}

struct Stream<'a, 'b> {
    count: usize,
    buffers: usize,
    format: &'a (dyn Fn(usize, &mut Vec<u8>) + Sync),
    progress: &'a Progress,
    queue: Mutex<Queue<'a, 'b>>,
}

struct Queue<'a, 'b> {
    /// The blocks that wait to be written, and the number of the first that has not been.
    ready: BTreeMap<usize, Vec<u8>>,
    next: usize,
    /// A thread takes it for as long as it writes. After an error it is not put back.
    out: Option<&'a mut Sink<'b>>,
    result: io::Result<()>,
}

impl Stream<'_, '_> {
    fn start<'s>(&'s self, block: usize, buffer: Vec<u8>, scope: &ScopeFifo<'s>) {
        if block < self.count {
            scope.spawn_fifo(move |scope| self.make(block, buffer, scope));
        }
    }

    /// Formats a block, and then writes all that are due, unless another thread is doing so.
    fn make<'s>(&'s self, block: usize, mut buffer: Vec<u8>, scope: &ScopeFifo<'s>) {
        buffer.clear();
        (self.format)(block, &mut buffer);
        let lock = || self.queue.lock().unwrap_or_else(PoisonError::into_inner);
        let mut queue = lock();
        queue.ready.insert(block, buffer);
        let Some(out) = queue.out.take() else { return };
        while let due = queue.next
            && let Some(buffer) = queue.ready.remove(&due)
        {
            queue.next += 1;
            drop(queue);
            if let Err(error) = out.write_all(&buffer) {
                return lock().result = Err(error);
            }
            self.progress.advance(1);
            self.start(due + self.buffers, buffer, scope);
            queue = lock();
        }
        queue.out = Some(out);
    }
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
