//! A bounding volume hierarchy (BVH) whose nodes have eight children, which one ray is tested against at once.
//!
//! It knows nothing of what its leaves hold, so it serves for triangles, capsules, instances and clouds alike. No
//! operation is fused, so every instruction set finds the same hits.

mod build;
mod ray;

use std::ops::ControlFlow;

use fearless_simd::Simd;
use glam::Vec3A;

pub use build::Entry;
pub use ray::{Aabb, Beam, Ray, splat};

pub const WIDTH: usize = 8;
/// Marks a child as the number of a leaf, and not of a node.
const LEAF: u32 = 1 << 31;

/// One number for each child of a node, or each primitive of a leaf.
pub type Lanes = [f32; WIDTH];

#[derive(Clone)]
#[repr(align(32))]
struct Node {
    /// The children's low x, y and z, and then their high ones. A child that is absent has an empty box.
    sides: [Lanes; 6],
    children: [u32; WIDTH],
}

impl Node {
    fn boxes(&self) -> impl Iterator<Item = (Aabb, u32)> {
        let corner = |first: usize, lane: usize| Vec3A::from([0, 1, 2].map(|axis| self.sides[first + axis][lane]));
        let child = move |lane| (Aabb { low: corner(0, lane), high: corner(3, lane) }, self.children[lane]);
        (0..WIDTH).map(child).filter(|(bounds, _)| bounds.low.x <= bounds.high.x)
    }
}

pub struct Bvh<Leaf> {
    /// The first is the root.
    nodes: Vec<Node>,
    pub leaves: Vec<Leaf>,
}

/// The children that a traversal has yet to visit, with their distances. Each thread keeps one, which nested
/// traversals share.
#[derive(Default)]
pub struct Stack(Vec<(u32, f32)>);

impl<Leaf> Bvh<Leaf> {
    /// Up to 64 boxes that hold all of it. Once turned, they fit more tightly than one does.
    pub fn outline(&self) -> Vec<Aabb> {
        let within = |(bounds, child): (Aabb, u32)| match child & LEAF {
            0 => self.nodes[child as usize].boxes().map(|(bounds, _)| bounds).collect(),
            _ => vec![bounds],
        };
        self.nodes[0].boxes().flat_map(within).collect()
    }

    /// Visits the leaves that a beam meets within `limit`, roughly from the nearest. `visit` is given a leaf's number,
    /// and may lower the limit.
    #[inline(always)]
    pub fn traverse<S: Simd>(
        &self,
        beam: &Beam<S>,
        limit: &mut f32,
        stack: &mut Stack,
        mut visit: impl FnMut(usize, &mut f32, &mut Stack) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        // A lone leaf is visited without a test.
        let (mut current, bottom) = (if self.leaves.len() == 1 { LEAF } else { 0 }, stack.0.len());
        loop {
            if current & LEAF == 0 {
                let node = &self.nodes[current as usize];
                let (mut met, distances) = beam.meets(&node.sides, *limit);
                if met != 0 {
                    let first = stack.0.len();
                    let child = |met: u64| {
                        let lane = met.trailing_zeros() as usize % WIDTH;
                        (node.children[lane], distances[lane])
                    };
                    let mut nearest = child(met);
                    met &= met - 1;
                    // The others go onto the stack by insertion sort, with the nearest on top.
                    while met != 0 {
                        let mut other = child(met);
                        met &= met - 1;
                        if other.1 < nearest.1 {
                            std::mem::swap(&mut other, &mut nearest);
                        }
                        let mut place = stack.0.len();
                        stack.0.push(other);
                        while place > first && stack.0[place - 1].1 < other.1 {
                            stack.0[place] = stack.0[place - 1];
                            place -= 1;
                        }
                        stack.0[place] = other;
                    }
                    current = nearest.0;
                    continue;
                }
            } else if visit((current ^ LEAF) as usize, limit, stack).is_break() {
                stack.0.truncate(bottom);
                return ControlFlow::Break(());
            }
            current = loop {
                match (stack.0.len() > bottom).then(|| stack.0.pop()).flatten() {
                    Some((child, distance)) if distance <= *limit => break child,
                    Some(_) => {}
                    None => return ControlFlow::Continue(()),
                }
            };
        }
    }

    /// Visits the leaves whose boxes meet this one.
    pub fn within(&self, region: Aabb, stack: &mut Stack, mut visit: impl FnMut(&Leaf)) {
        let bottom = stack.0.len();
        stack.0.push((0, 0.0));
        while let Some((current, _)) = (stack.0.len() > bottom).then(|| stack.0.pop()).flatten() {
            if current & LEAF != 0 {
                visit(&self.leaves[(current ^ LEAF) as usize]);
                continue;
            }
            let meets = |bounds: &Aabb| (bounds.low.cmple(region.high) & bounds.high.cmpge(region.low)).all();
            let children = self.nodes[current as usize].boxes().filter(|(bounds, _)| meets(bounds));
            stack.0.extend(children.map(|(_, child)| (child, 0.0)));
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;
    use crate::random::Key;

    #[test]
    fn a_beam_finds_every_box_that_one_of_its_rays_meets_in_any_instruction_set() {
        let vector = |key: Key| Vec3A::from([0, 1, 2].map(|axis| key.with(axis).uniform() as f32 - 0.5));
        // A tenth of them lie in one place, where no wall can part them.
        let of_number = |number: u64| {
            Aabb::around(vector(Key::new(number.max(300))), vector(Key::new(number).with(9)).abs() / 20.0)
        };
        let boxes: Vec<Aabb> = (0..3000).map(of_number).collect();
        let entries = boxes.iter().zip(0..).filter_map(|(&bounds, id)| Entry::new(bounds, id)).collect();
        let (bvh, mut met) = (Bvh::new(entries, 1, |entries| entries[0].id as usize), 0);
        for (key, level) in (0..200).map(Key::new).zip([Level::new(), Level::baseline()].into_iter().cycle()) {
            let ray = |spread: f32| Ray {
                origin: vector(key.with(3)) + spread * vector(key.with(4)),
                direction: vector(key.with(5)) + spread * vector(key.with(6)),
            };
            let [origins, directions] = [|ray: Ray| ray.origin, |ray: Ray| ray.direction]
                .map(|part| Aabb::EMPTY.including(part(ray(0.0))).including(part(ray(0.05))));
            let mut is_found = vec![false; boxes.len()];
            let mut mark = |leaf: usize, _: &mut f32, _: &mut Stack| {
                is_found[bvh.leaves[leaf]] = true;
                ControlFlow::Continue(())
            };
            let walk = dispatch!(level, simd => Beam::spanning(simd, origins, directions).map(|beam| bvh.traverse(&beam, &mut 2.0, &mut Stack::default(), &mut mark)));
            for spread in [0.0, 0.02, 0.05].into_iter().filter(|_| walk.is_some()) {
                let hits = (0..boxes.len()).filter(|&number| boxes[number].span(&ray(spread), 2.0).is_some());
                assert!(hits.inspect(|_| met += 1).all(|number| is_found[number]));
            }
            assert!(is_found.iter().filter(|&&found| found).count() < 600);
        }
        assert!(met > 500);
    }
}
