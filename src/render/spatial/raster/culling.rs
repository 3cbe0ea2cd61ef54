//! Culls the clusters of a large mesh's faces that lie beyond the picture, or that nearer faces hide.
//!
//! For occlusion culling, the clusters are drawn in a few passes, from the nearest range of depths to the farthest. Each
//! pass leaves out those that a hierarchical z-buffer of the earlier passes hides (Greene, Kass and Miller, 1993). The
//! test is conservative, so the picture is the same as if all had been drawn.

use glam::{DAffine3, DMat3, DVec2, DVec3, IVec2, Vec3};
use rayon::prelude::*;

use super::tiles::{FarthestSamples, SampleTarget, sortable};
use super::triangles::Rasterizer;
use crate::geometry::{Bounds, Face, Mesh};

/// The consecutive faces that are culled together.
pub const CLUSTER: usize = 32;
/// A mesh with fewer faces is not worth culling in parts.
const LARGE: usize = 1 << 16;
/// The clusters in one task.
const TASK: usize = 1 << 10;
/// Each pass reads the whole z-buffer, which pays only if it has a cluster to draw for every so many tiles.
const TILES_FOR_A_CLUSTER: usize = 16;
/// Fewer passes hide too little, so then all that is in view is drawn in one.
const MIN_PASSES: usize = 3;
const MAX_PASSES: usize = 12;
/// About the most values, each way, that a test reads from the hierarchical z-buffer.
const TEST_WIDTH: i32 = 6;

/// The bounds of a large mesh, and of each cluster of its faces.
pub struct Clusters {
    pub bounds: Bounds,
    /// Their lowest and highest corners, rounded outward. They are relative to `origin`, so that 32 bits are enough.
    corners: Vec<[Vec3; 2]>,
    origin: DVec3,
}

impl Clusters {
    /// Nothing if the mesh is small.
    pub fn of(mesh: &Mesh) -> Option<Self> {
        let origin = *mesh.points.first().filter(|_| mesh.faces.len() > LARGE)?;
        let of_face = |face: &Face| {
            let [a, b, c, d] = face.padded().map(|corner| mesh.points[corner as usize]);
            Bounds { low: a.min(b).min(c.min(d)), high: a.max(b).max(c.max(d)) }
        };
        let measure = |(corners, faces): (&mut [Vec3; 2], &[Face])| {
            let bounds = faces.iter().map(of_face).fold(Bounds::EMPTY, Bounds::union);
            let [low, high] = [bounds.low, bounds.high].map(|corner| (corner - origin).as_vec3());
            *corners = [low.map(f32::next_down), high.map(f32::next_up)];
            bounds
        };
        let mut corners = vec![[Vec3::ZERO; 2]; mesh.faces.len().div_ceil(CLUSTER)];
        let measured = corners.par_iter_mut().zip(mesh.faces.par_chunks(CLUSTER)).with_min_len(TASK).map(measure);
        Some(Self { bounds: measured.reduce(|| Bounds::EMPTY, Bounds::union), corners, origin })
    }
}

/// Where a cluster's faces may lie in the picture.
#[derive(Clone, Copy)]
struct Footprint {
    /// The first and the last tile each way.
    low: IVec2,
    high: IVec2,
    /// Their greatest nearness, as [`sortable`] gives it.
    nearest: u32,
}

impl<T: SampleTarget> Rasterizer<'_, T> {
    /// Calls `draw` for each pass, with a test for the numbers of the clusters that it is to draw.
    pub fn cull(&self, clusters: &Clusters, instance: &DAffine3, draw: impl Fn(&(dyn Fn(usize) -> bool + Sync))) {
        let turn @ DMat3 { x_axis, y_axis, z_axis } = self.view.axes.transpose() * instance.matrix3;
        let spread = DMat3::from_cols(x_axis.abs(), y_axis.abs(), z_axis.abs());
        let origin = self.view.relative(instance.transform_point3(clusters.origin));
        // A box round these corners, which is relative to the eye and along its axes.
        let relative = |[low, high]: [DVec3; 2]| {
            let (centre, half) = (origin + turn * (low + high) / 2.0, spread * (high - low) * 0.501);
            Bounds { low: centre - half, high: centre + half }
        };
        let of_cluster = |[low, high]: [Vec3; 2]| relative([low.as_dvec3(), high.as_dvec3()]);
        let tiles = self.tiles().element_product() as usize;
        let passes = (TILES_FOR_A_CLUSTER * clusters.corners.len() / tiles).min(MAX_PASSES);
        if passes < MIN_PASSES {
            return draw(&|cluster| self.footprint(of_cluster(clusters.corners[cluster])).is_some());
        }
        let whole = relative([clusters.bounds.low - clusters.origin, clusters.bounds.high - clusters.origin]);
        let front = whole.low.z.max(self.view.near.unwrap_or(f64::MIN));
        let rate = passes as f64 / (whole.high.z - front);
        let pass_of = |&corners| (((of_cluster(corners).low.z - front) * rate) as u8).min(passes as u8 - 1);
        let own_passes: Vec<u8> = clusters.corners.par_iter().with_min_len(TASK).map(pass_of).collect();
        for pass in (0..passes as u8).filter(|pass| own_passes.contains(pass)) {
            let drawn = if pass > 0 { self.target.farthest().map(DepthPyramid::new) } else { None };
            let may_show = |footprint| drawn.as_ref().is_none_or(|drawn| !drawn.hides(footprint));
            draw(&|cluster| {
                own_passes[cluster] == pass
                    && self.footprint(of_cluster(clusters.corners[cluster])).is_some_and(may_show)
            });
        }
    }

    /// The tiles each way.
    fn tiles(&self) -> IVec2 {
        (self.view.pixels / T::SIDE as f64).ceil().as_ivec2().max(IVec2::ONE)
    }

    /// That of a box which is relative to the eye. Nothing if it is out of view.
    #[inline]
    fn footprint(&self, relative @ Bounds { low, high }: Bounds) -> Option<Footprint> {
        let view = &self.view;
        // A cluster that the near plane cuts, or that is too large for 32 bits, may be anywhere.
        if view.near.is_some_and(|near| low.z <= near) || !(high - low).is_finite() {
            let whole = Footprint { low: IVec2::ZERO, high: self.tiles() - 1, nearest: u32::MAX };
            return (!view.misses(relative.corners())).then_some(whole);
        }
        let [near_low, near_high] = [view.flatten(low), view.flatten(high.with_z(low.z))];
        let [far_low, far_high] = [view.flatten(low.with_z(high.z)), view.flatten(high)];
        // The margins are for the rounding of corners and of interpolated depths to 32 bits.
        let (low, high) = (near_low.min(far_low).truncate() - 0.01, near_high.max(far_high).truncate() + 0.01);
        let nearest = view.nearer_by(near_low.z, self.bias) + 1e-5 * (near_low.z.abs() + far_low.z.abs());
        let tile = |place: DVec2| (place.min(view.pixels - 1.0).max(DVec2::ZERO) / T::SIDE as f64).as_ivec2();
        (high.min_element() >= 0.0 && low.cmple(view.pixels).all()).then(|| Footprint {
            low: tile(low),
            high: tile(high),
            nearest: sortable(nearest as f32),
        })
    }
}

/// A hierarchical z-buffer, from the finest level to the coarsest.
struct DepthPyramid(Vec<FarthestSamples>);

impl DepthPyramid {
    fn new(finest: FarthestSamples) -> Self {
        Self(std::iter::successors(Some(finest), Self::coarser).collect())
    }

    /// The level for squares of twice the side. Nothing once there is only one.
    fn coarser(finer: &FarthestSamples) -> Option<FarthestSamples> {
        let columns = finer.columns.div_ceil(2);
        let mut nearness = vec![u32::MAX; columns * (finer.nearness.len() / finer.columns).div_ceil(2)];
        for (number, row) in finer.nearness.chunks(finer.columns).enumerate() {
            for (farthest, pair) in nearness[number / 2 * columns..].iter_mut().zip(row.chunks(2)) {
                *farthest = pair[0].min(pair[pair.len() - 1]).min(*farthest);
            }
        }
        (finer.nearness.len() > 1).then_some(FarthestSamples { columns, nearness })
    }

    /// Whether every sample under a footprint is nearer than it. The level is chosen so that few values are read.
    #[inline]
    fn hides(&self, footprint: Footprint) -> bool {
        let level = ((footprint.high - footprint.low).max_element() / TEST_WIDTH * 2 + 1).ilog2();
        let (FarthestSamples { columns, nearness }, low, high): (_, IVec2, IVec2) =
            (&self.0[level as usize], footprint.low >> level, footprint.high >> level);
        (low.y as usize..high.y as usize + 1).all(|row| {
            nearness[row * columns..][low.x as usize..high.x as usize + 1].iter().all(|&at| at > footprint.nearest)
        })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;
    use std::sync::atomic::Ordering::Relaxed;

    use super::super::faces::Faces;
    use super::super::tiles::Tiles;
    use super::*;
    use crate::random::Key;
    use crate::render::spatial::projection::{Projection, axes_along};

    /// Clumps of triangles that fill a cube of side 2, far from the origin.
    fn thicket(centre: DVec3) -> Mesh {
        let random = |key: Key| DVec3::from([0, 1, 2].map(|axis| 2.0 * key.with(axis).uniform() - 1.0));
        let point = |index: u64| {
            centre + random(Key::new(1).with(index / (3 * CLUSTER as u64))) + 0.1 * random(Key::new(2).with(index))
        };
        let count = LARGE as u32 + 5;
        let faces = (0..count).map(|face| Face::from_slice(&[0, 1, 2].map(|corner| 3 * face + corner))).collect();
        Mesh { points: (0..3 * u64::from(count)).map(point).collect(), faces, normals: None }
    }

    /// Checks that culling changes no sample, and gives the share of the clusters that it draws.
    fn drawn_share<const ROWS: usize>(mesh: &Mesh, instance: &DAffine3, view: Projection) -> f64 {
        let (clusters, drawn) = (Clusters::of(mesh).unwrap(), AtomicUsize::new(0));
        let [all, culled] = [false, true].map(|culls| {
            let mut tiles = Tiles::<ROWS>::new(view.pixels.x as usize, view.pixels.y as usize);
            let raster = Rasterizer { view, target: &tiles.bands(), bias: 0.5 };
            let draw = |is_wanted: &(dyn Fn(usize) -> bool + Sync)| {
                let wanted = mesh.faces.chunks(CLUSTER).enumerate().filter(|&(cluster, _)| is_wanted(cluster));
                raster.faces(wanted.map(|(cluster, faces)| {
                    drawn.fetch_add(culls.into(), Relaxed);
                    let first_id = (2 * CLUSTER * cluster) as u32;
                    Faces { faces, points: &mesh.points, instance: Some(instance), first_id, skips_backs: false }
                }))
            };
            if culls {
                raster.cull(&clusters, instance, draw)
            } else {
                draw(&|_| true)
            }
            Vec::from_iter(tiles.words()[tiles.down(0)..].iter().copied().take(tiles.words().len() - 16))
        });
        assert!(all == culled && all.iter().any(|&word| word != 0));
        drawn.into_inner() as f64 / clusters.corners.len() as f64
    }

    #[test]
    fn hidden_clusters_are_left_out_and_no_sample_changes() {
        let centre = DVec3::new(3e6, -1e6, 5.0);
        let (mesh, axes) = (thicket(centre), axes_along(DVec3::new(2.0, 3.0, -1.0).normalize()));
        let instance = DAffine3::from_rotation_x(0.7) * DAffine3::from_scale(DVec3::new(1.0, 1.5, 0.8));
        // From outside, from inside, and without perspective.
        for (distance, near, scale) in [(6.0, Some(0.01), 150.0), (0.2, Some(0.01), 40.0), (6.0, None, 30.0)] {
            let eye = instance.transform_point3(centre) - axes.z_axis * distance;
            let pixels = DVec2::new(101.0, 75.0);
            let view = Projection { eye, axes, near, scale: DVec2::splat(scale), centre: pixels / 2.0, pixels };
            let shares = [drawn_share::<1>(&mesh, &instance, view), drawn_share::<4>(&mesh, &instance, view)];
            assert!(shares.iter().all(|&share| share < 0.85), "{shares:?}");
        }
    }
}
