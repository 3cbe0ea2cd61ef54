//! A scene in space as flat shapes, for vector pictures.
//!
//! Faces are shaded once each, and sorted from back to front (the painter's algorithm). A depth map removes small
//! hidden faces and the hidden parts of lines, which keeps the file small. Faces are never split, so ones that pass
//! through each other can be in the wrong order.

use glam::{DVec2, DVec3, Vec3, Vec4};
use rayon::prelude::*;

use super::depth::PlaneDepth;
use super::draw_list::{self, DrawKind, Drawable, numbered};
use super::ground::GroundPlane;
use super::lighting::{Lighting, ShadingPoint};
use super::{Pass, Renderer, strokes};
use crate::geometry::{Bounds, Finish, Item, Rgba, Shape, Surface, SurfacePoint};
use crate::ir::{Ground, Stage};
use crate::progress::Progress;
use crate::render::flat::Strokes;
use crate::render::spatial::{hit, srgb};
use crate::render::{Image, clip};

/// The faces in one task.
const TASK: usize = 1 << 10;
/// In pixels, the widest face that is left out when its corners and its middle are hidden.
const SMALL: f64 = 8.0;
/// The most planes that level sheets add to the sorting, each of which costs a test for every face.
const MOST_PLANES: usize = 64;
/// The bands of a graded sky, or of the ground in a haze.
const BANDS: usize = 96;

/// One element of a vector picture, in pixels.
pub enum Primitive<'a> {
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

/// A primitive with its item and its place in the order: first by how many filled planes it is in front of, and then by
/// nearness.
struct Queued<'a> {
    item: usize,
    primitive: Primitive<'a>,
    sort_key: (usize, f64),
}

/// A point of a filled plane, and its normal on the eye's side.
type Plane = (DVec3, DVec3);

/// The sky and the ground; and then each other primitive with the number of its item, from back to front.
pub fn primitives<'a>(
    items: &'a [Item],
    stage: &'a Stage,
    tolerance: f64,
    progress: &'a Progress,
) -> (Vec<Primitive<'a>>, Vec<(usize, Primitive<'a>)>) {
    let renderer = Renderer::new(items, stage, progress);
    let view = &renderer.view;
    renderer.depths();
    let (mut fills, mut planes) = (Vec::new(), Vec::new());
    for (item, drawing) in numbered(items).filter_map(|(item, shape)| Some((item, shape.drawing()?))) {
        let (stretches, origin) = draw_list::fills(drawing, view, tolerance);
        for (color, rings) in stretches {
            fills.push((item, Primitive::Fill { rings, color }));
            planes.push((origin, drawing.normal * drawing.normal.dot(view.toward_eye(origin)).signum()));
        }
    }
    let faced = renderer.draw_list.drawables.iter().filter(|drawable| drawable.material.finish != Finish::Wire);
    let faced: Vec<_> = faced
        .filter_map(|drawable| {
            if let DrawKind::Faces(surface, _) = drawable.kind {
                Some((drawable, surface, renderer.outlines(surface)))
            } else {
                None
            }
        })
        .collect();
    // A level sheet is sorted as a fill is, so that of two in one plane the later shows.
    for height in faced.iter().filter_map(|(_, surface, _)| level_of(surface)) {
        let origin = DVec3::Z * height;
        let plane = (origin, DVec3::Z * view.toward_eye(origin).z.signum());
        planes.extend((planes.len() < MOST_PLANES && !planes.contains(&plane)).then_some(plane));
    }
    let queue = |((item, primitive), &(origin, _)): (_, &Plane)| Queued {
        item,
        primitive,
        sort_key: (layer(origin, &planes), f64::INFINITY),
    };
    let mut queued: Vec<Queued> = fills.into_iter().zip(&planes).map(queue).collect();
    let seen: Vec<DVec3> =
        faced.iter().flat_map(|(.., outlines)| outlines.iter().map(|outline| outline.middle)).collect();
    let lighting = Lighting::new(&renderer.draw_list, stage, &renderer.atmosphere, view, view, &seen);
    for (drawable, surface, outlines) in faced {
        let is_plane = level_of(surface).is_some_and(|height| planes.iter().any(|plane| plane.0 == DVec3::Z * height));
        queued.par_extend(
            outlines
                .into_par_iter()
                .chunks(TASK)
                .flat_map_iter(|outlines| renderer.facets(drawable, surface, outlines, &lighting, &planes))
                .map(|facet| Queued {
                    sort_key: (facet.sort_key.0, if is_plane { f64::INFINITY } else { facet.sort_key.1 }),
                    ..facet
                }),
        );
    }
    queued.par_sort_by(|a, b| a.sort_key.0.cmp(&b.sort_key.0).then(a.sort_key.1.total_cmp(&b.sort_key.1)));
    let mut primitives: Vec<_> = queued.into_iter().map(|queued| (queued.item, queued.primitive)).collect();

    for (index, (item, shape)) in numbered(items).enumerate() {
        primitives.extend(
            strokes::strokes(shape, view, renderer.depths(), tolerance)
                .map(|strokes| (item, Primitive::Strokes(Box::new(strokes)))),
        );
        if let Shape::PointCloud(cloud) = shape {
            let mut image = if cloud.points.spacing.is_some() {
                renderer.shaded(Pass { only: Some(index), ..Pass::default() })
            } else {
                Image::blank(stage.size)
            };
            cloud.points.spacing.is_none().then(|| renderer.draw_density(cloud, &mut image));
            primitives.push((item, Primitive::Pixels(image)));
        }
    }
    (renderer.backdrop(&lighting), primitives)
}

/// The z of a flat drawing that lies level.
fn level_of(surface: &Surface) -> Option<f64> {
    surface.is_sheet.then(|| surface.bounds()).filter(|bounds| bounds.size().z == 0.0).map(|bounds| bounds.low.z)
}

/// How many of the planes a point is in front of.
fn layer(point: DVec3, planes: &[Plane]) -> usize {
    planes.iter().filter(|(origin, normal)| normal.dot(point - *origin) > 1e-9 * point.distance(*origin)).count()
}

struct Outline {
    face: usize,
    middle: DVec3,
    /// In the picture, with nearness as z.
    corners: Vec<DVec3>,
}

impl Renderer<'_> {
    /// The faces that may show, clipped to the ground and the picture.
    fn outlines(&self, surface: &Surface) -> Vec<Outline> {
        let (mesh, frame) = (surface.mesh.whole(), clip::frame(self.view.pixels, 2.0));
        // Of the faces that lie on the ground, only a flat drawing's show.
        let clearance = if surface.is_sheet { 0.0 } else { 1e-300 };
        let outline = |face: usize| {
            let instance = surface.instances.get(face / mesh.faces.len());
            let own = mesh.faces[face % mesh.faces.len()].corners().iter().map(|&corner| mesh.points[corner as usize]);
            let points: Vec<DVec3> =
                own.map(|point| instance.map_or(point, |instance| instance.transform_point3(point))).collect();
            let middle = if let [a, _, c, _] = points[..] { (a + c) / 2.0 } else { points.iter().sum::<DVec3>() / 3.0 };
            let shows = points.iter().chain([&middle]).any(|&point| self.shows(point));
            let side = |height: f64| self.view.toward_eye(middle.with_z(height)).z.signum();
            let above = clip::cut_ring(points, |point| {
                self.draw_list.ground.map_or(0.0, |height| (point.z - height) * side(height) - clearance)
            });
            let corners = clip::clipped_ring(self.view.polygon(above), frame)?;
            (shows || Bounds::of(corners.iter().copied()).plan_size() > SMALL).then_some(Outline {
                face,
                middle,
                corners,
            })
        };
        (0..surface.face_count()).into_par_iter().with_min_len(TASK).filter_map(outline).collect()
    }

    fn shading_point(&self, position: DVec3, normal: Vec3, face_normal: Vec3) -> ShadingPoint {
        ShadingPoint {
            position,
            normal,
            face_normal,
            to_eye: self.view.toward_eye(position).normalize_or(DVec3::Z).as_vec3(),
            sky_visibility: 1.0,
        }
    }

    fn through_haze(&self, light: Vec3, point: DVec3) -> [f32; 3] {
        let hazy = self.atmosphere.through_haze(light, point, &self.view);
        srgb::encoded(hazy.truncate() / hazy.w.max(1e-6))
    }

    /// Shades each face at its middle.
    fn facets(
        &self,
        drawable: &Drawable,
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
        let colors = drawable.material.colors_at(&points.collect::<Vec<_>>());
        let queue = |((Outline { middle, corners, .. }, hit), color): ((Outline, hit::Hit), _)| {
            // By its far corner, a large face goes under the small ones that stand on it.
            let (far, sum) =
                corners.iter().fold((f64::INFINITY, 0.0), |(far, sum), corner| (far.min(corner.z), sum + corner.z));
            let sort_key = (layer(middle, planes), 0.99 * far + 0.01 * sum / corners.len() as f64);
            let light = lighting.shade(
                drawable.material.finish,
                color,
                &self.shading_point(middle, hit.normal, hit.face_normal),
            );
            let color @ [red, green, blue] = self.through_haze(light, middle);
            // The outline that hides a facet's seams would show as a line on a translucent one.
            let primitive = match surface.is_translucent() {
                true => Primitive::Fill { rings: vec![corners], color: [red, green, blue, surface.material.opacity()] },
                false => Primitive::Facet { corners, color },
            };
            Queued { item: drawable.item, primitive, sort_key }
        };
        outlines.into_iter().zip(hits).zip(colors).map(queue).collect()
    }

    /// The sky and the ground, as level bands. The camera never rolls, so the horizon is level too.
    fn backdrop(&self, lighting: &Lighting) -> Vec<Primitive<'static>> {
        let (view, pixels) = (&self.view, self.view.pixels);
        let ground = self.stage.ground.zip(self.draw_list.ground).map(|(ground, height)| {
            (GroundPlane::new(Ground { waves: 0.0, ..ground }, None), PlaneDepth::new(height, view))
        });
        let ground_at = |y: f64| {
            let (place, (ground_plane, level)) = (DVec2::new(pixels.x / 2.0, y), ground.as_ref()?);
            let point = view
                .unproject(place.extend(Some(level.at(place, view)).filter(|nearness| nearness.is_finite())?.into()));
            // Far aside, so that no shadow falls on the whole band.
            let shading_point =
                ShadingPoint { position: DVec3::splat(1e30), ..self.shading_point(point, Vec3::Z, Vec3::Z) };
            let shading = ground_plane.shade(shading_point, DVec2::AXES, place, 0.0, lighting, &self.atmosphere);
            Some(self.through_haze(
                self.atmosphere.tone_map.apply(shading.diffuse * shading.transmittance + shading.specular),
                point,
            ))
        };
        let sky_at = |y: f64| {
            let sky: Vec4 = self.atmosphere.behind(DVec2::new(pixels.x / 2.0, y));
            self.stage.has_sky().then(|| srgb::encoded(sky.truncate() / sky.w.max(1e-6)))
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
            Some(Primitive::Facet { corners: corners.into(), color })
        };
        edges.windows(2).filter_map(band).collect()
    }
}
