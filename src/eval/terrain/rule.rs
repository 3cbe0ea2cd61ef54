//! The displacement of a new vertex from where interpolation puts it. Lattices and nets share this rule.
//!
//! The vertex rises by a random amount in proportion to its edge, vertically or along the normal. It may also drift
//! sideways. Drift is softly clamped to a share of the space that the faces around it leave, so it never folds them.

use glam::DVec3;

use crate::eval::roughness::RoughnessField;
use crate::ir::{Displace, Distribution, Method, Terrain};
use crate::random::{Key, Sampler};

pub struct DisplacementRule {
    pub roughness: RoughnessField,
    pub hurst: f64,
    pub drift: f64,
    pub along_normal: bool,
    pub method: Method,
    /// Whether [`Self::displace`] reads a point's [`Neighbourhood`], which is costly to measure.
    pub needs_neighbourhood: bool,
    pub sampler: Sampler,
}

/// What the faces around a new point say about its move: which way is up, and how far it may go sideways.
#[derive(Debug, Clone, Copy)]
pub struct Neighbourhood {
    /// The sum of their normals.
    pub normal: DVec3,
    /// The least altitude of a triangle at any of their corners; 0 if one of them is folded.
    pub clearance: f64,
}

impl Neighbourhood {
    pub const UNBOUNDED: Self = Self { normal: DVec3::ZERO, clearance: f64::INFINITY };

    pub fn with(self, other: Self) -> Self {
        Self { normal: self.normal + other.normal, clearance: self.clearance.min(other.clearance) }
    }
}

/// A point that is about to be made.
pub struct NewPoint {
    pub key: Key,
    /// Where the mean of its neighbours puts it.
    pub mean: DVec3,
    /// What cubic interpolation adds to the mean.
    pub bend: DVec3,
    /// Of the edge that it splits.
    pub length: f64,
    pub neighbourhood: Neighbourhood,
}

impl DisplacementRule {
    pub fn new(terrain: &Terrain, distribution: Distribution) -> Self {
        let along_normal = terrain.displace == Displace::Normal;
        let bends_in_plan = terrain.method == Method::Smooth && !terrain.pins.is_empty();
        Self {
            roughness: RoughnessField::new(&terrain.roughness),
            hurst: terrain.hurst,
            drift: terrain.drift,
            along_normal,
            method: terrain.method,
            needs_neighbourhood: terrain.drift > 0.0 || along_normal || bends_in_plan,
            sampler: Sampler::new(distribution),
        }
    }

    /// The same rule without random displacement.
    pub fn calm(terrain: &Terrain) -> Self {
        Self { roughness: RoughnessField::uniform(0.0), drift: 0.0, ..Self::new(terrain, Distribution::Uniform) }
    }

    /// The rule for a lattice that starts this many levels above this one's, and has no drift.
    pub fn coarser(&self, levels: u32) -> Self {
        let mut roughness = self.roughness.clone();
        roughness.scale *= libm::exp2(-f64::from(levels) * (1.0 - self.hurst));
        Self { roughness, drift: 0.0, needs_neighbourhood: false, sampler: self.sampler.clone(), ..*self }
    }

    /// The standard deviation of a displacement at `level`, as a share of its edge, before the local factor of the
    /// roughness. The first split is level 1.
    pub fn amplitude(&self, level: u32) -> f64 {
        self.roughness.scale * libm::exp2((f64::from(level) - 1.0) * (1.0 - self.hurst))
    }

    /// Lengths are measured from above if points move vertically, so that a steep edge is no rougher than a level one.
    #[inline]
    fn measured(&self, vector: DVec3) -> DVec3 {
        if self.along_normal { vector } else { vector.with_z(0.0) }
    }

    #[inline]
    pub fn length(&self, a: DVec3, b: DVec3) -> f64 {
        self.measured(b - a).length()
    }

    /// What one face with these corners gives to the points on its edges.
    pub fn neighbourhood<const N: usize>(&self, corners: [DVec3; N]) -> Neighbourhood {
        let edges: [DVec3; N] = std::array::from_fn(|index| self.measured(corners[(index + 1) % N] - corners[index]));
        let turns: [DVec3; N] = std::array::from_fn(|index| edges[index].cross(edges[(index + 1) % N]));
        let normal = turns.iter().sum::<DVec3>().normalize_or_zero();
        let altitude_squared = |index: usize| {
            let (a, b, height) = (edges[index], edges[(index + 1) % N], turns[index].dot(normal));
            if height > 0.0 {
                height * height / a.length_squared().max(b.length_squared()).max((a + b).length_squared())
            } else {
                0.0
            }
        };
        Neighbourhood { normal, clearance: (0..N).map(altitude_squared).fold(f64::INFINITY, f64::min).sqrt() }
    }

    /// The neighbourhood of a quadrilateral's centre. Its children's altitudes are half their parent's, and no
    /// neighbour moves after it, so they count double.
    pub fn neighbourhood_of_centre(&self, corners: [DVec3; 4], mids: [DVec3; 4], centre: DVec3) -> Neighbourhood {
        let child = |index: usize| self.neighbourhood([corners[index], mids[index], centre, mids[(index + 3) % 4]]);
        let neighbourhood = (0..4).map(child).fold(Neighbourhood::UNBOUNDED, Neighbourhood::with);
        Neighbourhood { clearance: 2.0 * neighbourhood.clearance, ..neighbourhood }
    }

    /// The mean that a quadrilateral's centre starts from, and the mean side of the quadrilateral.
    #[inline]
    pub fn centre(&self, corners: [DVec3; 4], mids: [DVec3; 4]) -> (DVec3, f64) {
        let [a, b, c, d] = if self.method == Method::Gaddis { corners } else { mids };
        let side = |index: usize| self.length(corners[index], corners[(index + 1) % 4]);
        (((a + c) + (b + d)) / 4.0, ((side(0) + side(2)) + (side(1) + side(3))) / 4.0)
    }

    #[inline]
    pub fn displace(&self, point: NewPoint, amplitude: f64) -> DVec3 {
        let rise = amplitude * point.length * self.sampler.at(point.key);
        if self.needs_neighbourhood {
            self.displace_within(&point, rise)
        } else {
            point.mean.with_z(point.mean.z + point.bend.z + rise)
        }
    }

    fn displace_within(&self, point: &NewPoint, rise: f64) -> DVec3 {
        let up = if self.along_normal { point.neighbourhood.normal.normalize_or(DVec3::Z) } else { DVec3::Z };
        let lift = point.bend.dot(up);
        let mut aside = point.bend - up * lift;
        if self.drift > 0.0 {
            let east = DVec3::Y.cross(up).normalize_or(DVec3::X);
            let [x, y] = [0, 1].map(|axis| self.sampler.at(point.key.with(axis)));
            aside += (east * x + up.cross(east) * y) * (self.drift * point.length);
        }
        // A fifth of the least altitude cannot fold a child even if all of its corners move toward each other.
        let most = point.neighbourhood.clearance / 5.0;
        let excess = aside.length_squared() / (most * most);
        let kept = if excess.is_finite() { 1.0 / (1.0 + excess * excess).sqrt().sqrt() } else { 0.0 };
        point.mean + aside * kept + up * (lift + rise)
    }
}
