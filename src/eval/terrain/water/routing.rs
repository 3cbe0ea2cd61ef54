//! Where water goes on a raster of heights.
//!
//! A priority flood (Barnes, Lehman and Mulla, 2014) grows inward from the outlets, always at the lowest sample that it
//! touches. So it enters a hollow by its lowest pass and follows its floor, and every sample has a way out through those
//! that were reached before it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::geometry::Raster;
use crate::random::Key;

/// Samples, lowest first. The index breaks ties, so the order is always the same.
#[derive(Default)]
pub struct Frontier(BinaryHeap<Reverse<u64>>);

impl Frontier {
    #[inline]
    pub fn push(&mut self, height: f32, index: usize) {
        // With the sign flipped, and for a negative number the rest too, the bits are in the order of the numbers.
        let bits = height.to_bits() ^ ((height.to_bits() as i32 >> 31) as u32 | 1 << 31);
        self.0.push(Reverse(u64::from(bits) << 32 | index as u64));
    }

    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        self.0.pop().map(|Reverse(entry)| entry as u32 as usize)
    }
}

/// The distances to a sample's neighbours, given the sides of a cell.
pub fn distances([x, y]: [f32; 2]) -> [f32; 8] {
    let diagonal = (x * x + y * y).sqrt();
    [x, diagonal, y, diagonal, x, diagonal, y, diagonal]
}

/// The samples of land where water can leave: beside a gap, which is the sea, and on the rim. A raster that wraps has
/// no rim, so if it has no sea either, it drains into the lowest point of its seam.
pub fn outlets(heights: &Raster) -> Vec<usize> {
    let (layout, values) = (heights.layout, &heights.values);
    let has_sea = values.iter().any(|height| height.is_nan());
    if layout.wraps && !has_sea {
        let seam = (0..layout.columns).chain((0..layout.count()).step_by(layout.columns));
        return Vec::from_iter(seam.min_by(|&a, &b| values[a].total_cmp(&values[b])));
    }
    let is_outlet = |&index: &usize| {
        !values[index].is_nan() && ((!layout.wraps && layout.is_on_rim(index)) || (has_sea && is_coast(heights, index)))
    };
    (0..layout.count()).filter(is_outlet).collect()
}

pub fn is_coast(heights: &Raster, index: usize) -> bool {
    heights.layout.neighbours(index).iter().any(|&other| heights.values[other].is_nan())
}

/// One way out for each sample.
pub struct Routes {
    /// The samples of land, each after the one that it drains into.
    pub order: Vec<u32>,
    /// The neighbour that each drains into. For an outlet or a gap, that is itself.
    pub receivers: Vec<u32>,
}

impl Routes {
    /// Each sample drains into the neighbour with the steepest fall, among those that the flood has reached before it.
    /// A random value favours or shuns the diagonals at each sample, or streams on an even slope would run straight.
    pub fn new(heights: &Raster, cell: [f32; 2], outlets: &[usize], key_of: impl Fn(usize) -> Key) -> Self {
        const WAITING: u8 = 0;
        const QUEUED: u8 = 1;
        const OUTLET: u8 = 2;
        const DRAINED: u8 = 3;
        let (layout, values, nearness) = (heights.layout, &heights.values, distances(cell).map(f32::recip));
        let mut states: Vec<u8> = values.iter().map(|height| if height.is_nan() { QUEUED } else { WAITING }).collect();
        let (mut order, mut receivers) =
            (Vec::with_capacity(values.len()), (0..values.len() as u32).collect::<Vec<_>>());
        let mut frontier = Frontier::default();
        for &outlet in outlets {
            states[outlet] = OUTLET;
            frontier.push(values[outlet], outlet);
        }
        while let Some(index) = frontier.pop() {
            let mut steepest = if states[index] == OUTLET { 0.0 } else { f32::NEG_INFINITY };
            let bias = [1.0, 0.7 + 0.6 * key_of(index).uniform() as f32];
            for (way, other) in layout.neighbours(index).into_iter().enumerate() {
                match states[other] {
                    WAITING => {
                        states[other] = QUEUED;
                        frontier.push(values[other], other);
                    }
                    DRAINED => {
                        let fall = (values[index] - values[other]) * nearness[way] * bias[way % 2];
                        if fall > steepest {
                            (steepest, receivers[index]) = (fall, other as u32);
                        }
                    }
                    _ => {}
                }
            }
            states[index] = DRAINED;
            order.push(index as u32);
        }
        Self { order, receivers }
    }

    /// For each sample of land, how many drain through it, itself included.
    pub fn catchments(&self, heights: &Raster) -> Raster {
        self.accumulated(heights.map(|_, height| f32::from(!height.is_nan())))
    }

    /// What passes each sample, given what falls on each.
    pub fn accumulated(&self, mut rain: Raster) -> Raster {
        for &index in self.order.iter().rev().filter(|&&index| self.receivers[index as usize] != index) {
            rain.values[self.receivers[index as usize] as usize] += rain.values[index as usize];
        }
        rain
    }
}
