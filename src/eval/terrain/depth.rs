//! Chooses a terrain's depth and tessellation.
//!
//! The scene may state a depth or a tolerance, and otherwise the level of detail gives a budget of faces. A stated
//! detail that passes the size limit is an error. One that is only finer than a picture can show is lowered for that
//! picture.

use super::land::Land;
use super::rule::DisplacementRule;
use super::topology::Topology;
use crate::diagnostic::{Code, Fault, words};
use crate::eval::{Context, SizeLimit};
use crate::geometry::{LevelOfDetail, Representation};
use crate::ir::{Detail, Initiator, MAX_TERRAIN_DEPTH, Paint, Patch};
use crate::progress::Progress;
use crate::random::Key;
use crate::schema::shared::detail_property;
use crate::schema::terrain::{DEPTH, TESSELLATE, WINDOW, initiator_property};

#[derive(Debug, Clone, Copy)]
pub struct Resolution {
    pub depth: u32,
    /// The faces that a patch is cut into, each way.
    pub cuts: u32,
    /// Without a stated detail, the depth that it would have but for the limit.
    pub wanted: u32,
}

impl Resolution {
    /// The resolution before a picture has lowered it.
    pub fn stated(land: &Land, context: Context) -> Result<Self, Fault> {
        let uncapped = LevelOfDetail { max_surface_faces: f64::INFINITY, ..*context.detail() };
        Self::choose(land, &uncapped, SizeLimit::new(context.limit.budget))
    }

    pub fn faces(self, land: &Land) -> f64 {
        land.topology.count(self.depth) * f64::from(self.cuts * self.cuts)
    }

    pub fn choose(land: &Land, wanted: &LevelOfDetail, limit: SizeLimit) -> Result<Self, Fault> {
        let terrain = land.terrain;
        let cuts = if terrain.patch == Patch::Flat { 1 } else { terrain.tessellate };
        let deepest_within =
            |faces: f64| land.topology.deepest_within(faces / f64::from(cuts * cuts), MAX_TERRAIN_DEPTH);
        let depth = match terrain.detail {
            Detail::Depth(depth) => depth,
            Detail::Tolerance(tolerance) => depth_for(land, tolerance),
            Detail::Visible => deepest_within(wanted.surface_faces.min(limit.share())).unwrap_or(0),
        };
        let unlimited = deepest_within(wanted.surface_faces).filter(|_| terrain.detail == Detail::Visible);
        let mut resolution = Self { depth, cuts, wanted: unlimited.unwrap_or(0) };
        if resolution.faces(land) > limit.left() {
            return Err(resolution.refusal(land, deepest_within(limit.left()), limit));
        }
        if depth > MAX_TERRAIN_DEPTH {
            let message = format!(
                "this needs a depth of {depth}, and coordinates can tell only {MAX_TERRAIN_DEPTH} levels apart"
            );
            return Err(Fault::error(
                Code::Limit,
                detail_property(terrain.detail, DEPTH),
                message,
                format!("write `depth: {MAX_TERRAIN_DEPTH}` or less"),
            ));
        }
        while resolution.faces(land) > wanted.max_surface_faces && (resolution.depth > 0 || resolution.cuts > 1) {
            resolution = if resolution.cuts > 1 {
                Self { cuts: resolution.cuts / 2, ..resolution }
            } else {
                Self { depth: resolution.depth - 1, ..resolution }
            };
        }
        Ok(resolution)
    }

    /// Refuses a terrain that is too large to be held in memory whole.
    pub fn require_memory(self, land: &Land, context: Context) -> Result<(), Fault> {
        let bytes_each = match land.terrain.patch {
            // Patches are made from the nodes as they are written.
            _ if context.wants(Representation::Patches) => 24.0 / f64::from(self.cuts * self.cuts),
            // A quadrilateral and its share of the points, or a triangle and what is left of the level before.
            Patch::Flat => 40.0,
            // Each point has a normal too.
            _ => 64.0,
        };
        let for_each_point = match (context.request.representation, &land.terrain.color) {
            // A picture projects it. Its colour needs a normal, and of the formats that stream, not all have colours.
            (Representation::Picture, _) => 16.0,
            (Representation::Model, Paint::Formula(_)) => 27.0,
            (Representation::Model, Paint::Natural) if !context.request.streams => 27.0,
            _ => 0.0,
        };
        let points_each = if land.terrain.initiator.is_lattice() { 1.0 } else { 0.5 };
        let limit = context.limit.holding(bytes_each + for_each_point * points_each);
        if self.faces(land) <= limit.left() {
            return Ok(());
        }
        let deepest = land.topology.deepest_within(limit.left() / f64::from(self.cuts * self.cuts), self.depth);
        let mut fault = self.refusal(land, deepest, limit);
        if context.wants(Representation::Model) && super::streamed::applies(land, self.depth) {
            fault.help += "; or write .obj, .ply or .stl, which do not hold it in memory";
        }
        Err(fault)
    }

    /// The error for too many faces, blamed on the property that could most usefully be lowered.
    fn refusal(self, land: &Land, deepest: Option<u32>, limit: SizeLimit) -> Fault {
        let terrain = land.terrain;
        let (cells, amount) = (land.topology.count(self.depth), format!("{} faces", words::count(self.faces(land))));
        let (cuts, blamed) = ((limit.left() / cells).sqrt().floor(), detail_property(terrain.detail, DEPTH));
        match deepest {
            Some(depth) => {
                let or_fewer_cuts =
                    if cells <= limit.left() { format!(" or `tessellate: {cuts}`") } else { String::new() };
                let fault =
                    limit.refusal(blamed, &amount, &format!("`depth: {depth}`{or_fewer_cuts} is the most that fits"));
                fault.fix((blamed == DEPTH.name).then_some(depth))
            }
            None if cells <= limit.left() => limit
                .refusal(TESSELLATE, &amount, &format!("`tessellate: {cuts}` is the most that fits"))
                .fix(Some(cuts)),
            None if terrain.window.is_some() => limit.refusal(WINDOW, &amount, "use a smaller window"),
            None => limit.refusal(initiator_property(&terrain.initiator), &amount, "start from fewer faces"),
        }
    }
}

/// The least depth at which the longest edge is within `tolerance`. Random displacement is left out, so every seed and
/// every tile gets the same depth. The first levels of pins are not, since they can stretch an edge a long way.
fn depth_for(land: &Land, tolerance: f64) -> u32 {
    let terrain = land.terrain;
    let longest_at = |level: u32| match (&land.topology, &terrain.initiator) {
        (Topology::Net(net), Initiator::Outline(_)) => net.first.longest_edge_in_plan(),
        _ => {
            let whole = crate::ir::Terrain { window: None, ..terrain.clone() };
            let calm = Topology::new(&whole, &whole.pins, DisplacementRule::calm(&whole), Key::new(0));
            let mesh = calm.map(|calm| calm.whole(level, 0, &Progress::default()).into_faces()).unwrap_or_default();
            let edges = mesh.faces.iter().flat_map(|face| face.edges());
            edges.map(|[a, b]| mesh.points[a as usize].distance(mesh.points[b as usize])).fold(0.0, f64::max)
        }
    };
    let levels_below = |longest: f64| libm::log2(longest / tolerance * (1.0 - 1e-9)).ceil().clamp(0.0, 2000.0) as u32;
    let (plain, pinned) =
        (levels_below(longest_at(0)), terrain.pins.iter().map(|pin| pin.site.level).max().unwrap_or(0));
    match pinned.min(plain).min(if terrain.initiator.points().len() < 4096 { 4 } else { 0 }) {
        0 => plain,
        level => level + levels_below(longest_at(level)),
    }
}
