//! Builds a closed mesh round a tracked boundary.
//!
//! The surface crosses each edge between a boundary cell and a neighbour on the other side. A smooth mesh is marching
//! cubes: it has a vertex on each such edge, placed by bisection, and faces in each cube of eight samples. Voxels are
//! its dual, with a vertex in each such cube and a face across each such edge.
//!
//! Vertices are numbered by counting bits in the bricks' masks, so no hash table of vertices is needed, and bricks are
//! meshed in parallel.

use std::sync::LazyLock;

use fearless_simd::{Level, dispatch};
use glam::{DVec3, IVec3};
use rayon::prelude::*;

use super::bricks::{Boundary, Brick, offset_of};
use super::marching_cubes::FACES;
use super::mask::{Mask, number_of, place_of};
use super::track::Body;
use crate::eval::formula::{LANES, Samples, bits_as_bytes};
use crate::geometry::{Face, Mesh};

/// How often an edge is halved to find where the surface crosses it.
const HALVINGS: usize = 5;
/// The bricks in one task.
const TASK: usize = 32;

/// The vertices that are bisected together. They stay in the nearest cache.
const BISECTED: usize = 512;

/// The edges of one brick's cubes have 9³ lower corners along each axis, some of them in the next brick. One more such
/// block of slots stands for no edge.
const SLOTS: usize = 729;

#[inline]
fn slot(axis: usize, corner: IVec3) -> usize {
    axis * SLOTS + corner.dot(IVec3::new(1, 9, 81)) as usize
}

/// The faces for each case of marching cubes, as slots that are counted from the cube's first.
static SLOTTED_FACES: LazyLock<Vec<Vec<[u16; 4]>>> = LazyLock::new(|| {
    let of_edge = |&edge: &u32| slot(edge as usize / 8, corner_of(edge as usize & 7));
    let of_face = |face: &Face| std::array::from_fn(|at| face.corners().get(at).map_or(3 * SLOTS, of_edge) as u16);
    FACES.iter().map(|faces| faces.iter().map(of_face).collect()).collect()
});

/// What the surface crosses, of the edges and the cubes whose lowest corners lie in one brick.
struct Crossed {
    edges: [Mask; 3],
    cubes: Mask,
}

#[inline]
fn corner_of(steps: usize) -> IVec3 {
    IVec3::new(steps as i32 & 1, steps as i32 >> 1 & 1, steps as i32 >> 2)
}

/// Numbers the set cells of a list of masks in order. A cell's number is its rank: a stored count, plus the bits below
/// it in its word.
struct Numbering {
    masks: Vec<Mask>,
    /// The number of the first cell in each word.
    firsts: Vec<[u32; 8]>,
}

impl Numbering {
    fn new(masks: Vec<Mask>) -> Self {
        let mut next = 0;
        let first = |word: u64, next: &mut u32| std::mem::replace(next, *next + word.count_ones());
        Self { firsts: masks.iter().map(|mask| mask.0.map(|word| first(word, &mut next))).collect(), masks }
    }

    #[inline]
    fn of(&self, mask: usize, cell: usize) -> u32 {
        self.firsts[mask][cell >> 6] + (self.masks[mask].0[cell >> 6] & ((1 << (cell & 63)) - 1)).count_ones()
    }
}

/// An edge between two samples, of which one is inside.
#[derive(Clone, Copy)]
pub struct CrossedEdge {
    pub lower: IVec3,
    pub axis: usize,
    pub is_lower_inside: bool,
}

/// Visits the crossed edges of some bricks, in the order of their vertices.
#[inline(always)]
fn each_edge(bricks: &[Brick], crossed: &[Crossed], mut visit: impl FnMut(CrossedEdge)) {
    for (brick, crossed) in bricks.iter().zip(crossed) {
        for (axis, edges) in crossed.edges.iter().enumerate() {
            edges.each(|cell| {
                visit(CrossedEdge {
                    lower: brick.corner + place_of(cell),
                    axis,
                    is_lower_inside: brick.inside.has(cell),
                })
            });
        }
    }
}

pub struct Mesher<'a> {
    boundary: &'a Boundary,
    crossed: Vec<Crossed>,
}

impl<'a> Mesher<'a> {
    pub fn new(boundary: &'a Boundary) -> Self {
        let cross = |brick: &Brick| {
            let (mut inside, mut found) = ([Mask::EMPTY; 8], [Mask::EMPTY; 8]);
            for steps in 0..8 {
                if let Some(brick) = boundary.brick(brick.corner + 8 * corner_of(steps)) {
                    (inside[steps], found[steps]) = (brick.inside, brick.found);
                }
            }
            let (inside, found) = (Mask::corners(inside), Mask::corners(found));
            let any = |masks: [Mask; 8]| masks.into_iter().fold(Mask::EMPTY, |any, mask| any | mask);
            Crossed {
                edges: [1, 2, 4].map(|corner| (inside[0] ^ inside[corner]) & (found[0] | found[corner])),
                cubes: any(found) & any(inside.map(|mask| mask ^ inside[0])),
            }
        };
        Self { boundary, crossed: boundary.bricks.par_iter().map(cross).collect() }
    }

    /// Voxels have this many faces, and a smooth mesh about as many.
    pub fn edges(&self) -> usize {
        self.crossed.iter().flat_map(|crossed| &crossed.edges).map(Mask::count).sum()
    }

    /// Concatenates what `make` gives for each few bricks. One batch is appended while the next is made, so the result
    /// is never held twice.
    fn collect<T: Send>(&self, expected: usize, make: impl Fn(&[Brick], &[Crossed]) -> Vec<T> + Sync) -> Vec<T> {
        let (mut all, mut ready) = (Vec::with_capacity(expected), Vec::<Vec<T>>::new());
        for (bricks, crossed) in
            self.boundary.bricks.chunks(64 * TASK).zip(self.crossed.chunks(64 * TASK)).chain([(&[][..], &[][..])])
        {
            let next = || {
                bricks
                    .par_chunks(TASK)
                    .zip(crossed.par_chunks(TASK))
                    .map(|(bricks, crossed)| make(bricks, crossed))
                    .collect()
            };
            ready = rayon::join(|| ready.into_iter().for_each(|mut part| all.append(&mut part)), next).1;
        }
        all
    }

    /// Finds the brick and the number of a cell that is given relative to `brick`, and lies in it or next to it.
    fn locator(&self, brick: &Brick) -> impl Fn(IVec3) -> (usize, usize) + use<> {
        let around: [u32; 27] =
            std::array::from_fn(|neighbour| self.boundary.number(brick.corner + offset_of(neighbour)).unwrap_or(0));
        move |place| {
            (around[(((place >> 3) + 1) as IVec3).dot(IVec3::new(1, 3, 9)) as usize] as usize, number_of(place))
        }
    }

    /// The phase at each vertex.
    pub fn phases(&self, is_smooth: bool) -> Vec<u8> {
        self.collect(0, |bricks, crossed| {
            let mut phases = Vec::new();
            for (brick, crossed) in bricks.iter().zip(crossed) {
                for (axis, mask) in
                    if is_smooth { &crossed.edges[..] } else { std::slice::from_ref(&crossed.cubes) }.iter().enumerate()
                {
                    mask.each(|cell| {
                        let step = if is_smooth && !brick.inside.has(cell) { IVec3::AXES[axis] } else { IVec3::ZERO };
                        phases.push(self.boundary.phase_near(brick.corner + place_of(cell) + step) as u8);
                    });
                }
            }
            phases
        })
    }

    pub fn voxels(&self) -> Mesh {
        let (grid, numbering) =
            (self.boundary.grid, Numbering::new(self.crossed.iter().map(|crossed| crossed.cubes).collect()));
        let points = self.collect(self.edges(), |bricks, crossed| {
            let mut points = Vec::new();
            for (brick, crossed) in bricks.iter().zip(crossed) {
                crossed
                    .cubes
                    .each(|cell| points.push(grid.low + (brick.corner + place_of(cell) + 1).as_dvec3() * grid.cell));
            }
            points
        });
        let faces = self.collect(self.edges(), |bricks, crossed| {
            let mut faces = Vec::new();
            for (brick, crossed) in bricks.iter().zip(crossed) {
                let locate = self.locator(brick);
                for (axis, edges) in crossed.edges.iter().enumerate() {
                    let (u, v) = (IVec3::AXES[(axis + 1) % 3], IVec3::AXES[(axis + 2) % 3]);
                    edges.each(|cell| {
                        let cubes = [u + v, v, IVec3::ZERO, u].map(|back| locate(place_of(cell) - back));
                        let face = Face::from_slice(&cubes.map(|(brick, cell)| numbering.of(brick, cell)));
                        faces.push(if brick.inside.has(cell) { face } else { face.flipped() });
                    });
                }
            }
            faces
        });
        Mesh { points, faces, normals: None }
    }

    /// The marching cubes mesh, without normals. Where the bounds cut the body, it ends on their walls, of which `high` is the upper
    /// corner.
    pub fn bisected(&self, body: &impl Body, high: DVec3) -> Mesh {
        self.through(self.collect(self.edges(), |bricks, crossed| self.crossings(bricks, crossed, body, high)))
    }

    /// Something for each vertex of the marching cubes mesh, from its edge.
    pub fn of_edges<T: Send>(&self, make: impl Fn(CrossedEdge) -> T + Sync) -> Vec<T> {
        self.collect(self.edges(), |bricks, crossed| {
            let mut made = Vec::new();
            each_edge(bricks, crossed, |edge| made.push(make(edge)));
            made
        })
    }

    /// The marching cubes mesh through a point on each crossed edge.
    pub fn through(&self, points: Vec<DVec3>) -> Mesh {
        let numbering = Numbering::new(self.crossed.iter().flat_map(|crossed| crossed.edges).collect());
        let faces = self.collect(
            self.edges() * 3 / 2,
            |bricks, crossed| dispatch!(Level::new(), _simd => self.faces(bricks, crossed, &numbering)),
        );
        Mesh { points, faces, normals: None }
    }

    /// The faces of a smooth mesh in these bricks' cubes.
    #[inline(always)]
    fn faces(&self, bricks: &[Brick], crossed: &[Crossed], numbering: &Numbering) -> Vec<Face> {
        // The vertex in each slot.
        let mut vertices = [Face::NONE; 4 * SLOTS];
        let (table, mut faces) = (&*SLOTTED_FACES, Vec::with_capacity(128 * TASK));
        for (brick, crossed) in bricks.iter().zip(crossed).filter(|(_, crossed)| !crossed.cubes.is_empty()) {
            let mut inside = [Mask::EMPTY; 8];
            for (steps, inside) in inside.iter_mut().enumerate() {
                let Some(number) =
                    self.boundary.number(brick.corner + 8 * corner_of(steps)).map(|number| number as usize)
                else {
                    continue;
                };
                *inside = self.boundary.bricks[number].inside;
                for axis in (0..3).filter(|axis| steps >> axis & 1 == 0) {
                    let (edges, shift) = (3 * number + axis, slot(axis, 8 * corner_of(steps)));
                    (numbering.masks[edges] & Mask::lowest(steps)).each(
                        #[inline(always)]
                        |cell| vertices[shift + slot(0, place_of(cell))] = numbering.of(edges, cell),
                    );
                }
            }
            // The case of every cube, in a loop that runs in vectors.
            let (inside, mut cases) = (Mask::corners(inside), [[0u8; 64]; 8]);
            for (z, cases) in cases.iter_mut().enumerate().filter(|(z, _)| crossed.cubes.0[*z] != 0) {
                for (corner, inside) in inside.iter().enumerate() {
                    for (cases, row) in cases.as_chunks_mut::<8>().0.iter_mut().zip(inside.0[z].to_le_bytes()) {
                        *cases = (u64::from_le_bytes(*cases) | bits_as_bytes(row) << corner).to_le_bytes();
                    }
                }
            }
            crossed.cubes.each(
                #[inline(always)]
                |cell| {
                    let vertices = &vertices[slot(0, place_of(cell))..];
                    for slots in &table[usize::from(cases[cell >> 6][cell & 63])] {
                        let at = |corner: usize| vertices[usize::from(slots[corner])];
                        faces.push(Face::quad(at(0), at(1), at(2), at(3)));
                    }
                },
            );
        }
        faces
    }

    /// Where the surface crosses each of these bricks' edges. There is no field to interpolate, only inside and
    /// outside, so each edge is bisected.
    fn crossings(&self, bricks: &[Brick], crossed: &[Crossed], body: &impl Body, high: DVec3) -> Vec<DVec3> {
        let (grid, count) =
            (self.boundary.grid, crossed.iter().flat_map(|crossed| &crossed.edges).map(Mask::count).sum());
        // The middle of each waiting edge, and its next step toward the outside.
        let (mut middles, mut steps) = (Samples::with_capacity(BISECTED), Samples::with_capacity(BISECTED));
        // The points that lie on a wall of the bounds instead.
        let (mut points, mut walls) = (Vec::with_capacity(count), Vec::new());
        let half_steps = DVec3::AXES.map(|axis| axis * grid.cell / 2.0);
        each_edge(bricks, crossed, |CrossedEdge { lower, axis, is_lower_inside }| {
            let (step, number) = (half_steps[axis], points.len() + middles.len());
            let middle = grid.sample(lower) + step;
            if !grid.holds(lower) || !grid.holds(lower + IVec3::AXES[axis]) {
                walls.push((number, middle.min(high.max(middle - 0.9 * step))));
            }
            middles.push(middle);
            steps.push(step * (f64::from(is_lower_inside) - 0.5));
            if middles.len() == BISECTED || number + 1 == count {
                bisect(body, &mut middles, &steps);
                points.extend(middles.iter());
                middles.clear();
                steps.clear();
            }
        });
        walls.into_iter().for_each(|(index, point)| points[index] = point);
        points
    }
}

/// Moves each point by ever shorter steps, outward while it is inside and back while it is not.
#[inline(never)]
fn bisect(body: &impl Body, points: &mut Samples, steps: &Samples) {
    for share in (0..HALVINGS).map(|halving| 1.0 / f64::from(1 << halving)) {
        let mut labels = body.classify(points);
        labels.resize(points.batches.len() * LANES, 0);
        let batches = points.batches.iter_mut().zip(&steps.batches).zip(labels.as_chunks::<LANES>().0);
        dispatch!(Level::new(), _simd => for ((points, steps), labels) in batches {
            for (points, steps) in points.iter_mut().zip(steps) {
                for ((point, step), &label) in points.0.iter_mut().zip(&steps.0).zip(labels) {
                    *point += step * if label > 0 { share } else { -share };
                }
            }
        });
    }
}
