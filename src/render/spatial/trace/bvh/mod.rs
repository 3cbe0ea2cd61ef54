//! A bounding volume hierarchy (BVH) whose nodes have eight children, which one ray is tested against at once.
//!
//! It knows nothing of what its leaves hold, so it serves for triangles, capsules, instances and clouds alike. No
//! operation is fused, so every instruction set finds the same hits.

mod build;

use std::ops::ControlFlow;

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::{Affine3A, Vec3A};

pub use build::Entry;

pub const WIDTH: usize = 8;
/// Marks a child as the number of a leaf, and not of a node.
const LEAF: u32 = 1 << 31;
/// Widens each test of a box by its rounding error, so that no ray slips past a flat one (Ize, 2013).
const ROUNDING: f32 = 1.0 + 4.0 * f32::EPSILON;

/// One number for each child of a node, or each primitive of a leaf.
pub type Lanes = [f32; WIDTH];

/// Distances along it are multiples of its direction, which need not be of length 1.
#[derive(Debug, Clone, Copy)]
pub struct Ray {
    pub origin: Vec3A,
    pub direction: Vec3A,
}

impl Ray {
    #[inline(always)]
    pub fn at(&self, distance: f32) -> Vec3A {
        self.origin + self.direction * distance
    }

    #[inline(always)]
    pub fn transformed(&self, transform: &Affine3A) -> Self {
        Self {
            origin: transform.transform_point3a(self.origin),
            direction: transform.transform_vector3a(self.direction),
        }
    }

    /// The reciprocal of its direction, kept finite so that no test of a box gives NaN.
    #[inline(always)]
    pub fn slowness(&self) -> Vec3A {
        self.direction.recip().max(Vec3A::splat(-1e30)).min(Vec3A::splat(1e30))
    }
}

/// An axis-aligned bounding box.
#[derive(Debug, Clone, Copy)]
pub struct Aabb {
    pub low: Vec3A,
    pub high: Vec3A,
}

impl Aabb {
    pub const EMPTY: Self = Self { low: Vec3A::INFINITY, high: Vec3A::NEG_INFINITY };

    #[inline]
    pub fn around(centre: Vec3A, reach: Vec3A) -> Self {
        Self { low: centre - reach, high: centre + reach }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    #[inline]
    pub fn including(self, point: Vec3A) -> Self {
        self.union(Self { low: point, high: point })
    }

    /// It is a little wider than it must be, to allow for rounding.
    pub fn transformed(self, transform: &Affine3A) -> Self {
        let centre = transform.transform_point3a((self.low + self.high) / 2.0);
        let reach = transform.matrix3.abs() * ((self.high - self.low) / 2.0);
        Self::around(centre, reach + (reach.max_element() + centre.abs()) * 4.0 * f32::EPSILON)
    }

    /// Half of its surface's area.
    #[inline]
    fn area(self) -> f32 {
        let size = self.high - self.low;
        size.x * size.y + size.y * size.z + size.z * size.x
    }

    /// The distances at which a ray is within it, from 0 up to `limit`.
    #[inline]
    pub fn span(self, ray: &Ray, limit: f32) -> Option<[f32; 2]> {
        let slowness = ray.slowness();
        let (a, b) = ((self.low - ray.origin) * slowness, (self.high - ray.origin) * slowness);
        Some([a.min(b).max_element().max(0.0), a.max(b).min_element().min(limit)]).filter(|[from, to]| from < to)
    }
}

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

    /// Visits the leaves that a ray meets within `limit`, roughly from the nearest. `visit` is given a leaf's number,
    /// and may lower the limit.
    #[inline(always)]
    pub fn traverse<S: Simd>(
        &self,
        simd: S,
        ray: &Ray,
        limit: &mut f32,
        stack: &mut Stack,
        mut visit: impl FnMut(usize, &mut f32, &mut Stack) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (slowness, bottom) = (ray.slowness(), stack.0.len());
        let (origin, pace) = (splat(simd, ray.origin), splat(simd, slowness));
        let near = |axis: usize| if slowness[axis] < 0.0 { axis + 3 } else { axis };
        let near = [near(0), near(1), near(2)];
        let far = [3 - near[0], 5 - near[1], 7 - near[2]];
        let mut current = 0;
        loop {
            if current & LEAF == 0 {
                let node = &self.nodes[current as usize];
                // A closure that was not inlined would lose the choice of instructions, so this is a macro.
                macro_rules! reach {
                    ($sides:ident, $axis:literal) => {
                        (f32x8::from_slice(simd, &node.sides[$sides[$axis]]) - origin[$axis]) * pace[$axis]
                    };
                }
                let enters = reach!(near, 0).max(reach!(near, 1)).max(reach!(near, 2).max(f32x8::splat(simd, 0.0)));
                let leaves = reach!(far, 0).min(reach!(far, 1)).min(reach!(far, 2).min(f32x8::splat(simd, *limit)));
                let mut met = enters.simd_le(leaves * ROUNDING).to_bitmask();
                if met != 0 {
                    let (distances, first): (Lanes, _) = (enters.into(), stack.0.len());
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
                            stack.0.swap(place - 1, place);
                            place -= 1;
                        }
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

/// A vector's x, y and z, each in all lanes.
#[inline(always)]
pub fn splat<S: Simd>(simd: S, vector: Vec3A) -> [f32x8<S>; 3] {
    [f32x8::splat(simd, vector.x), f32x8::splat(simd, vector.y), f32x8::splat(simd, vector.z)]
}
