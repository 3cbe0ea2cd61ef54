//! Instances of a baked shape, whose geometry is held once.
//!
//! A surface only lists its transforms. Lines, points and patches are repeated as they are read.

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DMat3, DVec3};

use super::{
    ColoredPoint, Drawing, LineSource, Lines, Pen, PointCloud, PointSource, Points, Polylines, RunStyle, Shape, Surface,
};
use crate::progress::Progress;

/// About how many segments or points make a block.
const BLOCK: usize = 8192;

/// Each block of the original is repeated for a few instances at a time.
struct Repeated<T> {
    blocks: Vec<T>,
    instances: Vec<DAffine3>,
    together: usize,
}

impl<T> Repeated<T> {
    fn new(blocks: Vec<T>, size: usize, instances: &[DAffine3]) -> Self {
        Self {
            together: if blocks.len() == 1 { (BLOCK / size.max(1)).max(1) } else { 1 },
            blocks,
            instances: instances.into(),
        }
    }

    fn count(&self) -> usize {
        self.blocks.len() * self.instances.len().div_ceil(self.together)
    }

    fn part(&self, index: usize) -> (&T, impl Iterator<Item = &DAffine3>) {
        (
            &self.blocks[index % self.blocks.len()],
            self.instances.iter().skip(index / self.blocks.len() * self.together).take(self.together),
        )
    }
}

impl LineSource for (Repeated<Polylines>, Pen) {
    fn blocks(&self) -> usize {
        self.0.count()
    }

    fn block(&self, index: usize) -> Option<Polylines> {
        let ((block, instances), pen, mut lines) = (self.0.part(index), self.1, Polylines::default());
        for instance in instances {
            let widening = (pen.transformed(instance).width / pen.width) as f32;
            for (run, style) in block.runs() {
                lines.style = RunStyle { width: style.width * widening, ..style };
                lines.run(run.iter().map(|&point| instance.transform_point3(point)));
            }
        }
        Some(lines)
    }
}

impl PointSource for Repeated<Vec<ColoredPoint>> {
    fn blocks(&self) -> usize {
        self.count()
    }

    fn block(&self, index: usize) -> Vec<ColoredPoint> {
        let (block, instances) = self.part(index);
        instances
            .flat_map(|instance| block.iter().map(|&(point, color)| (instance.transform_point3(point), color)))
            .collect()
    }
}

/// A surface that is to stand in many places.
pub struct Prototype {
    pub surface: Surface,
    /// No instance of a surface may mirror, so those that do share a mirror image of it.
    mirrored: OnceLock<Surface>,
}

impl Prototype {
    const MIRROR: DAffine3 =
        DAffine3 { matrix3: DMat3::from_diagonal(DVec3::new(-1.0, 1.0, 1.0)), translation: DVec3::ZERO };

    pub fn new(surface: Surface) -> Self {
        Self { surface, mirrored: OnceLock::new() }
    }

    /// One surface for the instances that keep its handedness, and one for those that do not.
    pub fn at(&self, mut instances: Vec<DAffine3>) -> impl Iterator<Item = Surface> + use<> {
        let Surface { mesh, material, instances: inner, .. } = &self.surface;
        if !inner.is_empty() {
            instances = instances.iter().flat_map(|&outer| inner.iter().map(move |&inner| outer * inner)).collect();
        }
        let mirrors = instances.extract_if(.., |instance| instance.matrix3.determinant() < 0.0);
        let mirrors: Vec<DAffine3> = mirrors.map(|instance| instance * Self::MIRROR).collect();
        let mirrored = (!mirrors.is_empty()).then(|| {
            let image = self.mirrored.get_or_init(|| {
                let (mesh, material) =
                    (mesh.clone().transformed(&Self::MIRROR), material.clone().transformed(&Self::MIRROR));
                Surface { mesh, material, ..self.surface.with_instances(Vec::new()) }
            });
            image.with_instances(mirrors)
        });
        (!instances.is_empty()).then(|| self.surface.with_instances(instances)).into_iter().chain(mirrored)
    }
}

impl Surface {
    fn with_instances(&self, instances: Vec<DAffine3>) -> Self {
        let (mesh, material, vertex_colors) = (self.mesh.clone(), self.material.clone(), self.vertex_colors.clone());
        Self { mesh, material, vertex_colors, instances, ..*self }
    }
}

impl Shape {
    /// A filled drawing leaves its plane, so it becomes faces and lines.
    pub(super) fn instanced(self, instances: &[DAffine3], progress: &Progress) -> Vec<Self> {
        let size = self.size();
        match self {
            Self::Surface(surface) => Prototype::new(surface).at(instances.into()).map(Self::Surface).collect(),
            Self::Drawing(drawing) => {
                let faces = drawing.fill.map(|_| Self::Surface(drawing.faces()).instanced(instances, progress));
                let lines = drawing.pen.and_then(|pen| {
                    let blocks = (0..drawing.lines.blocks()).map(|index| drawing.lines.block(index)).collect();
                    Lines::measure(Arc::new((Repeated::new(blocks, size, instances), pen)), usize::MAX, progress).ok()
                });
                let strokes = lines.map(|lines| {
                    Self::Drawing(Drawing {
                        lines,
                        fill: None,
                        rings: None,
                        palette: drawing.pen_palette().into(),
                        ..drawing
                    })
                });
                faces.into_iter().flatten().chain(strokes).collect()
            }
            Self::PointCloud(PointCloud { points, material }) => {
                let source = Repeated::new(
                    (0..points.source.blocks()).map(|index| points.source.block(index)).collect(),
                    size,
                    instances,
                );
                let points = Points::measure(Arc::new(source), material.color, points.spacing_under(instances));
                vec![Self::PointCloud(PointCloud { points, material })]
            }
            Self::Volume(volume) => {
                instances.iter().map(|instance| Self::Volume(volume.transformed(instance))).collect()
            }
            Self::Patches(patches) => vec![Self::Patches(patches.instanced(instances.into()))],
            // These have no place in the scene, so there is one however many instances there are.
            Self::Heights(_) | Self::Text(_) => vec![self],
            // A scene with instances is in space, where these are baked as surfaces and lines.
            Self::Canvas(_) | Self::Figures(_) => Vec::new(),
        }
    }
}
