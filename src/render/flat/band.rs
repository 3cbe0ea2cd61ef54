//! Paints one band of rows of a flat picture.
//!
//! The fills of long lines go through tiny-skia, those of figures and of animations through an [`AreaBuffer`], and
//! strokes through a [`CoverageMask`].

use std::borrow::Borrow;
use std::sync::{Mutex, PoisonError};

use glam::DVec3;
use tiny_skia::{Mask, Transform};

use super::Page;
use super::area::AreaBuffer;
use super::coverage::CoverageMask;
use crate::geometry::{Bounds, DisplayList, FillRule, Pen, Polylines, Rgba, RunStyle};
use crate::render::{blend, clip};

/// In pixels, how far a figure may stray as it is simplified. A smooth outline shows more than a fractal one does.
const FIGURE_TOLERANCE: f64 = 0.04;
/// A thinner line could fall between the coverage mask's samples, so it is drawn this wide and fainter.
const THINNEST: f64 = 0.25;

/// The masks that bands have finished with. A mask is large and has a cache, so it serves one band after another.
#[derive(Default)]
pub struct SpareMasks(Mutex<Vec<CoverageMask>>);

pub struct Band<'a> {
    pub pixels: &'a mut [[u8; 4]],
    width: usize,
    pub top: usize,
    /// It is taken or made when it is first needed.
    coverage: Option<CoverageMask>,
    spare_masks: &'a SpareMasks,
    area: AreaBuffer,
}

impl Drop for Band<'_> {
    fn drop(&mut self) {
        self.spare_masks.0.lock().unwrap_or_else(PoisonError::into_inner).extend(self.coverage.take());
    }
}

impl<'a> Band<'a> {
    pub fn new(pixels: &'a mut [[u8; 4]], width: usize, top: usize, spare_masks: &'a SpareMasks) -> Self {
        Self { pixels, width, top, coverage: None, spare_masks, area: AreaBuffer::default() }
    }

    fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    fn empty_mask(&self) -> CoverageMask {
        let fits = |mask: &mut CoverageMask| mask.height() == self.height();
        let spare = self.spare_masks.0.lock().unwrap_or_else(PoisonError::into_inner).pop_if(fits);
        spare.unwrap_or_else(|| CoverageMask::new(self.width, self.height()))
    }

    pub fn bounds(&self) -> Bounds {
        let corner = |x: usize, y: usize| DVec3::new(x as f64, y as f64, 0.0);
        Bounds { low: corner(0, self.top), high: corner(self.width, self.top + self.height()) }
    }

    /// Fills the rings by the non-zero rule, through a mask no larger than their bounds within the band.
    pub fn fill(&mut self, rings: &[(Bounds, Vec<DVec3>)], color: Rgba) {
        let band = self.bounds();
        let near = || rings.iter().filter(|(bounds, _)| bounds.meets_in_plan(band, 0.0));
        let Some(path) = clip::path(near().map(|(_, ring)| ring.as_slice())) else { return };
        let all = near().fold(Bounds::EMPTY, |all, (bounds, _)| all.union(*bounds));
        let (low, high) = (all.low.floor().max(band.low), all.high.ceil().min(band.high));
        let Some(mut mask) = Mask::new((high.x - low.x) as u32, (high.y - low.y) as u32) else { return };
        mask.fill_path(
            &path,
            tiny_skia::FillRule::Winding,
            true,
            Transform::from_translate(-low.x as f32, -low.y as f32),
        );
        for (row, shares) in (low.y as usize - self.top..).zip(mask.data().chunks(mask.width() as usize)) {
            for (column, &share) in (low.x as usize..).zip(shares).filter(|(_, share)| **share > 0) {
                self.blend(column, row, color, f32::from(share) / 255.0);
            }
        }
    }

    /// The same by exact areas. tiny-skia samples four rows in a pixel, and fine detail that moves over those shimmers.
    pub fn fill_exactly(&mut self, rings: &[(Bounds, Vec<DVec3>)], color: Rgba) {
        let (band, mut near, mut all) = (self.bounds(), Polylines::default(), Bounds::EMPTY);
        for (bounds, ring) in rings.iter().filter(|(bounds, _)| bounds.meets_in_plan(band, 0.0)) {
            near.run(ring.iter().copied());
            all = all.union(*bounds);
        }
        self.fill_by_area(&near, all, color, FillRule::NonZero);
    }

    /// Consecutive runs of one colour share a mask, and are blended once, so they do not darken where they overlap.
    pub fn stroke<B: Borrow<Polylines>>(&mut self, blocks: impl Iterator<Item = B>, styled: impl Fn(RunStyle) -> Pen) {
        let (mut blocks, mut current_color) = (blocks.peekable(), [0.0; 4]);
        if blocks.peek().is_none() {
            return;
        }
        let mut coverage = self.coverage.take().unwrap_or_else(|| self.empty_mask());
        for block in blocks {
            for (run, style) in block.borrow().runs() {
                let Pen { mut color, width, .. } = styled(style);
                color[3] *= (width / THINNEST).min(1.0) as f32;
                if color != current_color {
                    coverage.drain(|column, row, share| self.blend(column, row, current_color, share));
                    current_color = color;
                }
                coverage.stroke(run, self.top, width.max(THINNEST));
            }
        }
        coverage.drain(|column, row, share| self.blend(column, row, current_color, share));
        self.coverage = Some(coverage);
    }

    /// Paints each figure of a display list that reaches the band, its fill and then its stroke.
    pub fn figures(&mut self, list: &DisplayList, page: &Page) {
        let (band, mut lines) = (self.bounds(), Polylines::default());
        for block in page.blocks_within(list, band) {
            list.source.visit(block, &mut |placed| {
                let Some((bounds, pen)) = page.figure(&placed, band, FIGURE_TOLERANCE, &mut lines) else { return };
                if let Some((color, rule)) = placed.fill() {
                    self.fill_by_area(&lines, bounds, color, rule);
                }
                if let Some(pen) = pen {
                    let near = clip::frame(page.pixels, 2.0);
                    let clipped =
                        (near.union(bounds) != near).then(|| clip::clipped_lines(&lines, page.pixels, pen.width));
                    self.stroke([clipped.as_ref().unwrap_or(&lines)].into_iter(), |style| {
                        pen.styled(style, &placed.figure.palette)
                    });
                }
            });
        }
    }

    #[inline]
    fn fill_by_area(&mut self, rings: &Polylines, bounds: Bounds, color: Rgba, rule: FillRule) {
        let band = self.bounds();
        let (low, high) = (bounds.low.max(band.low).truncate(), bounds.high.min(band.high).truncate());
        if !low.cmplt(high).all() {
            return;
        }
        // A cast rounds down, and is much faster than `floor` on plain x86-64.
        let (low, high) = (low.as_ivec2().as_dvec2(), (high.as_ivec2() + 1).as_dvec2().min(band.high.truncate()));
        self.area.begin(low, high);
        for (ring, _) in rings.runs() {
            if band.union(bounds) == band {
                self.area.add(ring);
            } else {
                self.area.add(&clip::clipped_ring(ring.into(), band).unwrap_or_default());
            }
        }
        let Self { area, pixels, width, top, .. } = self;
        area.drain(rule, |column, row, share| blend(&mut pixels[(row - *top) * *width + column], color, share));
    }

    #[inline]
    fn blend(&mut self, column: usize, row: usize, color: Rgba, share: f32) {
        blend(&mut self.pixels[row * self.width + column], color, share);
    }
}
