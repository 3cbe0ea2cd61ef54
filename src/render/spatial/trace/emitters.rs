//! Faces that glow, as lights: a point on them is chosen in proportion to area and brightness.

use glam::{Vec2, Vec3, Vec3A};

use super::lights::LightSample;
use super::world::{Hit, Instance, Piece, Prototype, World};
use crate::geometry::{SurfacePoint, pick};
use crate::render::spatial::hit::Corners;
use crate::render::spatial::srgb;

/// Running sums of weights, from which one is chosen at random.
#[derive(Default)]
struct Distribution(Vec<f64>);

impl Distribution {
    fn total(&self) -> f64 {
        self.0.last().copied().unwrap_or(0.0)
    }

    fn push(&mut self, weight: f64) {
        self.0.push(self.total() + if weight.is_finite() { weight } else { 0.0 });
    }

    /// The number of the weight that `share` falls in, and how far into it.
    fn choose(&self, share: f32) -> (usize, f32) {
        let place = f64::from(share) * self.total();
        let number = self.0.partition_point(|&sum| sum <= place).min(self.0.len() - 1);
        let before = number.checked_sub(1).map_or(0.0, |before| self.0[before]);
        (number, ((place - before) / (self.0[number] - before)) as f32)
    }
}

pub struct Emitters {
    /// For each prototype, its glowing pieces by number, each with the areas of its triangles in the order of their ids.
    areas: Vec<Vec<(usize, Distribution)>>,
    /// Each instance of each of those, as its number and the piece's place in that list; and their powers.
    placed: Vec<(u32, u32)>,
    powers: Distribution,
}

impl Emitters {
    pub fn new(world: &World) -> Self {
        let glowing = |prototype: &Prototype| {
            let areas = |(number, piece): (usize, &Piece)| {
                let (mesh, mut areas) =
                    (piece.surface.as_ref().filter(|_| brightness(piece) > 0.0)?.mesh.whole(), Distribution::default());
                for id in 0..2 * mesh.faces.len() {
                    let is_triangle = id % 2 == 0 || mesh.faces[id / 2].is_quad();
                    areas.push(if is_triangle { twice_area(triangle(prototype, piece, id)).into() } else { 0.0 });
                }
                Some((number, areas))
            };
            prototype.pieces.iter().enumerate().filter_map(areas).collect()
        };
        let areas: Vec<Vec<_>> = world.prototypes.iter().map(glowing).collect();
        let (mut placed, mut powers) = (Vec::new(), Distribution::default());
        for (number, instance) in (0..).zip(&world.instances.leaves) {
            for (place, (piece, areas)) in (0..).zip(&areas[instance.prototype as usize]) {
                let piece = &world.prototypes[instance.prototype as usize].pieces[*piece];
                placed.push((number, place));
                powers.push(f64::from(brightness(piece) * instance.scale() * instance.scale()) * areas.total());
            }
        }
        Self { areas, placed, powers }
    }

    pub fn is_empty(&self) -> bool {
        self.powers.total() == 0.0
    }

    pub fn sample(&self, world: &World, point: Vec3A, square: Vec2, choice: f32) -> Option<LightSample> {
        let (chosen, _) = self.powers.choose(choice);
        let instance = &world.instances.leaves[self.placed[chosen].0 as usize];
        let (piece, areas) = &self.areas[instance.prototype as usize][self.placed[chosen].1 as usize];
        let prototype = &world.prototypes[instance.prototype as usize];
        let (piece, (id, within)) = (&prototype.pieces[*piece], areas.choose(square.x));
        let (corners, root, surface) = (triangle(prototype, piece, id), within.sqrt(), piece.surface.as_ref()?);
        let weights = Vec3::new(1.0 - root, root * square.y, root * (1.0 - square.y));
        let local = corners[0] * weights.x + corners[1] * weights.y + corners[2] * weights.z;
        let (direction, distance) =
            (instance.to_local().inverse().transform_point3a(local) - point).normalize_and_length();
        let density = Some(self.density_of(piece, instance, corners, direction, distance))
            .filter(|density| density.is_normal())?;
        let place = SurfacePoint {
            position: prototype.frame.leave(local),
            normal: (corners[1] - corners[0]).cross(corners[2] - corners[0]).as_dvec3(),
            color: Corners::new(surface, surface.mesh.whole(), id as u32).color(weights).into(),
        };
        let color = if piece.material.field.is_some() { piece.material.colors_at(&[place])[0] } else { place.color };
        let strength = piece.material.finish.optics().emit as f32 * piece.material.color[3];
        // The shadow ray stops short of the face itself.
        Some(LightSample {
            direction,
            distance: 0.999 * distance,
            weight: Vec3A::from(srgb::linear(color)) * strength / density,
            density,
        })
    }

    /// The density with which the point of a hit would be sampled from `distance` back along the ray.
    pub fn density(&self, world: &World, hit: &Hit, direction: Vec3A, distance: f32) -> f32 {
        let ((instance, prototype), piece) = (world.placed(hit), world.piece(hit));
        let corners = prototype.bvh.leaves[hit.packet as usize].lane(hit.lane as usize);
        if piece.surface.is_some() { self.density_of(piece, instance, corners, direction, distance) } else { 0.0 }
    }

    fn density_of(
        &self,
        piece: &Piece,
        instance: &Instance,
        corners: [Vec3A; 3],
        direction: Vec3A,
        distance: f32,
    ) -> f32 {
        let probability = f64::from(brightness(piece) * instance.scale() * instance.scale() * twice_area(corners))
            / self.powers.total();
        let to_world = instance.to_local().matrix3.inverse();
        let across = (to_world * (corners[1] - corners[0])).cross(to_world * (corners[2] - corners[0]));
        probability as f32 * distance * distance / (across.dot(direction).abs() / 2.0)
    }
}

/// A colour that varies is known only roughly, so no piece is taken for black.
fn brightness(piece: &Piece) -> f32 {
    let [red, green, blue, _] = piece.material.color;
    piece.material.finish.optics().emit as f32 * srgb::linear([red, green, blue]).max_element().max(0.02)
}

fn triangle(prototype: &Prototype, piece: &Piece, id: usize) -> [Vec3A; 3] {
    let Some(mesh) = piece.surface.as_ref().map(|surface| surface.mesh.whole()) else { return [Vec3A::ZERO; 3] };
    let face = mesh.faces[id / 2];
    pick(&mesh.points, face.half(usize::from(face.is_quad()) & id)).map(|point| prototype.frame.enter(point))
}

fn twice_area([a, b, c]: [Vec3A; 3]) -> f32 {
    (b - a).cross(c - a).length()
}
