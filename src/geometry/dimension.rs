//! The box-counting dimension of a shape.
//!
//! The shape's samples are put in the cells of a 1024³ grid, and each occupied cell is kept as a Morton code. In that
//! order the cells of any coarser box are adjacent, so one sorted list gives the count at every size. The dimension is
//! the slope of log count against log size.

use glam::DVec3;
use rayon::prelude::*;

use super::{Bounds, Item, Shape, morton_code};

/// The finest boxes are 2 to this power along a side.
const LEVELS: u32 = 10;

/// The dimension of an object's lines, vertices and points together. Nothing if it has too little detail to tell.
pub fn box_dimension(item: &Item) -> Option<f64> {
    let grid = Grid::around(item.bounds());
    let of_shape = |shape: &Shape| match shape {
        Shape::Drawing(drawing) => {
            let of_block = |index| {
                let lines = drawing.lines.block(index);
                let along = lines.pairs().flat_map(|([from, to], _)| {
                    let steps = (from.distance(to) * grid.scale).ceil().max(1.0);
                    (0..steps as u32).map(move |step| from.lerp(to, f64::from(step) / steps))
                });
                grid.boxes(along)
            };
            (merged((0..drawing.lines.blocks()).into_par_iter().map(of_block)), drawing.lines.segments)
        }
        Shape::Surface(surface) => {
            let (count, length) = (surface.vertex_count(), 1 << 16);
            let of_block =
                |first: usize| grid.boxes(surface.vertices(first..count.min(first + length)).iter().copied());
            (merged((0..count).into_par_iter().step_by(length).map(of_block)), count)
        }
        Shape::PointCloud(cloud) => (
            merged(
                cloud
                    .points
                    .blocks()
                    .map(|colored_points| grid.boxes(colored_points.into_iter().map(|colored| colored.0))),
            ),
            cloud.points.count,
        ),
        _ => (Vec::new(), 0),
    };
    let (boxes, samples): (Vec<Vec<u32>>, Vec<usize>) = item.shapes.iter().map(of_shape).unzip();
    slope(&merged(boxes.into_par_iter()), samples.iter().sum())
}

pub fn box_dimension_of_points(points: &[DVec3]) -> Option<f64> {
    slope(&Grid::around(Bounds::of_many(points)).boxes(points.iter().copied()), points.len())
}

struct Grid {
    low: DVec3,
    scale: f64,
}

impl Grid {
    fn around(bounds: Bounds) -> Self {
        Self { low: bounds.low, scale: (f64::from(1 << LEVELS) - 1e-6) / bounds.size().max_element().max(1e-300) }
    }

    /// The sorted Morton codes of the finest boxes that hold these points.
    fn boxes(&self, points: impl Iterator<Item = DVec3>) -> Vec<u32> {
        let named = |point: DVec3| morton_code(((point - self.low) * self.scale).as_ivec3(), LEVELS) as u32;
        sorted_unique(points.map(named).collect())
    }
}

fn sorted_unique(mut boxes: Vec<u32>) -> Vec<u32> {
    boxes.sort();
    boxes.dedup();
    boxes
}

/// The union of the parts. Duplicates are removed whenever the list has doubled, so memory follows the count of boxes.
fn merged(parts: impl ParallelIterator<Item = Vec<u32>>) -> Vec<u32> {
    let gather = |(mut all, tidy): (Vec<u32>, usize), part: Vec<u32>| {
        all.extend(part);
        if all.len() > 2 * tidy {
            all = sorted_unique(all);
            let tidy = all.len();
            return (all, tidy);
        }
        (all, tidy)
    };
    sorted_unique(parts.fold(|| (Vec::new(), 0), gather).flat_map_iter(|(all, _)| all).collect())
}

/// The slope over the finest sizes at which a box still holds several samples. Finer boxes would count the samples
/// themselves, and give a dimension of 0.
fn slope(boxes: &[u32], samples: usize) -> Option<f64> {
    let count = |level: u32| boxes.chunk_by(|a, b| (a ^ b) >> (3 * (LEVELS - level)) == 0).count();
    let finest = (4..=LEVELS).rev().find(|&level| (1..=samples / 4).contains(&count(level)))?;
    let coarsest = (finest - 3).max(2);
    Some(libm::log2(count(finest) as f64 / count(coarsest) as f64) / f64::from(finest - coarsest))
}
