//! One shape in many places, with its geometry held once.

use glam::DAffine3;

use super::{Cloud, Dot, Drawing, LineSource, Lines, Patches, PointSource, Polylines, Shape, Surface, patch};
use crate::progress::Progress;

/// About how many segments or points make a block.
const BLOCK: usize = 8192;

/// Each block of the original is repeated for a few copies at a time.
struct Repeated<T> {
    blocks: Vec<T>,
    copies: Vec<DAffine3>,
    together: usize,
}

impl<T> Repeated<T> {
    fn new(blocks: Vec<T>, size: usize, copies: &[DAffine3]) -> Self {
        Self {
            together: if blocks.len() == 1 { (BLOCK / size.max(1)).max(1) } else { 1 },
            blocks,
            copies: copies.into(),
        }
    }

    fn count(&self) -> usize {
        self.blocks.len() * self.copies.len().div_ceil(self.together)
    }

    fn part(&self, index: usize) -> (&T, impl Iterator<Item = &DAffine3>) {
        (
            &self.blocks[index % self.blocks.len()],
            self.copies.iter().skip(index / self.blocks.len() * self.together).take(self.together),
        )
    }
}

impl LineSource for Repeated<Polylines> {
    fn blocks(&self) -> usize {
        self.count()
    }

    fn block(&self, index: usize) -> Option<Polylines> {
        let ((block, copies), mut lines) = (self.part(index), Polylines::default());
        for copy in copies {
            for (run, style) in block.runs() {
                lines.style = style;
                lines.run(run.iter().map(|&point| copy.transform_point3(point)));
            }
        }
        Some(lines)
    }
}

impl PointSource for Repeated<Vec<Dot>> {
    fn blocks(&self) -> usize {
        self.count()
    }

    fn block(&self, index: usize) -> Vec<Dot> {
        let (block, copies) = self.part(index);
        copies.flat_map(|copy| block.iter().map(|&(point, color)| (copy.transform_point3(point), color))).collect()
    }
}

impl Shape {
    /// The segments, faces or points in it.
    pub fn size(&self) -> usize {
        match self {
            Self::Drawing(drawing) => drawing.lines.segments,
            Self::Surface(surface) => surface.face_count(),
            Self::Cloud(cloud) => cloud.count,
            Self::Patches(patches) => patches.count,
            Self::Canvas(_) | Self::Heights(_) | Self::Text(_) => 0,
        }
    }

    /// Either all of the copies mirror, or none does. A filled drawing becomes faces and lines, as it leaves its plane.
    pub fn copied(self, copies: &[DAffine3], progress: &Progress) -> Vec<Self> {
        let (size, mirrors) = (self.size(), copies.iter().any(|copy| copy.matrix3.determinant() < 0.0));
        match self {
            Self::Surface(surface) => {
                let unmirror = DAffine3::from_scale(glam::DVec3::new(if mirrors { -1.0 } else { 1.0 }, 1.0, 1.0));
                let mesh = surface.mesh.transformed(&unmirror);
                vec![Self::Surface(Surface {
                    mesh,
                    instances: copies.iter().map(|&copy| copy * unmirror).collect(),
                    ..surface
                })]
            }
            Self::Drawing(drawing) => {
                let faces = drawing.fill.map(|_| Self::Surface(drawing.faces()).copied(copies, progress));
                let source = Repeated::new(
                    (0..drawing.lines.blocks()).map(|index| drawing.lines.block(index)).collect(),
                    size,
                    copies,
                );
                let lines =
                    Lines::measure(Box::new(source), usize::MAX, progress).ok().filter(|_| drawing.pen.is_some());
                let strokes = lines.map(|lines| {
                    Self::Drawing(Drawing { lines, fill: None, inks: drawing.pen_inks().into(), ..drawing })
                });
                faces.into_iter().flatten().chain(strokes).collect()
            }
            Self::Cloud(cloud) => {
                let source = Repeated::new(
                    (0..cloud.source.blocks()).map(|index| cloud.source.block(index)).collect(),
                    size,
                    copies,
                );
                let widest = copies
                    .iter()
                    .flat_map(|copy| [copy.x_axis, copy.y_axis, copy.z_axis])
                    .map(|axis| axis.length())
                    .fold(0.0, f64::max);
                vec![Self::Cloud(Cloud::measure(
                    Box::new(source),
                    cloud.material,
                    cloud.spacing.map(|spacing| spacing * widest),
                ))]
            }
            Self::Patches(patches) => {
                let copies = copies.to_vec();
                vec![Self::Patches(Patches::new(size * copies.len(), move |index| {
                    let placed = patches
                        .get(index % size)
                        .map(|row| row.map(|point| copies[index / size].transform_point3(point)));
                    if mirrors { patch::transposed(placed) } else { placed }
                }))]
            }
            Self::Canvas(_) | Self::Heights(_) | Self::Text(_) => Vec::new(),
        }
    }
}
