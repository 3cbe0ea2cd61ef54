//! Builds a BVH from the top down, by the binned surface area heuristic (SAH).
//!
//! A node's entries are split in two, and then the largest part again, until there are eight. Each split depends on its
//! own entries alone, so the tree is the same on any number of threads.

use std::ops::Range;

use glam::{Vec3, Vec3A};
use rayon::prelude::*;

use super::{Aabb, Bvh, LEAF, Node, WIDTH};

const BINS: usize = 16;
/// Below this level, entries are only halved, which bounds the recursion however unevenly they are spread.
const DEEPEST_SAH: u32 = 24;
/// The fewest entries that are worth sharing among threads.
const PARALLEL: usize = 1 << 12;

/// The bounds of one primitive, and its number.
#[derive(Clone, Copy)]
pub struct Entry {
    low: Vec3,
    high: Vec3,
    pub id: u32,
}

impl Entry {
    /// Nothing unless the bounds are finite.
    #[inline]
    pub fn new(bounds: Aabb, id: u32) -> Option<Self> {
        (bounds.high - bounds.low).is_finite().then(|| Self { low: bounds.low.into(), high: bounds.high.into(), id })
    }

    #[inline]
    fn bounds(&self) -> Aabb {
        Aabb { low: self.low.into(), high: self.high.into() }
    }

    /// Twice its centre.
    #[inline]
    fn middle(&self) -> Vec3A {
        Vec3A::from(self.low) + Vec3A::from(self.high)
    }
}

/// Some entries, which start at `first` among all.
struct Part<'a> {
    entries: &'a mut [Entry],
    first: usize,
    bounds: Aabb,
    /// The bounds of their middles.
    middles: Aabb,
}

enum Tree {
    Leaf(Range<usize>),
    Node(Vec<(Aabb, Tree)>),
}

impl<Leaf: Send> Bvh<Leaf> {
    /// `leaf` makes a leaf of from one to `leaf_size` entries.
    pub fn new(mut entries: Vec<Entry>, leaf_size: usize, leaf: impl Fn(&[Entry]) -> Leaf + Sync) -> Self {
        let (mut nodes, mut ranges) = (Vec::new(), Vec::new());
        flatten(children(Part::new(&mut entries, 0), leaf_size, 0), &mut nodes, &mut ranges);
        nodes.shrink_to_fit();
        Self { nodes, leaves: ranges.into_par_iter().with_min_len(256).map(|range| leaf(&entries[range])).collect() }
    }
}

fn children(whole: Part, leaf_size: usize, level: u32) -> Vec<(Aabb, Tree)> {
    let (count, mut parts) = (whole.entries.len(), Vec::with_capacity(WIDTH));
    parts.extend((count > 0).then_some(whole));
    while parts.len() < WIDTH {
        let size = |part: &Part| if level < DEEPEST_SAH { part.bounds.area() } else { part.entries.len() as f32 };
        let divisible = (0..parts.len()).filter(|&index| parts[index].entries.len() > leaf_size);
        let Some(largest) = divisible.max_by(|&a, &b| size(&parts[a]).total_cmp(&size(&parts[b]))) else { break };
        let halves = parts.swap_remove(largest).split(leaf_size, level);
        parts.extend(halves);
    }
    let child = |part: Part| match part.entries.len() {
        count if count <= leaf_size => (part.bounds, Tree::Leaf(part.first..part.first + count)),
        _ => (part.bounds, Tree::Node(children(part, leaf_size, level + 1))),
    };
    if count < PARALLEL { parts.into_iter().map(child).collect() } else { parts.into_par_iter().map(child).collect() }
}

/// Numbers the nodes and the leaves depth first, so that what lies close in space does so in memory.
fn flatten(children: Vec<(Aabb, Tree)>, nodes: &mut Vec<Node>, leaves: &mut Vec<Range<usize>>) -> u32 {
    let (number, sides) = (nodes.len(), [1.0, 1.0, 1.0, -1.0, -1.0, -1.0].map(|sign| [sign * f32::INFINITY; WIDTH]));
    nodes.push(Node { sides, children: [LEAF; WIDTH] });
    for (lane, (bounds, child)) in children.into_iter().enumerate() {
        nodes[number].children[lane] = match child {
            Tree::Node(children) => flatten(children, nodes, leaves),
            Tree::Leaf(range) => {
                leaves.push(range);
                (leaves.len() as u32 - 1) | LEAF
            }
        };
        for axis in 0..3 {
            nodes[number].sides[axis][lane] = bounds.low[axis];
            nodes[number].sides[axis + 3][lane] = bounds.high[axis];
        }
    }
    number as u32
}

impl<'a> Part<'a> {
    fn new(entries: &'a mut [Entry], first: usize) -> Self {
        let (bounds, middles) = entries.iter().fold((Aabb::EMPTY, Aabb::EMPTY), |(bounds, middles), entry| {
            (bounds.union(entry.bounds()), middles.including(entry.middle()))
        });
        Self { entries, first, bounds, middles }
    }

    /// Splits it across its longest axis. Two leaves' worth is split so that one of them is full.
    fn split(mut self, leaf_size: usize, level: u32) -> [Self; 2] {
        let (axis, count) = ((self.middles.high - self.middles.low).max_position(), self.entries.len());
        let by_cost = (level < DEEPEST_SAH && count > 2 * leaf_size).then(|| self.partition(axis)).flatten();
        let place = by_cost.unwrap_or_else(|| {
            let place = count.div_ceil(leaf_size) / 2 * leaf_size;
            self.entries.select_nth_unstable_by(place, |a, b| a.middle()[axis].total_cmp(&b.middle()[axis]));
            place
        });
        let (before, after) = self.entries.split_at_mut(place);
        [Self::new(before, self.first), Self::new(after, self.first + place)]
    }

    /// Puts the entries on either side of the cheapest wall between bins, and returns how many come first. Nothing if
    /// they all share a bin.
    fn partition(&mut self, axis: usize) -> Option<usize> {
        let (low, scale) = (self.middles.low[axis], BINS as f32 / (self.middles.high - self.middles.low)[axis]);
        let bin = |entry: &Entry| (((entry.middle()[axis] - low) * scale) as usize).min(BINS - 1);
        let mut bins = [(Aabb::EMPTY, 0u32); BINS];
        for entry in &*self.entries {
            let (bounds, count) = &mut bins[bin(entry)];
            (*bounds, *count) = (bounds.union(entry.bounds()), *count + 1);
        }
        let joined = |a: (Aabb, u32), b: (Aabb, u32)| (a.0.union(b.0), a.1 + b.1);
        let (mut before, mut after) = (bins, bins);
        for index in 1..BINS {
            before[index] = joined(before[index - 1], bins[index]);
            after[BINS - 1 - index] = joined(after[BINS - index], bins[BINS - 1 - index]);
        }
        let cost = |wall: usize| [before[wall - 1], after[wall]].map(|(bounds, count)| bounds.area() * count as f32);
        let walls = (1..BINS).filter(|&wall| before[wall - 1].1 > 0 && after[wall].1 > 0);
        let (wall, _) = walls.map(|wall| (wall, cost(wall)[0] + cost(wall)[1])).min_by(|a, b| a.1.total_cmp(&b.1))?;
        // Lomuto's partition, without a branch to mispredict.
        let mut place = 0;
        for index in 0..self.entries.len() {
            let comes_first = bin(&self.entries[index]) < wall;
            self.entries.swap(place, index);
            place += usize::from(comes_first);
        }
        Some(place)
    }
}
