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

use super::bricks::{Boundary, Brick};
use super::marching_cubes::FACES;
use super::mask::{Mask, number_of, place_of};
use super::track::Body;
use crate::eval::formula::{LANES, Samples, bits_as_bytes};
use crate::geometry::{Face, Mesh, morton_code};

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
struct Crossed<'a> {
    brick: &'a Brick,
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
fn each_edge(crossed: &[Crossed], mut visit: impl FnMut(CrossedEdge)) {
    for Crossed { brick, edges, .. } in crossed {
        for (axis, edges) in edges.iter().enumerate() {
            edges.each(
                #[inline(always)]
                |cell| {
                    visit(CrossedEdge {
                        lower: brick.corner + place_of(cell),
                        axis,
                        is_lower_inside: brick.inside.has(cell),
                    })
                },
            );
        }
    }
}

/// The order in which bricks are meshed, and so that of the vertices and the faces.
#[derive(Clone, Copy, PartialEq)]
pub enum BrickOrder {
    /// That in which tracking reached them, which a model keeps from one release to the next.
    Tracked,
    /// Along a Morton curve. Consecutive faces then lie close together, so a picture can cull them in clusters.
    Morton,
}

pub struct Mesher<'a> {
    boundary: &'a Boundary,
    crossed: Vec<Crossed<'a>>,
    /// For each brick's number, its place among those.
    places: Vec<u32>,
}

impl<'a> Mesher<'a> {
    pub fn new(boundary: &'a Boundary, order: BrickOrder) -> Self {
        let mut numbers = Vec::from_iter(0..boundary.bricks.len());
        if order == BrickOrder::Morton {
            // Bricks that lie just beyond the grid have negative coordinates.
            numbers.par_sort_by_cached_key(|&number| morton_code(boundary.bricks[number].corner / 8 + 8, 16));
        }
        let mut places = vec![0; numbers.len()];
        (0..).zip(&numbers).for_each(|(place, &number)| places[number] = place);
        let cross = |number: usize| {
            dispatch!(Level::new(), _simd => {
                let (brick, mut inside, mut found) = (&boundary.bricks[number], [Mask::EMPTY; 8], [Mask::EMPTY; 8]);
                for steps in 0..8 {
                    if let Some(brick) = boundary.bricks.get(brick.neighbour(corner_of(steps))) {
                        (inside[steps], found[steps]) = (brick.inside, brick.found);
                    }
                }
                let (inside, found) = (Mask::corners(inside), Mask::corners(found));
                let (mut edges, mut any_found, mut any_unlike) = ([Mask::EMPTY; 3], Mask::EMPTY, Mask::EMPTY);
                for (axis, edges) in edges.iter_mut().enumerate() {
                    *edges = (inside[0] ^ inside[1 << axis]) & (found[0] | found[1 << axis]);
                }
                for corner in 0..8 {
                    any_found |= found[corner];
                    any_unlike |= inside[corner] ^ inside[0];
                }
                Crossed { brick, edges, cubes: any_found & any_unlike }
            })
        };
        Self { boundary, crossed: numbers.into_par_iter().map(cross).collect(), places }
    }

    /// The place of one of the 27 bricks around this one, if it exists.
    #[inline]
    fn place_of_neighbour(&self, brick: &Brick, step: IVec3) -> Option<usize> {
        self.places.get(brick.neighbour(step)).map(|&place| place as usize)
    }

    /// Voxels have this many faces, and a smooth mesh about as many.
    pub fn edges(&self) -> usize {
        self.crossed.iter().flat_map(|crossed| &crossed.edges).map(Mask::count).sum()
    }

    /// Concatenates what `make` gives for each few bricks. One batch is appended while the next is made, so the result
    /// is never held twice.
    fn collect<T: Send>(&self, expected: usize, make: impl Fn(&[Crossed]) -> Vec<T> + Sync) -> Vec<T> {
        let (mut all, mut ready) = (Vec::with_capacity(expected), Vec::<Vec<T>>::new());
        for crossed in self.crossed.chunks(64 * TASK).chain([&[][..]]) {
            let next = || crossed.par_chunks(TASK).map(&make).collect();
            ready = rayon::join(|| ready.into_iter().for_each(|mut part| all.append(&mut part)), next).1;
        }
        all
    }

    /// Finds the brick's place and the number of a cell that is given relative to `brick`, and lies in it or next to it.
    fn locate(&self, brick: &Brick, cell: IVec3) -> (usize, usize) {
        (self.place_of_neighbour(brick, cell >> 3).unwrap_or(0), number_of(cell))
    }

    /// The phase at each vertex.
    pub fn phases(&self, is_smooth: bool) -> Vec<u8> {
        self.collect(0, |crossed| {
            let mut phases = Vec::new();
            for crossed @ Crossed { brick, .. } in crossed {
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
        let points = self.collect(self.edges(), |crossed| {
            let mut points = Vec::new();
            for crossed @ Crossed { brick, .. } in crossed {
                crossed
                    .cubes
                    .each(|cell| points.push(grid.low + (brick.corner + place_of(cell) + 1).as_dvec3() * grid.cell));
            }
            points
        });
        let faces = self.collect(self.edges(), |crossed| {
            let mut faces = Vec::new();
            for crossed @ Crossed { brick, .. } in crossed {
                for (axis, edges) in crossed.edges.iter().enumerate() {
                    let (u, v) = (IVec3::AXES[(axis + 1) % 3], IVec3::AXES[(axis + 2) % 3]);
                    edges.each(|cell| {
                        let cubes = [u + v, v, IVec3::ZERO, u].map(|back| self.locate(brick, place_of(cell) - back));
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
        self.through(self.collect(self.edges(), |crossed| self.crossings(crossed, body, high)))
    }

    /// Something for each vertex of the marching cubes mesh, from its edge.
    pub fn of_edges<T: Send>(&self, make: impl Fn(CrossedEdge) -> T + Sync) -> Vec<T> {
        self.collect(self.edges(), |crossed| {
            let mut made = Vec::new();
            each_edge(crossed, |edge| made.push(make(edge)));
            made
        })
    }

    /// The marching cubes mesh through a point on each crossed edge.
    pub fn through(&self, points: Vec<DVec3>) -> Mesh {
        let numbering = Numbering::new(self.crossed.iter().flat_map(|crossed| crossed.edges).collect());
        let faces = self
            .collect(self.edges() * 3 / 2, |crossed| dispatch!(Level::new(), _simd => self.faces(crossed, &numbering)));
        Mesh { points, faces, normals: None }
    }

    /// The faces of a smooth mesh in these bricks' cubes.
    #[inline(always)]
    fn faces(&self, crossed: &[Crossed], numbering: &Numbering) -> Vec<Face> {
        // The vertex in each slot.
        let mut vertices = [Face::NONE; 4 * SLOTS];
        let (table, mut faces) = (&*SLOTTED_FACES, Vec::with_capacity(128 * TASK));
        for crossed in crossed.iter().filter(|crossed| !crossed.cubes.is_empty()) {
            let mut inside = [Mask::EMPTY; 8];
            for (steps, inside) in inside.iter_mut().enumerate() {
                let Some(place) = self.place_of_neighbour(crossed.brick, corner_of(steps)) else { continue };
                *inside = self.crossed[place].brick.inside;
                for axis in (0..3).filter(|axis| steps >> axis & 1 == 0) {
                    let (edges, shift) = (3 * place + axis, slot(axis, 8 * corner_of(steps)));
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
    fn crossings(&self, crossed: &[Crossed], body: &impl Body, high: DVec3) -> Vec<DVec3> {
        let (grid, mut edges) = (self.boundary.grid, Vec::with_capacity(128 * TASK));
        each_edge(crossed, |edge| edges.push(edge));
        let half_step = |edge: &CrossedEdge| {
            let along = |axis: usize| if edge.axis == axis { grid.cell / 2.0 } else { 0.0 };
            DVec3::new(along(0), along(1), along(2))
        };
        let middle = |edge: &CrossedEdge| grid.sample(edge.lower) + half_step(edge);
        let mut points = Vec::with_capacity(edges.len());
        for edges in edges.chunks(BISECTED) {
            let mut middles = Samples::of(edges, middle);
            let outward = Samples::of(edges, |edge| half_step(edge) * (f64::from(edge.is_lower_inside) - 0.5));
            bisect(body, &mut middles, &outward);
            points.extend(middles.iter());
        }
        // An edge that leaves the grid is crossed on a wall of the bounds instead.
        if crossed.iter().any(|Crossed { brick, .. }| !grid.holds(brick.corner) || !grid.holds(brick.corner + 8)) {
            for (point, edge) in points.iter_mut().zip(&edges) {
                if !grid.holds(edge.lower) || !grid.holds(edge.lower + IVec3::AXES[edge.axis]) {
                    *point = middle(edge).min(high.max(middle(edge) - 0.9 * half_step(edge)));
                }
            }
        }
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
