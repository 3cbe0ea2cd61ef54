//! Encodes a PNG's rows on all cores.
//!
//! Strips of rows are filtered with the Paeth predictor and deflated separately. Each ends on a whole byte, so they
//! join into one zlib stream, and their Adler-32 checksums are combined. A strip's size depends only on the picture's
//! width, so the bytes do not depend on the threads.

use std::io::{self, Write};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use fearless_simd::{Level, dispatch};
use png::chunk::IDAT;

use super::{Sink, deflate, stream};
use crate::progress::Progress;

/// About how many bytes make a strip.
const STRIP: usize = 1 << 18;
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
const PAETH: u8 = 4;

/// Writes a whole PNG. `fill` gives the row with that number, at `depth` bytes to a pixel. If it is inlined,
/// it is compiled for the widest vectors.
pub fn write(
    encoder: png::Encoder<&mut Sink>,
    [width, height]: [u32; 2],
    depth: usize,
    progress: &Progress,
    fill: impl Fn(usize, &mut [u8]) + Sync,
) -> io::Result<()> {
    let (length, height) = (width as usize * depth, height as usize);
    let rows = STRIP.div_ceil(length);
    let strip = |number: usize| number * rows..height.min((number + 1) * rows);
    let checksums: Vec<AtomicU32> = (0..height.div_ceil(rows)).map(|_| AtomicU32::new(0)).collect();
    let mut chunks = Chunks(encoder.write_header().map_err(plain)?);
    chunks.write_all(&ZLIB_HEADER)?;
    stream::blocks(checksums.len(), progress, &mut chunks, |number, packed| {
        // Each row has a pixel of zeros before it.
        let (mut above, mut row) = (vec![0; depth + length], vec![0; depth + length]);
        strip(number).start.checked_sub(1).into_iter().for_each(|index| fill(index, &mut above[depth..]));
        let mut filtered = vec![PAETH; strip(number).len() * (1 + length)];
        for (index, line) in strip(number).zip(filtered.chunks_mut(1 + length)) {
            dispatch!(Level::new(), _simd => {
                fill(index, &mut row[depth..]);
                paeth(&row, &above, depth, &mut line[1..])
            });
            std::mem::swap(&mut above, &mut row);
        }
        deflate::block(&filtered, packed);
        checksums[number].store(simd_adler32::adler32(&filtered.as_slice()), Relaxed);
    })?;
    let of_strip = |(number, checksum): (usize, AtomicU32)| (checksum.into_inner(), strip(number).len() * (1 + length));
    let checksum = checksums.into_iter().enumerate().map(of_strip).fold(1, joined_adler);
    // A last block with nothing in it, and the checksum.
    chunks.write_all(&[&[1, 0, 0, 0xff, 0xff][..], &checksum.to_be_bytes()].concat())?;
    chunks.0.finish().map_err(plain)
}

/// An error in writing must keep its kind, so that a full disk is named as such.
fn plain(error: png::EncodingError) -> io::Error {
    if let png::EncodingError::IoError(error) = error { error } else { io::Error::other(error) }
}

/// Writes each buffer as one IDAT chunk.
struct Chunks<W: Write>(png::Writer<W>);

impl<W: Write> Write for Chunks<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_chunk(IDAT, bytes).map(|()| bytes.len()).map_err(plain)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The Paeth filter: each byte less whichever of its left, upper and upper left neighbours is nearest to the plane
/// through all three.
#[inline(always)]
fn paeth(row: &[u8], above: &[u8], depth: usize, filtered: &mut [u8]) {
    let count = filtered.len();
    let (own, lefts, ups, corners) = (&row[depth..][..count], &row[..count], &above[depth..][..count], &above[..count]);
    for index in 0..count {
        let (left, up, corner) = (i16::from(lefts[index]), i16::from(ups[index]), i16::from(corners[index]));
        let (off_left, off_up, off_corner) =
            ((up - corner).abs(), (left - corner).abs(), (left + up - 2 * corner).abs());
        let other = if off_up <= off_corner { up } else { corner };
        filtered[index] = own[index].wrapping_sub(if off_left <= off_up.min(off_corner) { left } else { other } as u8);
    }
}

/// The Adler-32 of two runs of bytes in turn, from that of each and the second one's length.
fn joined_adler(first: u32, (second, length): (u32, usize)) -> u32 {
    const MODULUS: u64 = 65_521;
    let [first, second] = [first, second].map(u64::from);
    let rise = (first & 0xffff) + MODULUS - 1;
    let sums = ((first >> 16) + (second >> 16) + length as u64 * rise) % MODULUS;
    (sums << 16) as u32 | ((rise + (second & 0xffff)) % MODULUS) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strips_join_into_a_stream_that_a_strict_decoder_reads() {
        let byte = |row: usize, column: usize| ((row * column).wrapping_mul(0x9e37_79b9) >> (row % 50)) as u8;
        let mut file = Vec::new();
        let out: &mut Sink = &mut file;
        let fill =
            |row, bytes: &mut [u8]| bytes.iter_mut().enumerate().for_each(|(column, slot)| *slot = byte(row, column));
        write(png::Encoder::new(out, 3001, 2500), [3001, 2500], 1, &Progress::default(), fill).unwrap();
        let mut options = png::DecodeOptions::default();
        options.set_ignore_adler32(false);
        let (mut reader, mut pixels) =
            (png::Decoder::new_with_options(io::Cursor::new(file), options).read_info().unwrap(), vec![0; 3001 * 2500]);
        reader.next_frame(&mut pixels).unwrap();
        reader.finish().unwrap();
        assert!(pixels.iter().enumerate().all(|(index, &found)| found == byte(index / 3001, index % 3001)));
    }
}
