//! A scene in space as flat shapes in the order in which they are painted, for vector pictures.

use glam::{DVec2, DVec3, Vec3, Vec4};
use rayon::prelude::*;

use super::cast::{self, Body, Member, numbered};
use super::depth::Level;
use super::ground::Sheet;
use super::light::{Lighting, Spot};
use super::strokes::{self, Strokes};
use super::{Pass, Set, hit, srgb};
use crate::geometry::{Bounds, Finish, Item, Rgba, Shape, Surface, SurfacePoint};
use crate::ir::{Ground, Stage};
use crate::progress::Progress;
use crate::render::{Image, trace};

/// The faces in one task.
const TASK: usize = 1 << 10;
/// In pixels, the widest face that is left out when its corners and its middle are hidden.
const SMALL: f64 = 8.0;
/// The bands of a graded sky, or of the ground in a haze.
const BANDS: usize = 96;

/// In pixels.
pub enum Mark<'a> {
    Facet {
        corners: Vec<DVec3>,
        color: [f32; 3],
    },
    Fill {
        rings: Vec<Vec<DVec3>>,
        color: Rgba,
    },
    Strokes(Box<Strokes<'a>>),
    /// What is made of points.
    Pixels(Image),
}

/// A mark with its item and its turn: first by the filled planes that it is in front of, and then by nearness.
struct Queued<'a> {
    item: usize,
    mark: Mark<'a>,
    turn: (usize, f64),
}

/// A point of a filled plane, and its normal on the eye's side.
type Plane = (DVec3, DVec3);

/// The sky and the ground; and then each other mark with the number of its item, from back to front.
pub fn marks<'a>(
    items: &'a [Item],
    stage: &'a Stage,
    grain: f64,
    progress: &'a Progress,
) -> (Vec<Mark<'a>>, Vec<(usize, Mark<'a>)>) {
    let set = Set::new(items, stage, progress);
    let view = &set.view;
    set.depths();
    let (mut fills, mut planes) = (Vec::new(), Vec::new());
    for (item, drawing) in numbered(items).filter_map(|(item, shape)| Some((item, shape.drawing()?))) {
        let (stretches, origin) = cast::fills(drawing, view, grain);
        for (color, rings) in stretches {
            fills.push((item, Mark::Fill { rings, color }));
            planes.push((origin, drawing.normal * drawing.normal.dot(view.toward_eye(origin)).signum()));
        }
    }
    let queue = |((item, mark), &(origin, _)): (_, &Plane)| Queued {
        item,
        mark,
        turn: (layer(origin, &planes), f64::INFINITY),
    };
    let mut queued: Vec<Queued> = fills.into_iter().zip(&planes).map(queue).collect();

    let faced = set.cast.members.iter().filter(|member| member.material.finish != Finish::Wire);
    let faced: Vec<_> = faced
        .filter_map(|member| {
            if let Body::Faces(surface, _) = member.body {
                Some((member, surface, set.outlines(surface)))
            } else {
                None
            }
        })
        .collect();
    let seen: Vec<DVec3> =
        faced.iter().flat_map(|(.., outlines)| outlines.iter().map(|outline| outline.middle)).collect();
    let lighting = Lighting::new(&set.cast, stage, &set.air, view, view, &seen);
    for (member, surface, outlines) in faced {
        queued.par_extend(
            outlines
                .into_par_iter()
                .chunks(TASK)
                .flat_map_iter(|outlines| set.facets(member, surface, outlines, &lighting, &planes)),
        );
    }
    queued.par_sort_by(|a, b| a.turn.0.cmp(&b.turn.0).then(a.turn.1.total_cmp(&b.turn.1)));
    let mut marks: Vec<_> = queued.into_iter().map(|queued| (queued.item, queued.mark)).collect();

    for (index, (item, shape)) in numbered(items).enumerate() {
        marks.extend(
            strokes::strokes(shape, view, set.depths(), grain).map(|strokes| (item, Mark::Strokes(Box::new(strokes)))),
        );
        if let Shape::Cloud(cloud) = shape {
            let mut image = if cloud.points.spacing.is_some() {
                set.shaded(Pass { only: Some(index), ..Pass::default() })
            } else {
                Image::blank(stage.size)
            };
            cloud.points.spacing.is_none().then(|| set.sprinkle(cloud, &mut image));
            marks.push((item, Mark::Pixels(image)));
        }
    }
    (set.backdrop(&lighting), marks)
}

fn layer(point: DVec3, planes: &[Plane]) -> usize {
    planes.iter().filter(|(origin, normal)| normal.dot(point - *origin) > 1e-9 * point.distance(*origin)).count()
}

struct Outline {
    face: usize,
    middle: DVec3,
    /// In the picture, with nearness as z.
    corners: Vec<DVec3>,
}

impl Set<'_> {
    /// The faces that may show.
    fn outlines(&self, surface: &Surface) -> Vec<Outline> {
        let (mesh, frame) = (surface.mesh.whole(), trace::frame(self.view.pixels, 2.0));
        let outline = |face: usize| {
            let instance = surface.instances.get(face / mesh.faces.len());
            let own = mesh.faces[face % mesh.faces.len()].corners().iter().map(|&corner| mesh.points[corner as usize]);
            let points: Vec<DVec3> =
                own.map(|point| instance.map_or(point, |instance| instance.transform_point3(point))).collect();
            let middle = if let [a, _, c, _] = points[..] { (a + c) / 2.0 } else { points.iter().sum::<DVec3>() / 3.0 };
            let shows = points.iter().chain([&middle]).any(|&point| self.shows(point));
            let side = |height: f64| self.view.toward_eye(middle.with_z(height)).z.signum();
            let above = trace::cut_ring(points, |point| {
                self.cast.ground.map_or(0.0, |height| (point.z - height) * side(height) - 1e-300)
            });
            let corners = trace::clipped_ring(self.view.polygon(above), frame)?;
            (shows || Bounds::of(corners.iter().copied()).plan_size() > SMALL).then_some(Outline {
                face,
                middle,
                corners,
            })
        };
        (0..surface.face_count()).into_par_iter().with_min_len(TASK).filter_map(outline).collect()
    }

    fn spot(&self, position: DVec3, normal: Vec3, facing: Vec3) -> Spot {
        Spot {
            position,
            normal,
            facing,
            to_eye: self.view.toward_eye(position).normalize_or(DVec3::Z).as_vec3(),
            openness: 1.0,
        }
    }

    fn veiled(&self, light: Vec3, point: DVec3) -> [f32; 3] {
        let veiled = self.air.veiled(light, point, &self.view);
        srgb::encoded(veiled.truncate() / veiled.w.max(1e-6))
    }

    fn facets(
        &self,
        member: &Member,
        surface: &Surface,
        outlines: Vec<Outline>,
        lighting: &Lighting,
        planes: &[Plane],
    ) -> Vec<Queued<'static>> {
        let hit = |outline: &Outline| {
            hit::on_face(
                surface,
                surface.mesh.whole(),
                2 * outline.face as u32,
                outline.middle,
                self.view.toward_eye(outline.middle),
            )
        };
        let hits: Vec<_> = outlines.iter().map(hit).collect();
        let points = hits.iter().map(|hit| SurfacePoint {
            position: hit.own_position,
            normal: hit.normal.as_dvec3(),
            color: hit.color.into(),
        });
        let colors = member.material.colors_at(&points.collect::<Vec<_>>());
        let queue = |((Outline { middle, corners, .. }, hit), color): ((Outline, hit::Hit), _)| {
            // By its far corner, a large face goes under the small ones that stand on it.
            let (far, sum) =
                corners.iter().fold((f64::INFINITY, 0.0), |(far, sum), corner| (far.min(corner.z), sum + corner.z));
            let turn = (layer(middle, planes), 0.99 * far + 0.01 * sum / corners.len() as f64);
            let light = lighting.shade(member.material.finish, color, &self.spot(middle, hit.normal, hit.facing));
            Queued { item: member.item, mark: Mark::Facet { corners, color: self.veiled(light, middle) }, turn }
        };
        outlines.into_iter().zip(hits).zip(colors).map(queue).collect()
    }

    /// The sky and the ground, as level bands. The camera never rolls, so the horizon is level too.
    fn backdrop(&self, lighting: &Lighting) -> Vec<Mark<'static>> {
        let (view, pixels) = (&self.view, self.view.pixels);
        let ground = self
            .stage
            .ground
            .zip(self.cast.ground)
            .map(|(ground, height)| (Sheet::new(Ground { waves: 0.0, ..ground }, None), Level::new(height, view)));
        let ground_at = |y: f64| {
            let (place, (sheet, level)) = (DVec2::new(pixels.x / 2.0, y), ground.as_ref()?);
            let point = view
                .unproject(place.extend(Some(level.at(place, view)).filter(|nearness| nearness.is_finite())?.into()));
            // Far aside, so that no shadow falls on the whole band.
            let spot = Spot { position: DVec3::splat(1e30), ..self.spot(point, Vec3::Z, Vec3::Z) };
            let look = sheet.look(spot, DVec2::AXES, place, 0.0, lighting, &self.air);
            Some(self.veiled(srgb::softened(look.body * look.passing + look.sheen), point))
        };
        let sky_at = |y: f64| {
            let sky: Vec4 = self.air.behind(DVec2::new(pixels.x / 2.0, y));
            (!self.stage.sky.is_empty()).then(|| srgb::encoded(sky.truncate() / sky.w.max(1e-6)))
        };
        let horizon = (1..pixels.y as usize)
            .find(|&y| ground_at(y as f64 - 0.5).is_some() != ground_at(y as f64 + 0.5).is_some());
        let mut edges: Vec<f64> = (0..=BANDS)
            .map(|band| (pixels.y * band as f64 / BANDS as f64).round())
            .chain(horizon.map(|y| y as f64))
            .collect();
        edges.sort_by(f64::total_cmp);
        let band = |ends: &[f64]| {
            let color = ground_at(ends[0].midpoint(ends[1])).or_else(|| sky_at(ends[0].midpoint(ends[1])))?;
            let corners = [(0.0, ends[0]), (pixels.x, ends[0]), (pixels.x, ends[1]), (0.0, ends[1])]
                .map(|(x, y)| DVec3::new(x, y, 0.0));
            Some(Mark::Facet { corners: corners.into(), color })
        };
        edges.windows(2).filter_map(band).collect()
    }
}
