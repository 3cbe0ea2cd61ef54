//! One interface to the two ways of subdividing.
//!
//! A quadrilateral or a grid is a [`Lattice`], which is regular and so can be tiled, windowed and streamed. Any other
//! mesh is a [`Net`].

use std::sync::Arc;

use super::cells::Cells;
use super::lattice::Lattice;
use super::net::Net;
use super::orient;
use super::rule::DisplacementRule;
use crate::diagnostic::{Code, Fault};
use crate::geometry::Bounds;
use crate::ir::{Pin, Terrain};
use crate::progress::Progress;
use crate::random::Key;
use crate::schema::FIX;

pub enum Topology {
    Lattice(Box<Lattice>),
    Net(Arc<Net>),
}

impl Topology {
    /// The subdivision of any initiator but an outline, which `island` builds.
    pub fn new(terrain: &Terrain, pins: &[Pin], rule: DisplacementRule, key: Key) -> Result<Self, Fault> {
        if !terrain.initiator.is_lattice() {
            let faces = terrain.initiator.faces();
            return Ok(Self::Net(Arc::new(Net::new(
                orient::oriented(terrain.initiator.points(), &faces)?,
                &faces,
                pins,
                rule,
                key,
            ))));
        }
        let lattice = Lattice::new(terrain, pins, rule, key);
        let Some(index) = lattice.wrap_conflict() else { return Ok(Self::Lattice(Box::new(lattice))) };
        let message = "with `wrap`, this midpoint is the same as one on the opposite edge, which is pinned elsewhere";
        Err(Fault::error(Code::ControlPoint, FIX, message, "pin only one of the two").item(index))
    }

    /// The cells that are shown at `level`.
    pub fn count(&self, level: u32) -> f64 {
        let deepest = level.min(crate::ir::MAX_TERRAIN_DEPTH);
        let cells = match self {
            Self::Lattice(lattice) => lattice.count(deepest),
            Self::Net(net) => net.first.mesh.faces.len() as f64 * libm::exp2(2.0 * f64::from(deepest)),
        };
        cells * libm::exp2(2.0 * f64::from(level - deepest))
    }

    /// The deepest level up to `depth` that shows no more than `cells`.
    pub fn deepest_within(&self, cells: f64, depth: u32) -> Option<u32> {
        (0..=depth).take_while(|&level| self.count(level) <= cells).last()
    }

    /// The lattice, if its cells are all alike in plan before any drift.
    pub fn regular(&self) -> Option<&Lattice> {
        if let Self::Lattice(lattice) = self {
            Some(&**lattice).filter(|lattice| lattice.tiles_the_plane)
        } else {
            None
        }
    }

    pub fn is_closed(&self) -> bool {
        matches!(self, Self::Net(net) if net.first.mesh.rim().is_empty())
    }

    /// Whether every face of the initiator faces up, so that the surface has one height at each place.
    pub fn looks_up(&self) -> bool {
        let Self::Net(net) = self else { return true };
        let first = &net.first;
        first.mesh.faces.iter().all(|face| face.normal(&first.mesh.points).z > 0.0)
    }

    /// All that is shown. A lattice comes with `border` more cells on each side.
    pub fn whole(&self, level: u32, border: i64, progress: &Progress) -> Cells {
        match self {
            Self::Lattice(lattice) => {
                progress.begin("subdividing", 1);
                Cells::grid(lattice, lattice.block(lattice.shown(level).grown(border), level), border)
            }
            Self::Net(net) => Cells::Faces(net.whole(level, progress)),
        }
    }

    /// Cells that include all those over `region`, seen from above; with `beyond`, also past a lattice's edge.
    pub fn cover(&self, region: Bounds, level: u32, beyond: bool) -> Option<Cells> {
        // Among slivers, the cells near one point multiply at each level, and so the search for it stops early.
        let most = if region.plan_size() == 0.0 { 20_000 } else { usize::MAX };
        match self {
            Self::Lattice(lattice) => Some(Cells::grid(lattice, lattice.cover(region, level, beyond, most)?, 1)),
            Self::Net(net) => Some(Cells::Faces(net.cover(region, level, most))),
        }
    }
}
