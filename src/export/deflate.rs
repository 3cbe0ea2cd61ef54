//! A quick DEFLATE encoder (RFC 1951) for the filtered rows of a picture.
//!
//! Those are small numbers and runs of zeros, so it looks for no other repeats. Each block gets a Huffman code that is
//! fitted to a sample of its bytes. The bytes are read eight at a time, and only a whole word of zeros is part of a run.
//! fdeflate works alike, but with one fixed code, and branches that a 16-bit height map mispredicts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The bytes, the end of a block, and the lengths of a match.
const SYMBOLS: usize = 286;
const END_OF_BLOCK: usize = 256;
/// In bits, the longest code. Four of them and the rest of a byte then fit in a word.
const LONGEST: u32 = 14;
/// One word in so many is counted.
const SAMPLING: usize = 7;

type Word = [u8; 8];

/// Appends a block that is not the last, and an empty stored block, which ends on a whole byte.
pub fn block(bytes: &[u8], packed: &mut Vec<u8>) {
    let (words, rest) = bytes.as_chunks::<8>();
    let lengths = code_lengths(counts(words));
    let (codes, start) = (canonical_codes(&lengths), packed.len());
    packed.resize(start + 2 * bytes.len() + SYMBOLS, 0);
    let mut out = BitWriter { bytes: &mut packed[start..], written: 0, bits: 0, count: 0 };
    write_header(&lengths, &mut out);
    let mut index = 0;
    while let Some(word) = words.get(index) {
        if *word == [0; 8] {
            let run = zero_words(&words[index..]);
            out.put(codes[0]);
            for (symbol, (extra, extra_bits)) in matches(run) {
                out.put(codes[symbol]);
                // The distance's code is one more bit, a 0.
                out.put((extra, extra_bits + 1));
            }
            index += run;
            continue;
        }
        for half in word.as_chunks::<4>().0 {
            let joined = |(bits, count): Code, &byte: &u8| {
                let (code, length) = codes[usize::from(byte)];
                (bits | code << count, count + length)
            };
            out.put(half.iter().fold((0, 0), joined));
        }
        index += 1;
    }
    rest.iter().for_each(|&byte| out.put(codes[usize::from(byte)]));
    out.put(codes[END_OF_BLOCK]);
    out.put((0, 3));
    let end = start + out.written + usize::from(out.count > 0);
    packed.truncate(end);
    packed.extend([0, 0, 0xff, 0xff]);
}

fn zero_words(words: &[Word]) -> usize {
    words.iter().take_while(|word| **word == [0; 8]).count()
}

/// After a first 0, the rest of so many words of zeros, as matches at a distance of 1: the symbol of each one's length,
/// and its extra bits.
fn matches(words: usize) -> impl Iterator<Item = (usize, Code)> {
    let bytes = 8 * words - 1;
    (0..bytes).step_by(256).map(move |done| {
        let excess = (bytes - done).min(256) - 3;
        let extra_bits = excess.ilog2().saturating_sub(2);
        (257 + 4 * extra_bits as usize + (excess >> extra_bits), (excess as u64 & ((1 << extra_bits) - 1), extra_bits))
    })
}

/// About how often each symbol occurs, and never 0, since the sample may have missed it.
fn counts(words: &[Word]) -> [u32; SYMBOLS] {
    let mut counts = [1; SYMBOLS];
    for (index, word) in words.iter().enumerate().step_by(SAMPLING) {
        if *word != [0; 8] {
            word.iter().for_each(|&byte| counts[usize::from(byte)] += 2);
        } else if index == 0 || words[index - 1] != [0; 8] {
            matches(zero_words(&words[index..])).for_each(|(symbol, _)| counts[symbol] += 2);
            counts[0] += 2;
        }
    }
    counts
}

/// Huffman's algorithm. Where a code comes out too long, the counts are evened out, and it starts again.
fn code_lengths(counts: [u32; SYMBOLS]) -> [u32; SYMBOLS] {
    let mut floor = counts.iter().sum::<u32>() >> (LONGEST - 1);
    loop {
        let mut trees: BinaryHeap<_> = (0..SYMBOLS).map(|leaf| Reverse((counts[leaf].max(floor), leaf))).collect();
        let (mut parents, mut depths) = ([0; 2 * SYMBOLS - 1], [0; 2 * SYMBOLS - 1]);
        for node in SYMBOLS..parents.len() {
            let [(weight, a), (other, b)] = [trees.pop(), trees.pop()].map(|tree| tree.unwrap_or_default().0);
            (parents[a], parents[b]) = (node, node);
            trees.push(Reverse((weight + other, node)));
        }
        (0..parents.len() - 1).rev().for_each(|node| depths[node] = depths[parents[node]] + 1);
        if depths.iter().all(|&depth| depth <= LONGEST) {
            return std::array::from_fn(|leaf| depths[leaf]);
        }
        floor = 2 * floor + 1;
    }
}

/// Bits in the order in which they are written, from the lowest, and their count.
type Code = (u64, u32);

/// The codes that a decoder derives from these lengths: shorter ones first, and then in the order of the symbols.
fn canonical_codes(lengths: &[u32; SYMBOLS]) -> [Code; SYMBOLS] {
    let (mut codes, mut next) = ([(0, 0); SYMBOLS], 0u64);
    for length in 1..=LONGEST {
        for symbol in (0..SYMBOLS).filter(|&symbol| lengths[symbol] == length) {
            codes[symbol] = (next.reverse_bits() >> (64 - length), length);
            next += 1;
        }
        next <<= 1;
    }
    codes
}

/// Starts a block with these codes, and one for the distance. Each length is spelt in four bits.
fn write_header(lengths: &[u32; SYMBOLS], out: &mut BitWriter) {
    // Not the last block, dynamic codes, and the counts of symbols, of distances and of symbols for lengths.
    let counts = [(0, 1), (2, 2), (SYMBOLS as u64 - 257, 5), (0, 5), (19 - 4, 4)];
    // The three symbols that repeat a length are not used.
    counts.into_iter().chain([(0, 3); 3]).chain([(4, 3); 16]).for_each(|code| out.put(code));
    lengths.iter().chain(&[1]).for_each(|length| out.put(((length.reverse_bits() >> 28).into(), 4)));
}

struct BitWriter<'a> {
    bytes: &'a mut [u8],
    written: usize,
    /// Those that do not yet fill a byte.
    bits: u64,
    count: u32,
}

impl BitWriter<'_> {
    /// It always stores a whole word, which needs no branch.
    #[inline(always)]
    fn put(&mut self, (bits, count): Code) {
        let (bits, count) = (self.bits | bits << self.count, self.count + count);
        self.bytes[self.written..][..8].copy_from_slice(&bits.to_le_bytes());
        (self.written, self.bits, self.count) = (self.written + count as usize / 8, bits >> (count & 56), count % 8);
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;
    use crate::random::Key;

    fn round_trip(bytes: &[u8]) -> usize {
        let (mut packed, mut unpacked) = (Vec::new(), Vec::new());
        block(bytes, &mut packed);
        packed.extend([1, 0, 0, 0xff, 0xff]);
        flate2::read::DeflateDecoder::new(&packed[..]).read_to_end(&mut unpacked).unwrap();
        assert!(unpacked == bytes);
        packed.len()
    }

    #[test]
    fn runs_of_every_length_and_bytes_that_the_sample_misses_come_back() {
        for run in 0..700 {
            round_trip(&[&[7; 8][..run % 9], &vec![0; run], &[1; 8][..run % 5]].concat());
        }
        let unsampled = |index: usize| if (index / 8).is_multiple_of(SAMPLING) { 1 } else { index as u8 | 2 };
        round_trip(&(0..300_000).map(unsampled).collect::<Vec<u8>>());
    }

    #[test]
    fn bytes_take_about_as_many_bits_as_their_entropy() {
        // The number of tosses up to the first head has two bits of entropy.
        let tosses = |index: u64| Key::new(index).bits().trailing_ones() as u8 + 1;
        let bits = 8.0 * round_trip(&(0..200_000).map(tosses).collect::<Vec<u8>>()) as f64 / 200_000.0;
        assert!((1.98..2.2).contains(&bits), "{bits}");
    }
}
