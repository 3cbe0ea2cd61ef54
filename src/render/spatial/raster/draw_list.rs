//! The draw list: the faces, points and opaque fills of a scene, and its rasterisation from any view.
//!
//! Each drawable owns a range of 32-bit ids, so a sample that stores a depth and an id can later be traced back to its
//! triangle (a visibility buffer). Instances are transformed as they are drawn, and skipped if their bounds miss the
//! view. The camera, the reflection and each shadow map all draw this one list.

use glam::{DAffine3, DVec2, DVec3};
use rayon::prelude::*;
use tiny_skia::{FillRule, Mask, Transform};

use super::culling::{CLUSTER, Clusters};
use super::faces::Faces;
use super::tiles::{SampleTarget, SampleWriter};
use super::triangles::{Rasterizer, SAMPLE_OFFSETS};
use crate::geometry::ColoredPoint;
use crate::geometry::palette::distinct;
use crate::geometry::{self, Bounds, Drawing, Finish, Item, Material, Mesh, PointCloud, Points, Rgba, Shape, Surface};
use crate::ir::color_of_bytes;
use crate::render::clip::{self, Fills};
use crate::render::spatial::camera::Shot;
use crate::render::spatial::projection::Projection;
use crate::render::spatial::{SPLAT, sheet_lift};

/// The faces in one task.
const TASK: usize = 1 << 12;

#[derive(Clone, Copy)]
pub enum DrawKind<'a> {
    /// A mesh. Each face of each instance has two ids, one for each triangle.
    Faces(&'a Surface, &'a Mesh),
    /// Points on a grid of this spacing, each drawn as a square. A point's id is its colour's place in the palette.
    Splats(&'a PointCloud, f64),
    /// An opaque fill. A ring's id is its colour's place in the palette.
    Fill(&'a Drawing),
}

/// Which of the drawables a pass is of.
#[derive(Clone, Copy, PartialEq)]
pub enum Layer {
    Opaque,
    Translucent,
    /// All but flat things, and those that let most of the light through.
    Shadows,
}

pub struct Drawable<'a> {
    pub kind: DrawKind<'a>,
    /// The place of its item, and of its shape among all shapes.
    pub item: usize,
    pub shape: usize,
    pub first_id: u32,
    pub material: Material,
    /// The colours of its points or rings, if they differ, in the order of their ids.
    palette: Vec<u32>,
    /// Of its mesh as that is stored.
    own_bounds: Bounds,
    /// Only a large mesh has them.
    clusters: Option<Clusters>,
}

pub struct DrawList<'a> {
    pub drawables: Vec<Drawable<'a>>,
    pub bounds: Bounds,
    /// The height of the ground.
    pub ground: Option<f64>,
}

/// Each shape with the index of its item.
pub fn numbered(items: &[Item]) -> impl Iterator<Item = (usize, &Shape)> {
    items.iter().enumerate().flat_map(|(index, item)| item.shapes.iter().map(move |shape| (index, shape)))
}

/// The most faces in a picture. Each takes two ids, and this leaves enough for any palettes.
pub const MAX_FACES: usize = 2_000_000_000;

fn packed([red, green, blue]: [u8; 3]) -> u32 {
    u32::from_le_bytes([red, green, blue, 0])
}

impl DrawKind<'_> {
    fn palette(self) -> Vec<u32> {
        match self {
            Self::Splats(cloud, _) if cloud.points.is_varied => {
                let of_block =
                    |block: Vec<ColoredPoint>| distinct(block.into_iter().map(|(_, color)| packed(color)).collect());
                distinct(cloud.points.blocks().flat_map_iter(of_block).collect())
            }
            Self::Fill(drawing) if !drawing.fill_palette().is_empty() => distinct(
                drawing.palette.iter().chain(&drawing.fill).map(|&color| packed(geometry::bytes(color))).collect(),
            ),
            _ => Vec::new(),
        }
    }
}

impl<'a> DrawList<'a> {
    /// The items have no more than [`MAX_FACES`].
    pub fn new(items: &'a [Item], shot: &Shot) -> Self {
        let (mut drawables, mut next) = (Vec::new(), 0u32);
        for (index, (item, shape)) in numbered(items).enumerate() {
            let (kind, material) = match shape {
                Shape::Surface(surface) => (DrawKind::Faces(surface, surface.mesh.whole()), surface.material.clone()),
                Shape::PointCloud(cloud @ PointCloud { points: Points { spacing: Some(spacing), .. }, .. }) => {
                    (DrawKind::Splats(cloud, *spacing), cloud.material.clone())
                }
                Shape::Drawing(drawing @ Drawing { fill: Some(fill), .. }) if fill[3] >= 1.0 => {
                    (DrawKind::Fill(drawing), Material::plain(*fill))
                }
                _ => continue,
            };
            let clusters = shape.surface().and_then(|surface| Clusters::of(surface.mesh.whole()));
            let own_bounds = match (&clusters, shape.surface()) {
                (Some(clusters), _) => clusters.bounds,
                (None, Some(surface)) => surface.mesh.bounds(),
                (None, None) => shape.bounds(),
            };
            let palette = kind.palette();
            let ids = shape.surface().map_or(palette.len().max(1), |surface| 2 * surface.face_count());
            drawables.push(Drawable {
                kind,
                item,
                shape: index,
                first_id: next,
                material,
                palette,
                own_bounds,
                clusters,
            });
            next += ids as u32;
        }
        Self { drawables, bounds: shot.bounds, ground: shot.ground }
    }

    /// The index of the drawable that owns an id.
    #[inline]
    pub fn drawable(&self, id: u32) -> usize {
        self.drawables.partition_point(|drawable| drawable.first_id <= id).saturating_sub(1)
    }

    /// Rasterises what belongs to `layer` into `target`.
    pub fn draw<T: SampleTarget>(&self, view: Projection, target: &T, layer: Layer) {
        let draw_one = |(index, drawable): (usize, &Drawable)| {
            let is_level = drawable.material.finish == Finish::Unlit && drawable.own_bounds.size().z == 0.0;
            let is_flat = is_level || matches!(drawable.kind, DrawKind::Fill(_));
            let is_lifted = is_flat || matches!(drawable.kind, DrawKind::Faces(surface, _) if surface.is_sheet);
            let bias = if is_lifted && layer != Layer::Shadows { sheet_lift(index) } else { 0.0 };
            let raster = Rasterizer { view, target, bias };
            let belongs = match layer {
                Layer::Shadows => !is_flat && (!drawable.is_translucent() || drawable.material.opacity() >= 0.5),
                _ => drawable.is_translucent() == (layer == Layer::Translucent),
            };
            match drawable.kind {
                _ if !belongs => {}
                DrawKind::Faces(surface, _) => drawable.draw_faces(surface, &raster),
                DrawKind::Splats(cloud, spacing) => cloud.points.blocks().for_each(|colored_points| {
                    let mut writer = target.writer();
                    for (point, color) in colored_points {
                        raster.splat(point, SPLAT * spacing, drawable.id_of(color), &mut writer);
                    }
                }),
                DrawKind::Fill(drawing) => cover(drawing, &view, T::ROWS, |color| {
                    let (id, mut writer) = (drawable.id_of(geometry::bytes(color)), target.writer());
                    move |column, row, nearness| writer.put(column, row, view.nearer_by(nearness, bias) as f32, id)
                }),
            }
        };
        self.drawables.par_iter().enumerate().for_each(draw_one);
    }
}

impl Drawable<'_> {
    pub fn is_translucent(&self) -> bool {
        matches!(self.kind, DrawKind::Faces(surface, _) if surface.is_translucent())
    }

    /// The colour of a point or a ring, from its id less the drawable's first.
    pub fn color(&self, id: u32) -> [f32; 3] {
        let unpacked = |color: &u32| color_of_bytes(color.to_le_bytes());
        let [red, green, blue, _] = self.palette.get(id as usize).map_or(self.material.color, unpacked);
        [red, green, blue]
    }

    /// The id of a point or a ring of this colour.
    fn id_of(&self, color: [u8; 3]) -> u32 {
        self.first_id + self.palette.partition_point(|&other| other < packed(color)) as u32
    }

    fn draw_faces<T: SampleTarget>(&self, surface: &Surface, raster: &Rasterizer<T>) {
        let (mesh, view) = (surface.mesh.whole(), &raster.view);
        let draw_instance = |(number, instance): (usize, &DAffine3)| {
            let relative = |point: DVec3| {
                view.relative(if surface.instances.is_empty() { point } else { instance.transform_point3(point) })
            };
            let reach = self.own_bounds.corners().map(relative);
            if view.misses(reach) {
                return;
            }
            // Back faces can be culled only if the mesh is seen whole. The near plane cuts it open, and so does the
            // ground in a mirrored view.
            let is_whole = view.axes.determinant() > 0.0
                && reach.iter().all(|corner| view.near.is_none_or(|near| corner.z > near));
            let skips_backs = surface.is_watertight && is_whole && !surface.is_translucent();
            let all = Faces {
                faces: &mesh.faces,
                points: &mesh.points,
                instance: Some(instance).filter(|_| !surface.instances.is_empty()),
                first_id: self.first_id + 2 * (number * mesh.faces.len()) as u32,
                skips_backs,
            };
            let draw = |is_wanted: &(dyn Fn(usize) -> bool + Sync)| {
                mesh.faces.par_chunks(TASK).enumerate().for_each(|(task, faces)| {
                    let clusters = (task * TASK / CLUSTER..).zip(faces.chunks(CLUSTER));
                    let wanted = clusters.filter(|&(cluster, _)| is_wanted(cluster));
                    raster.faces(wanted.map(|(cluster, faces)| Faces {
                        faces,
                        first_id: all.first_id + (2 * CLUSTER * cluster) as u32,
                        ..all
                    }))
                })
            };
            match &self.clusters {
                Some(clusters) => raster.cull(clusters, instance, draw),
                None => draw(&|_| true),
            }
        };
        surface.placements().par_iter().enumerate().for_each(draw_instance);
    }
}

/// A drawing's rings in the picture, in stretches of one colour, and a point of their plane.
pub fn fills(drawing: &Drawing, view: &Projection, tolerance: f64) -> (Fills, DVec3) {
    let origin = (0..drawing.lines.blocks()).find_map(|block| drawing.lines.block(block).points.first().copied());
    let seen = |run: Vec<DVec3>| clip::simplified(view.polygon(run), tolerance);
    (clip::fills(drawing, <[DVec3]>::to_vec, seen, clip::frame(view.pixels, 2.0)), origin.unwrap_or_default())
}

/// Visits the column, the row and the nearness of each sample that a drawing's fill covers. A pixel has `rows` samples.
/// Each task gets its own visitor, for the colour that it fills with.
///
/// The fill is scan converted in the picture, and its depth comes from its plane, so it needs no triangulation.
pub fn cover<V: FnMut(usize, usize, f64)>(
    drawing: &Drawing,
    view: &Projection,
    rows: usize,
    visitor: impl Fn(Rgba) -> V + Sync,
) {
    const BAND: usize = 256;
    let ((stretches, origin), width, height) =
        (fills(drawing, view, 0.3), view.pixels.x as usize, view.pixels.y as usize * rows);
    for (color, rings) in stretches {
        let (Some(path), bounds) =
            (clip::path(rings.iter().map(Vec::as_slice)), Bounds::of(rings.iter().flatten().copied()))
        else {
            continue;
        };
        let (left, right) = (bounds.low.x as usize, width.min(bounds.high.x as usize + 1));
        let (first, end) = (bounds.low.y as usize * rows, height.min((bounds.high.y as usize + 1) * rows));
        (first..end).into_par_iter().step_by(BAND).for_each(|top| {
            let Some(mut mask) = Mask::new((right.saturating_sub(left) * rows) as u32, BAND.min(end - top) as u32)
            else {
                return;
            };
            let to_mask =
                Transform::from_scale(rows as f32, rows as f32).post_translate(-((left * rows) as f32), -(top as f32));
            mask.fill_path(&path, FillRule::Winding, false, to_mask);
            let mut visit = visitor(color);
            for (row, line) in (top..).zip(mask.data().chunks(mask.width() as usize)) {
                let across = if rows == 1 { 0.5 } else { SAMPLE_OFFSETS[row & 3] };
                for column in
                    (left..right).filter(|column| line[(column - left) * rows + (across * rows as f64) as usize] > 0)
                {
                    let place = DVec2::new(column as f64 + across, (row as f64 + 0.5) / rows as f64);
                    visit(column, row, view.nearness_of_plane(origin, drawing.normal, place));
                }
            }
        });
    }
}
