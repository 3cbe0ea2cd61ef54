//! Instances of a baked shape, whose geometry is held once.
//!
//! A surface only lists its transforms. Lines, points and patches are repeated as they are read.

use std::sync::Arc;

use glam::DAffine3;

use super::{Cloud, ColoredPoint, Drawing, LineSource, Lines, PointSource, Points, Polylines, Shape, Surface};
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

impl LineSource for Repeated<Polylines> {
    fn blocks(&self) -> usize {
        self.count()
    }

    fn block(&self, index: usize) -> Option<Polylines> {
        let ((block, instances), mut lines) = (self.part(index), Polylines::default());
        for instance in instances {
            for (run, style) in block.runs() {
                lines.style = style;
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

impl Shape {
    /// Either all of the instances mirror, or none does. A filled drawing leaves its plane, so it becomes faces and lines.
    pub(super) fn instanced(self, instances: &[DAffine3], progress: &Progress) -> Vec<Self> {
        let size = self.size();
        match self {
            Self::Surface(surface) => {
                // The mirroring is moved into the mesh, so that every instance has the same winding.
                let mirrors = instances.iter().any(|instance| instance.matrix3.determinant() < 0.0);
                let unmirror = DAffine3::from_scale(glam::DVec3::new(if mirrors { -1.0 } else { 1.0 }, 1.0, 1.0));
                let nested = |&outer: &DAffine3| {
                    let inner = surface.instances.iter().map(move |&inner| outer * inner);
                    inner.chain(surface.instances.is_empty().then_some(outer))
                };
                let instances = instances.iter().flat_map(nested).map(|instance| instance * unmirror).collect();
                let (mesh, material) = (surface.mesh.transformed(&unmirror), surface.material.transformed(&unmirror));
                vec![Self::Surface(Surface { mesh, material, instances, ..surface })]
            }
            Self::Drawing(drawing) => {
                let faces = drawing.fill.map(|_| Self::Surface(drawing.faces()).instanced(instances, progress));
                let lines = drawing.pen.and_then(|_| {
                    let blocks = (0..drawing.lines.blocks()).map(|index| drawing.lines.block(index)).collect();
                    Lines::measure(Arc::new(Repeated::new(blocks, size, instances)), usize::MAX, progress).ok()
                });
                let strokes = lines.map(|lines| {
                    Self::Drawing(Drawing { lines, fill: None, palette: drawing.pen_palette().into(), ..drawing })
                });
                faces.into_iter().flatten().chain(strokes).collect()
            }
            Self::Cloud(Cloud { points, material }) => {
                let source = Repeated::new(
                    (0..points.source.blocks()).map(|index| points.source.block(index)).collect(),
                    size,
                    instances,
                );
                let points = Points::measure(Arc::new(source), material.color, points.spacing_under(instances));
                vec![Self::Cloud(Cloud { points, material })]
            }
            Self::Patches(patches) => vec![Self::Patches(patches.instanced(instances.into()))],
            // These have no place in the scene, so there is one however many instances there are.
            Self::Heights(_) | Self::Text(_) => vec![self],
            // A scene with instances is in space, where a canvas is baked as a surface.
            Self::Canvas(_) => Vec::new(),
        }
    }
}
