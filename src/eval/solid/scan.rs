//! A coarse scan of the whole grid, which finds seeds for boundary tracking.
//!
//! Wherever two neighbouring samples differ, the boundary passes between them. A component that fits between the
//! samples can be missed, and `scan: 1` takes them all.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use glam::IVec3;
use rayon::prelude::*;

use super::classifier::Classifier;
use crate::eval::boundary::{Grid, Label};
use crate::eval::formula::Samples;
use crate::geometry::TooMany;
use crate::progress::Progress;

/// The samples in one batch.
const BATCH: usize = 2048;

/// The scan's labels, which tracking reuses. They are run-length encoded, so their memory follows the boundary's area.
pub struct Scan {
    pub step: i32,
    /// The cell of the first sample, and the count of samples each way.
    first: IVec3,
    size: IVec3,
    /// For each z, the runs through its rows: where each ends, and its label.
    planes: Vec<Vec<(u32, Label)>>,
}

impl Scan {
    /// A scan whose samples have their places, but have not been taken.
    pub fn plan(grid: Grid, step: u32) -> Self {
        let (step, last) = (step as i32, grid.size - 1);
        Self { step, first: last % step / 2, size: last / step + 1, planes: Vec::new() }
    }

    pub fn samples(&self) -> f64 {
        self.size.as_dvec3().element_product()
    }

    /// Takes the samples. It stops once it is clear that the boundary has more points than `allowed`.
    pub fn take(
        mut self,
        grid: Grid,
        classifier: &Classifier,
        allowed: f64,
        progress: &Progress,
    ) -> Result<Self, TooMany> {
        let (changes, rows) = (AtomicU64::new(0), (BATCH / self.size.x as usize).max(1));
        progress.begin("scanning", self.size.z as usize);
        let xs: Vec<f64> = (0..self.size.x).map(|x| grid.sample(self.cell(IVec3::X * x)).x).collect();
        let plane = |z: i32| {
            let (mut runs, mut samples) = (Vec::<(u32, Label)>::new(), Samples::default());
            for first in (0..self.size.y).step_by(rows) {
                samples.clear();
                for y in first..self.size.y.min(first + rows as i32) {
                    samples.push_row(grid.sample(self.cell(IVec3::new(0, y, z))), &xs);
                }
                for alike in classifier.classify(&samples).chunk_by(|a, b| a == b) {
                    let end = runs.last().map_or(0, |run| run.0) + alike.len() as u32;
                    runs.pop_if(|run| run.1 == alike[0]);
                    runs.push((end, alike[0]));
                }
            }
            progress.advance(1);
            let crossings = runs.iter().skip(1).filter(|run| run.1 == 0).count() as u64;
            let all = (changes.fetch_add(crossings, Relaxed) + crossings) as f64;
            if all * f64::from(self.step) * f64::from(self.step) > allowed { Err(TooMany) } else { Ok(runs) }
        };
        self.planes = (0..self.size.z).into_par_iter().map(plane).collect::<Result<_, _>>()?;
        Ok(self)
    }

    /// About how many bricks the boundary passes through.
    pub fn bricks(&self) -> usize {
        self.planes.iter().map(Vec::len).sum::<usize>() * self.step.min(4).pow(2) as usize / 12
    }

    fn cell(&self, sample: IVec3) -> IVec3 {
        self.first + sample * self.step
    }

    /// Calls `visit` with each cell of the brick at `corner` that the scan has classified.
    pub fn each_label(&self, corner: IVec3, mut visit: impl FnMut(IVec3, Label)) {
        let from = |cell: IVec3| {
            (cell - self.first + self.step - 1).div_euclid(IVec3::splat(self.step)).clamp(IVec3::ZERO, self.size)
        };
        let (low, high) = (from(corner), from(corner + 8));
        for (z, runs) in (low.z..high.z).zip(self.planes.iter().skip(low.z as usize)) {
            let index = |x: i32, y: i32| y as u32 * self.size.x as u32 + x as u32;
            for y in low.y..high.y {
                let mut run = runs.partition_point(|run| run.0 <= index(low.x, y));
                for x in low.x..high.x {
                    run += usize::from(runs[run].0 <= index(x, y));
                    visit(self.cell(IVec3::new(x, y, z)), runs[run].1);
                }
            }
        }
    }

    /// Whether each sample of a plane is inside, with a border of ones that are not.
    fn insides(&self, z: i32) -> Vec<bool> {
        let (width, mut start) = (self.size.x as usize, 0);
        let mut insides = vec![false; (width + 2) * (self.size.y as usize + 2)];
        for &(end, label) in self.planes.get(z as usize).into_iter().flatten() {
            while label > 0 && start < end as usize {
                let (row, column) = (start / width, start % width);
                let length = (end as usize - start).min(width - column);
                insides[(row + 1) * (width + 2) + column + 1..][..length].fill(true);
                start += length;
            }
            start = end as usize;
        }
        insides
    }

    /// Each pair of neighbours that differ, as the lower one's cell and the axis along which the other lies.
    pub fn crossings(&self) -> impl Iterator<Item = (IVec3, usize)> {
        const PLANES: i32 = 16;
        const STRETCH: usize = 64;
        let of_plane = |z: i32| {
            let (here, next, stride, mut found) =
                (self.insides(z), self.insides(z + 1), self.size.x as usize + 2, Vec::new());
            for (axis, others) in [&here[1..], &here[stride..], &next].into_iter().enumerate() {
                // Most stretches are alike, and are compared as a whole.
                let stretches = (0..).step_by(STRETCH).zip(here.chunks(STRETCH).zip(others.chunks(STRETCH)));
                let unlike =
                    stretches.filter(|(_, (a, b))| a != b).flat_map(|(first, (a, b))| (first..).zip(a.iter().zip(b)));
                found.extend(unlike.filter(|(_, (a, b))| a != b).map(|(index, _): (usize, _)| {
                    (self.cell(IVec3::new((index % stride) as i32 - 1, (index / stride) as i32 - 1, z)), axis)
                }));
            }
            found
        };
        (-1..self.size.z).step_by(PLANES as usize).flat_map(move |first| {
            (first..self.size.z.min(first + PLANES)).into_par_iter().flat_map_iter(of_plane).collect::<Vec<_>>()
        })
    }
}
