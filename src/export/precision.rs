//! Finds whether a format's numbers are too coarse for a shape.
//!
//! A 32-bit float has seven digits, which a small object far from the origin uses up on its position. What matters is
//! the error against the length of an edge, so a sample of edges is rounded and compared.

use glam::DVec3;

use crate::diagnostic::{Code, Fault, PropertyName, words};
use crate::geometry::{Item, Shape};

/// The places in a shape that are sampled, and the faces or segments at each.
const PLACES: usize = 6;
const AT_EACH: usize = 64;

pub fn to_single(point: DVec3) -> DVec3 {
    point.as_vec3().as_dvec3()
}

/// Some of a shape's edges. Points have none, and get one that is as long as they are apart.
pub fn sample_edges(shape: &Shape) -> Vec<[DVec3; 2]> {
    let spread = |count: usize| (0..count).step_by(count / PLACES + 1);
    match shape {
        Shape::Surface(surface) => {
            // A use that is one instance may be one of 100,000, and each is sampled.
            let (count, at_each) = (surface.face_count(), if surface.instances.len() == 1 { 2 } else { AT_EACH });
            let triangles =
                spread(count).flat_map(|first| surface.triangles(first..count.min(first + at_each)).into_owned());
            triangles.flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]).collect()
        }
        Shape::Drawing(drawing) => {
            let of_block =
                |index| drawing.lines.block(index).pairs().take(AT_EACH).map(|(ends, _)| ends).collect::<Vec<_>>();
            spread(drawing.lines.blocks()).flat_map(of_block).collect()
        }
        Shape::PointCloud(cloud) if cloud.points.count > 1 => {
            let bounds = cloud.points.bounds;
            let step = cloud.points.spacing.map_or(bounds.size() / 1000.0, DVec3::splat);
            [bounds.low, bounds.high].map(|corner| [corner, corner + step]).into()
        }
        _ => Vec::new(),
    }
}

/// Whether rounding changes more than a few edges by a tenth of their length.
pub fn is_distorted(edges: &[[DVec3; 2]], round: impl Fn(DVec3) -> DVec3) -> bool {
    let changes = |&&[a, b]: &&[DVec3; 2]| {
        let is_only_rounding = a.distance(b) < 1e-15 * a.length();
        !is_only_rounding && (round(b) - round(a)).distance(b - a) > 0.1 * a.distance(b)
    };
    200 * edges.iter().filter(changes).count() > edges.len()
}

/// A warning if rounding distorts any of the item's shapes. `numbers` says whose they are.
pub fn warning(item: &Item, round: fn(DVec3) -> DVec3, numbers: &str) -> Option<Fault> {
    item.shapes.iter().any(|shape| is_distorted(&sample_edges(shape), round)).then(|| {
        let (centre, size) = (item.bounds().centre(), item.bounds().size().length());
        let remedy = match centre.length() > size {
            true => format!("move it from {} to the origin with `at`", words::point(&centre.to_array())),
            false => "give it less detail or a larger `scale`".into(),
        };
        let message = format!("this has details that are too small for {numbers}, and loses its shape there");
        Fault::warning(
            Code::Precision,
            PropertyName::BLOCK,
            message,
            format!("{remedy}; .obj and .ply keep every digit"),
        )
    })
}
