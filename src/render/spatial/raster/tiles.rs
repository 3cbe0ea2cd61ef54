//! Samples in tiles of sixteen, so that a small face is tested and stored with a few vector instructions.
//!
//! While they are drawn into, the tiles are divided into bands of rows, each with a lock. A thread keeps a band for as
//! long as its faces fall there. The nearest sample wins, and ties go to the greater id, so the result does not depend on
//! the order.

use std::sync::{Mutex, MutexGuard, PoisonError};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, i32x16, mask32x16, u32x16};
use rayon::prelude::*;

/// The samples in a tile.
pub const TILE: usize = 16;
/// The rows of tiles under one lock.
const BAND: usize = 8;
/// The words in a page of memory.
const PAGE: usize = 1024;

/// Receives the samples that faces cover, from many threads.
pub trait SampleTarget: Sync {
    /// The rows of samples in a row of pixels: 1 or 4.
    const ROWS: usize;
    /// The pixels across a tile: 4 × 4 of one sample each, or 2 × 2 of four.
    const SIDE: usize = if Self::ROWS == 1 { 4 } else { 2 };

    /// What one thread writes through. It must not wait for other threads while it has one.
    fn writer(&self) -> impl SampleWriter;

    /// What has been drawn so far, if that hides whatever is drawn behind it.
    fn farthest(&self) -> Option<FarthestSamples> {
        None
    }
}

/// The farthest sample in each tile, as [`sortable`] gives it, by rows.
pub struct FarthestSamples {
    pub columns: usize,
    pub nearness: Vec<u32>,
}

pub trait SampleWriter {
    /// The row is one of samples.
    fn put(&mut self, column: usize, row: usize, nearness: f32, id: u32);

    /// The same for the `covered` samples of the tile in this column and row of tiles.
    fn put_tile<S: Simd>(&mut self, tile: [usize; 2], covered: mask32x16<S>, nearness: f32x16<S>, ids: u32x16<S>);
}

/// A float's bits, arranged so that they sort as integers in the same order. No number gives 0, so that can stand for
/// an empty sample.
#[inline]
pub fn sortable(nearness: f32) -> u32 {
    let bits = nearness.to_bits();
    bits ^ ((bits as i32 >> 31) as u32 | 1 << 31)
}

/// Undoes [`sortable`]. An empty sample gives minus infinity.
#[inline]
pub fn unsortable(bits: u32) -> f32 {
    if bits == 0 { f32::NEG_INFINITY } else { f32::from_bits(bits ^ ((!bits as i32 >> 31) as u32 | 1 << 31)) }
}

/// The column and the row of samples that each lane of a tile stands for. A pixel's samples lie side by side.
#[inline(always)]
pub const fn place_in_tile(lane: usize, rows: usize) -> [usize; 2] {
    if rows == 1 { [lane % 4, lane / 4] } else { [lane / 4 % 2, lane / 8 * 4 + lane % 4] }
}

/// Calls `put` with the column, the row, the nearness and the id of each covered sample of a tile.
#[inline]
pub fn each_covered(
    ([x, y], rows): ([usize; 2], usize),
    covered: u64,
    (nearness, ids): ([f32; TILE], [u32; TILE]),
    mut put: impl FnMut(usize, usize, f32, u32),
) {
    let [columns_in_tile, rows_in_tile] = place_in_tile(TILE - 1, rows).map(|last| last + 1);
    for lane in (0..TILE).filter(|lane| covered >> lane & 1 == 1) {
        let [column, row] = place_in_tile(lane, rows);
        put(x * columns_in_tile + column, y * rows_in_tile + row, nearness[lane], ids[lane]);
    }
}

/// The sortable nearness of each sample. With four rows to a pixel, each tile's ids follow its depths.
pub struct Tiles<const ROWS: usize> {
    /// Zeros cost nothing until they are written, so the empty parts of a picture take no memory.
    words: Vec<u32>,
    /// Tiles start on a cache line, from this word on.
    first: usize,
    /// The words in a row of tiles.
    stride: usize,
}

impl<const ROWS: usize> Tiles<ROWS> {
    const SIDE: usize = <Bands<ROWS> as SampleTarget>::SIDE;
    const HAS_IDS: bool = ROWS > 1;
    /// The words of one tile.
    const WORDS: usize = if Self::HAS_IDS { 2 * TILE } else { TILE };

    /// Empty samples for so many pixels.
    pub fn new(width: usize, height: usize) -> Self {
        let stride = width.div_ceil(Self::SIDE).max(1) * Self::WORDS;
        let words = vec![0; stride * height.div_ceil(Self::SIDE) + TILE];
        Self { first: words.as_ptr().align_offset(64).min(TILE), words, stride }
    }

    /// The part of the index of a pixel's first sample that comes from its column.
    #[inline(always)]
    pub fn across(column: usize) -> usize {
        column / Self::SIDE * Self::WORDS + column % Self::SIDE * ROWS
    }

    /// The same for its row.
    #[inline(always)]
    pub fn down(&self, row: usize) -> usize {
        self.first + row / Self::SIDE * self.stride + row % Self::SIDE * Self::SIDE * ROWS
    }

    #[inline(always)]
    pub fn words(&self) -> &[u32] {
        &self.words
    }

    pub fn bands<'a>(&'a mut self) -> Bands<'a, ROWS> {
        let band =
            |words: &'a mut [u32]| Mutex::new(Band { is_touched: vec![false; words.len().div_ceil(PAGE)], words });
        let end = self.first + self.words.len() - TILE;
        Bands {
            bands: self.words[self.first..end].chunks_mut(BAND * self.stride).map(band).collect(),
            stride: self.stride,
        }
    }
}

pub struct Bands<'a, const ROWS: usize> {
    bands: Vec<Mutex<Band<'a>>>,
    stride: usize,
}

struct Band<'a> {
    words: &'a mut [u32],
    /// For each page, whether it has been written.
    is_touched: Vec<bool>,
}

impl<const ROWS: usize> SampleTarget for Bands<'_, ROWS> {
    const ROWS: usize = ROWS;

    #[inline]
    fn writer(&self) -> impl SampleWriter {
        BandWriter { all: self, number: usize::MAX, held: None }
    }

    fn farthest(&self) -> Option<FarthestSamples> {
        let of_band = |band: &Mutex<Band>| {
            let Band { words, is_touched } = &*band.lock().unwrap_or_else(PoisonError::into_inner);
            let mut farthest = vec![0; words.len() / Tiles::<ROWS>::WORDS];
            let pages = farthest.chunks_mut(PAGE / Tiles::<ROWS>::WORDS).zip(words.chunks(PAGE)).zip(is_touched);
            dispatch!(Level::new(), _simd => for ((farthest, page), _) in pages.filter(|(_, is_touched)| **is_touched) {
                for (farthest, tile) in farthest.iter_mut().zip(page.chunks_exact(Tiles::<ROWS>::WORDS)) {
                    *farthest = tile[..TILE].iter().fold(u32::MAX, |least, &bits| least.min(bits));
                }
            });
            farthest
        };
        let nearness = self.bands.par_iter().map(of_band).collect::<Vec<_>>().concat();
        Some(FarthestSamples { columns: self.stride / Tiles::<ROWS>::WORDS, nearness })
    }
}

struct BandWriter<'a, 'b, const ROWS: usize> {
    all: &'a Bands<'b, ROWS>,
    number: usize,
    held: Option<MutexGuard<'a, Band<'b>>>,
}

impl<const ROWS: usize> BandWriter<'_, '_, ROWS> {
    #[inline(always)]
    fn tile(&mut self, [x, y]: [usize; 2]) -> &mut [u32] {
        if self.number != y / BAND {
            self.take(y / BAND);
        }
        let Some(Band { words, is_touched }) = self.held.as_deref_mut() else { return &mut [] };
        let at = y % BAND * self.all.stride + x * Tiles::<ROWS>::WORDS;
        // A fresh page that is read before it is written is faulted in twice, and the second time stops every core.
        if !is_touched[at / PAGE] {
            is_touched[at / PAGE] = true;
            words.chunks_mut(PAGE).nth(at / PAGE).into_iter().for_each(|page| page.fill(0));
        }
        &mut words[at..][..Tiles::<ROWS>::WORDS]
    }

    /// A thread never has two bands at once, so there is no deadlock.
    #[inline(never)]
    fn take(&mut self, number: usize) {
        self.held = None;
        self.held = Some(self.all.bands[number].lock().unwrap_or_else(PoisonError::into_inner));
        self.number = number;
    }
}

impl<const ROWS: usize> SampleWriter for BandWriter<'_, '_, ROWS> {
    #[inline(always)]
    fn put(&mut self, column: usize, row: usize, nearness: f32, id: u32) {
        let (side, bits) = (Tiles::<ROWS>::SIDE, sortable(nearness));
        let lane = (row / ROWS % side * side + column % side) * ROWS + row % ROWS;
        let tile = self.tile([column / side, row / ROWS / side]);
        if !Tiles::<ROWS>::HAS_IDS {
            tile[lane] = tile[lane].max(bits);
        } else if (bits, id) > (tile[lane], tile[TILE + lane]) {
            (tile[lane], tile[TILE + lane]) = (bits, id);
        }
    }

    #[inline(always)]
    fn put_tile<S: Simd>(&mut self, tile: [usize; 2], covered: mask32x16<S>, nearness: f32x16<S>, ids: u32x16<S>) {
        let (simd, (depths, owners)) = (nearness.token(), self.tile(tile).split_at_mut(TILE));
        let signs: u32x16<S> = (nearness.bitcast::<i32x16<S>>() >> 31).bitcast();
        let (bits, last) = (nearness.bitcast::<u32x16<S>>() ^ (signs | 1 << 31), u32x16::from_slice(simd, depths));
        let mut wins = bits.simd_gt(last);
        if Tiles::<ROWS>::HAS_IDS {
            let last_ids = u32x16::from_slice(simd, owners);
            wins |= bits.simd_eq(last) & ids.simd_gt(last_ids);
            (wins & covered).select(ids, last_ids).store_slice(owners);
        }
        (wins & covered).select(bits, last).store_slice(depths);
    }
}
