//! Binary STL: each triangle by itself, with its normal, in the scene's own axes.
//!
//! STL has no colours, lines or instances, so every instance is written out in full.

use std::io;

use super::{Job, Sink, Specification, precision, stream};
use crate::geometry::{self, Representation, Shape, Surface};

pub const STL: Specification = Specification {
    holds_only: "an .stl file holds only faces",
    streams: true,
    is_binary: true,
    prepare: |item| Vec::from_iter(precision::warning(item, precision::to_single, "STL's 32-bit numbers")),
    ..Specification::new("stl", "Binary STL: triangles", Some(Representation::Faces), write)
};

fn write(job: Job, out: &mut Sink) -> io::Result<()> {
    let surfaces = || geometry::shapes(job.items).filter_map(Shape::surface);
    let count = u32::try_from(surfaces().map(Surface::triangle_count).sum::<usize>())
        .map_err(|_| io::Error::other("STL cannot count so many triangles"))?;
    // A header that began with "solid" would be taken for the text form.
    write!(out, "{:80}", "frac")?;
    out.write_all(&count.to_le_bytes())?;
    for surface in surfaces() {
        stream::ranges(surface.face_count(), surface.mesh.block_size().faces, job.progress, out, |faces, bytes| {
            for &[a, b, c] in &*surface.triangles(faces) {
                for vector in [(b - a).cross(c - a).normalize_or_zero(), a, b, c] {
                    bytes.extend_from_slice(vector.as_vec3().to_array().map(f32::to_le_bytes).as_flattened());
                }
                bytes.extend([0, 0]);
            }
        })?;
    }
    Ok(())
}
