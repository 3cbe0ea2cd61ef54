//! The meshes within a part, as instances or merged.
//!
//! An instance costs a transform, and a merged mesh costs its faces. So a use that stands many times is merged once,
//! and is then itself an instance. Of what is left, a mesh that stands often stays an instance, and the rest are
//! merged.

use glam::DAffine3;
use rustc_hash::FxHashMap;

use super::{Baked, BakedParts, Entry};
use crate::geometry::{Material, Mesh, Normals, Prototype, Surface, Target, bytes};
use crate::ir::Member;

/// An assembly that stands more than once is merged if it has no more faces than the first figure, or than the second
/// for each time that it stands, up to the third.
const MERGED_ASSEMBLY: [f64; 3] = [131_072.0, 1024.0, 4e6];
/// The instances of a mesh are merged if they come to no more faces than this. A file that has a node for each instance
/// gains more by it.
const MERGED_INSTANCES: usize = 4096;
const MERGED_NODES: usize = 131_072;

impl BakedParts {
    pub(super) fn surfaces(&self, member: &Member, target: Target) -> Vec<Surface> {
        let is_shared = |entry: &Entry| {
            let [least, for_each, most] = MERGED_ASSEMBLY;
            entry.instances > 1.0 && entry.size as f64 <= (for_each * entry.instances).clamp(least, most)
        };
        let surfaces = self.instances(std::slice::from_ref(member), &is_shared);
        // What the member shares with others must stay shared.
        if is_shared(self.entry(member)) {
            return surfaces;
        }
        merged(surfaces, if target.keeps_groups { MERGED_NODES } else { MERGED_INSTANCES })
    }

    /// Each mesh within these members, with its instances. An assembly that `is_whole` counts as its merged meshes.
    fn instances(&self, members: &[Member], is_whole: &dyn Fn(&Entry) -> bool) -> Vec<Surface> {
        let (mut found, mut places): (Vec<(Member, Vec<DAffine3>)>, _) = (Vec::new(), FxHashMap::default());
        self.walk(members, DAffine3::IDENTITY, |entry, member| {
            let is_divided = matches!(entry.content, Baked::Assembly(..)) && !is_whole(entry);
            if entry.has_surfaces && !is_divided {
                let place = *places.entry((member.part, member.tint)).or_insert(found.len());
                found.extend((place == found.len()).then(|| (*member, Vec::new())));
                found[place].1.push(member.transform);
            }
            entry.has_surfaces && is_divided
        });
        let mut surfaces = Vec::new();
        for (member, mut instances) in found {
            let prototypes = match &self.entry(&member).content {
                Baked::Small { surfaces, .. } => &surfaces[..],
                Baked::Assembly(assembly, whole) => whole.get_or_init(|| {
                    merged(self.instances(&assembly.members, &|_| false), usize::MAX)
                        .into_iter()
                        .map(Prototype::new)
                        .collect()
                }),
                Baked::Large(_) => &[],
            };
            for (index, prototype) in prototypes.iter().enumerate() {
                let instances =
                    if index + 1 < prototypes.len() { instances.clone() } else { std::mem::take(&mut instances) };
                surfaces.extend(prototype.at(instances).map(|mut surface| {
                    surface.material.color = member.color().unwrap_or(surface.material.color);
                    surface
                }));
            }
        }
        surfaces
    }
}

/// Merges the surfaces of no more than `most` faces that can share a material. Their colours go to their vertices.
fn merged(surfaces: Vec<Surface>, most: usize) -> Vec<Surface> {
    // A solid texture is read in its own mesh's coordinates, and of sheets in one plane the later must show.
    let is_level = |surface: &Surface| {
        surface.is_sheet && surface.instances.iter().all(|at| at.x_axis.z == 0.0 && at.y_axis.z == 0.0)
    };
    let (small, mut kept): (Vec<Surface>, Vec<Surface>) = surfaces.into_iter().partition(|surface| {
        surface.face_count() <= most && surface.material.field.is_none() && (most == usize::MAX || !is_level(surface))
    });
    let (mut classes, mut places): (Vec<Vec<Surface>>, _) = (Vec::new(), FxHashMap::default());
    for mut surface in small {
        surface.pen = surface.pen.map(|pen| pen.transformed(&surface.placements()[0]));
        let place = *places.entry(class(&surface)).or_insert(classes.len());
        classes.extend((place == classes.len()).then(Vec::new));
        classes[place].push(surface);
    }
    kept.extend(classes.iter().map(|class| joined(class)));
    kept
}

/// Equal for surfaces that differ only in their meshes and colours.
fn class(surface: &Surface) -> impl Eq + std::hash::Hash + use<> {
    let pen = surface.pen.map(|pen| (pen.color.map(f32::to_bits), pen.width.to_bits(), pen.is_scaled));
    (surface.material.finish.key(), surface.material.color[3].to_bits(), pen, surface.mesh.normals().is_some())
}

/// One mesh of surfaces that differ only in colour.
fn joined(surfaces: &[Surface]) -> Surface {
    let (mut mesh, mut colors, mut vectors, mut normal_faces) = (Mesh::default(), Vec::new(), Vec::new(), Vec::new());
    let has_creases =
        surfaces.iter().any(|surface| surface.mesh.normals().is_some_and(|normals| normals.faces.is_some()));
    for surface in surfaces.iter().filter(|surface| surface.face_count() > 0) {
        let (all, first_point, first_normal) =
            (0..surface.face_count(), mesh.points.len() as u32, vectors.len() as u32);
        let faces = surface.faces(all.clone());
        mesh.faces.extend(faces.iter().map(|face| face.map(|corner| corner + first_point)));
        mesh.points.extend_from_slice(&surface.vertices(0..surface.vertex_count()));
        let own = surface.vertex_colors.iter().copied().cycle().chain(std::iter::repeat(bytes(surface.material.color)));
        colors.extend(own.take(surface.vertex_count()));
        if surface.normal_count() > 0 {
            vectors.extend_from_slice(&surface.normals(0..surface.normal_count()));
        }
        if has_creases {
            normal_faces.extend(
                surface.normal_faces(all).unwrap_or(faces).iter().map(|face| face.map(|corner| corner + first_normal)),
            );
        }
    }
    mesh.normals = (!vectors.is_empty()).then(|| Normals { vectors, faces: has_creases.then_some(normal_faces) });
    let (first, (mut material, vertex_colors)) = (&surfaces[0], Material::of_vertices(colors));
    (material.finish, material.color[3]) = (first.material.finish, first.material.color[3]);
    let [is_watertight, is_sheet] = [|surface: &Surface| surface.is_watertight, |surface: &Surface| surface.is_sheet]
        .map(|is| surfaces.iter().all(is));
    Surface {
        vertex_colors: vertex_colors.into(),
        pen: first.pen,
        is_watertight,
        is_sheet,
        ..Surface::new(mesh, material)
    }
}
