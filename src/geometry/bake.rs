//! Bakes a scene graph into shapes in the scene's coordinates.
//!
//! Transforms are applied to the geometry, in place where nothing else shares it. Instances of a mesh stay instances.
//! This is also where geometry takes the form that its reader needs: a polygon is a ring to fill in a flat picture, and
//! triangles anywhere else.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::parts::BakedParts;
use super::{
    Canvas, Content, DisplayList, Drawing, Figure, FillRule, Finish, Geometry, Item, Lines, Material, Node, Patches,
    Pen, PointCloud, Polylines, Representation, Rgba, Shape, Style, Surface, triangulation,
};
use crate::ir::Member;
use crate::progress::Progress;

/// What the shapes are for.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub representation: Representation,
    /// Whether all of the scene lies in the xy plane, and is seen from above.
    pub is_flat: bool,
    /// What shows through a canvas that is drawn as a surface.
    pub background: Rgba,
    /// Whether the members of groups stay items of their own.
    pub keeps_groups: bool,
    /// The factor for widths that are stated in pixels. It is below 1 in a draft, which has fewer of them.
    pub pen_scale: f64,
    pub parts: &'a Arc<BakedParts>,
    pub progress: &'a Progress,
}

impl Node {
    /// Its shapes, in the order in which they are drawn.
    pub fn bake(self, target: Target) -> Vec<Shape> {
        self.bake_within(DAffine3::IDENTITY, target)
    }

    /// One item with this name; and after it, if the target keeps groups, one for each named member within.
    pub fn into_items(self, name: &str, target: Target) -> Vec<Item> {
        let mut items = Vec::new();
        match self.content {
            Content::Part(part, _) => {
                target.parts.add_items(name, &Member::new(part, self.transform), 0, target, &mut items)
            }
            _ => items.push(Item { name: name.into(), depth: 0, shapes: self.bake(target) }),
        }
        items
    }

    pub(super) fn bake_within(self, outer: DAffine3, target: Target) -> Vec<Shape> {
        let transform = compose(outer, self.transform);
        match self.content {
            Content::Shape(geometry, style) => {
                target.shapes(*geometry, style, transform).into_iter().filter_map(|shape| target.keep(shape)).collect()
            }
            Content::Group(children) => {
                children.into_iter().flat_map(|child| child.bake_within(transform, target)).collect()
            }
            Content::Part(part, _) => target.parts.shapes(&Member::new(part, transform), target),
            Content::Instances(_, instances) if instances.is_empty() => Vec::new(),
            Content::Instances(prototype, mut instances) => {
                instances.iter_mut().for_each(|instance| *instance = compose(transform, *instance));
                let shapes = Arc::unwrap_or_clone(prototype).bake(target);
                shapes.into_iter().flat_map(|shape| shape.instanced(&instances, target.progress)).collect()
            }
        }
    }
}

/// Most transforms are the identity. Skipping those also keeps the signs of zeros, which binary files record.
pub(super) fn compose(outer: DAffine3, inner: DAffine3) -> DAffine3 {
    if outer == DAffine3::IDENTITY {
        inner
    } else if inner == DAffine3::IDENTITY {
        outer
    } else {
        outer * inner
    }
}

impl<'a> Target<'a> {
    /// For an object that is made into another: it keeps all that a picture would have of it.
    pub fn for_reshaping(is_flat: bool, parts: &'a Arc<BakedParts>, progress: &'a Progress) -> Self {
        let (representation, background) = (Representation::Picture, [0.0; 4]);
        Self { representation, is_flat, background, keeps_groups: false, pen_scale: 1.0, parts, progress }
    }

    pub(super) fn is_flat_picture(self) -> bool {
        self.is_flat && self.representation == Representation::Picture
    }

    fn shapes(self, geometry: Geometry, style: Style, transform: DAffine3) -> Vec<Shape> {
        let Style { material, stroke: pen, fill, palette } = style;
        let pen = pen.map(|pen| {
            if pen.is_scaled { pen.transformed(&transform) } else { Pen { width: pen.width * self.pen_scale, ..pen } }
        });
        let normal = transform.x_axis.cross(transform.y_axis).normalize_or(DVec3::Z);
        let drawing = |lines: Lines| Drawing { lines, pen, fill, rings: None, normal, palette: palette.clone() };
        let shape = match geometry {
            Geometry::Lines(lines) => lines.transformed(&transform, self.progress).map(drawing).map(Shape::Drawing),
            Geometry::FilledRuns(runs, rings) => {
                let [runs, rings] = [runs, rings].map(|lines| lines.transformed(&transform, self.progress));
                runs.map(|runs| Shape::Drawing(Drawing { rings, ..drawing(runs) }))
            }
            Geometry::Rings(mut rings, rule) => {
                if transform != DAffine3::IDENTITY {
                    Arc::make_mut(&mut rings)
                        .points
                        .iter_mut()
                        .for_each(|point| *point = transform.transform_point3(*point));
                }
                if self.is_flat_picture() {
                    let figure =
                        Figure::new(Arc::unwrap_or_clone(rings), fill.map(|fill| (fill, rule)), pen, Vec::new());
                    return vec![Shape::Figures(DisplayList::measure(Arc::new(figure)))];
                }
                let faces = fill.and_then(|color| self.sheet(&rings, rule, Material { color, ..material }));
                let outline = pen.and_then(|_| Lines::measure(rings, usize::MAX, self.progress).ok());
                let outline = outline.map(|lines| Shape::Drawing(Drawing { fill: None, ..drawing(lines) }));
                return faces.into_iter().chain(outline).collect();
            }
            Geometry::Outlines(lines) => {
                let outlines = lines.transformed(&transform, self.progress).map(drawing);
                return outlines.map(|outlines| self.faces_and_outlines(outlines, material.finish)).unwrap_or_default();
            }
            Geometry::Polygons(polygons) => {
                let mut polygons = Arc::unwrap_or_clone(polygons);
                polygons.transform(&transform);
                if self.is_flat_picture() {
                    let rings = Lines::measure(Arc::new(polygons), usize::MAX, self.progress).ok();
                    rings.map(|rings| Shape::Drawing(Drawing { pen: None, ..drawing(rings) }))
                } else {
                    let (mesh, numbers) = polygons.into_mesh();
                    let mut surface =
                        Surface { pen, ..Surface::with_palette(mesh, &numbers, &palette, fill.unwrap_or_default()) };
                    surface.material.finish = material.finish;
                    Some(Shape::Surface(surface))
                }
            }
            Geometry::Mesh { mesh, vertex_colors, is_watertight } => {
                let (mesh, material) = (mesh.transformed(&transform), material.transformed(&transform));
                Some(Shape::Surface(Surface {
                    mesh,
                    material,
                    vertex_colors: vertex_colors.into(),
                    pen,
                    instances: Vec::new(),
                    is_watertight,
                    is_sheet: false,
                }))
            }
            Geometry::Points(points) => {
                let points = points.transformed(&transform, material.color);
                Some(Shape::PointCloud(PointCloud { points, material: material.transformed(&transform) }))
            }
            Geometry::Canvas(painter, cells) => {
                Some(self.canvas(Canvas { placed: transform, painter }, cells, material))
            }
            Geometry::Volume(volume) => Some(Shape::Volume(volume.transformed(&transform))),
            Geometry::Patches(patches) => Some(Shape::Patches(patches.instanced(vec![transform]))),
            Geometry::Heights(map) => Some(Shape::Heights(map)),
            Geometry::Text(text) => Some(Shape::Text(text)),
        };
        Vec::from_iter(shape)
    }

    /// The faces inside some rings. Nothing if they enclose no area.
    fn sheet(self, rings: &Polylines, rule: FillRule, material: Material) -> Option<Shape> {
        let mesh = Some(triangulation::filled(rings, rule)).filter(|mesh| !mesh.faces.is_empty())?;
        let finish = if self.is_flat { Finish::Unlit } else { material.finish };
        Some(Shape::Surface(Surface { is_sheet: true, ..Surface::new(mesh, Material { finish, ..material }) }))
    }

    fn canvas(self, canvas: Canvas, cells: usize, material: Material) -> Shape {
        if self.is_flat {
            Shape::Canvas(canvas)
        } else {
            Shape::Surface(canvas.into_surface(cells, material, self.background))
        }
    }

    /// A model holds both the faces and their outlines. A picture in space draws the outlines only if they have a
    /// stroke, and leaves those of a wire drawing to the surface, which hides the ones behind it.
    fn faces_and_outlines(self, outlines: Drawing, finish: Finish) -> Vec<Shape> {
        if self.is_flat_picture() {
            return vec![Shape::Drawing(outlines)];
        }
        let mut faces = Surface { pen: outlines.pen.filter(|_| finish == Finish::Wire), ..outlines.faces() };
        faces.material.finish = finish;
        let outlines = match self.representation {
            Representation::Picture if outlines.pen.is_none() || finish == Finish::Wire => None,
            Representation::Picture => Some(Drawing { fill: None, palette: Vec::new(), ..outlines }),
            // The faces are the fill, so the outlines keep only its colour.
            _ => {
                let pen = outlines.pen.or(outlines.fill.map(|color| Pen { color, width: 1.0, is_scaled: false }));
                Some(Drawing { pen, fill: None, ..outlines })
            }
        };
        [Shape::Surface(faces)].into_iter().chain(outlines.map(Shape::Drawing)).collect()
    }

    /// The shape as the representation holds it, if it does.
    fn keep(self, shape: Shape) -> Option<Shape> {
        match (self.representation, shape) {
            (Representation::Patches, Shape::Surface(surface)) => Some(Shape::Patches(Patches::of_faces(surface.mesh))),
            (Representation::Patches | Representation::Faces, Shape::Drawing(_)) => None,
            (_, shape) => Some(shape),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Face, Mesh};

    fn triangle(transform: DAffine3) -> Node {
        let mesh =
            Mesh { points: vec![DVec3::ZERO, DVec3::X, DVec3::Y], faces: vec![Face::triangle(0, 1, 2)], normals: None };
        Node::shape(
            transform,
            Geometry::Mesh { mesh: Arc::new(mesh), vertex_colors: Vec::new(), is_watertight: false },
            Style::default(),
        )
    }

    fn along_x(distances: &[f64]) -> Vec<DAffine3> {
        distances.iter().map(|&x| DAffine3::from_translation(DVec3::X * x)).collect()
    }

    #[test]
    fn nested_instances_multiply_share_one_mesh_and_keep_their_fronts_in_a_mirror() {
        let instances = |transform, prototype, at: &[f64]| Node {
            transform,
            content: Content::Instances(Arc::new(prototype), along_x(at)),
        };
        let pair = instances(DAffine3::IDENTITY, triangle(DAffine3::from_scale(DVec3::splat(2.0))), &[0.0, 10.0]);
        let mirror = DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0));
        let graph = Node::group(along_x(&[0.5])[0], vec![instances(mirror, pair, &[100.0, 200.0, 300.0])]);
        let target = Target {
            representation: Representation::Model,
            is_flat: false,
            background: [0.0; 4],
            keeps_groups: false,
            pen_scale: 1.0,
            parts: &Arc::default(),
            progress: &Progress::default(),
        };
        let [Shape::Surface(surface)] = &graph.bake(target)[..] else { unreachable!() };
        assert_eq!((surface.mesh.face_count(), surface.face_count()), (1, 6));
        let triangles = surface.triangles(0..6);
        let corners: Vec<f64> = triangles.iter().map(|corners| corners[0].x).collect();
        assert_eq!(corners, [-99.5, -109.5, -199.5, -209.5, -299.5, -309.5]);
        assert!(triangles.iter().all(|[a, b, c]| (b - a).cross(c - a) == DVec3::Z * 4.0));
    }
}
