//! The properties that every object takes, whatever its kind.
//!
//! They place the object in the scene, fuse it, and choose its random values.

use glam::DVec3;

use super::takes::*;
use super::{Range, properties};
use crate::ir::Distribution;

/// The largest seed: every whole number up to here is exact in an expression.
pub const MAX_SEED: u64 = (1 << 53) - 1;
/// The n in `random: table(n)`.
pub const TABLE_SIZE: Range = Range::whole(2, 1_000_000);

properties! {
    PLACEMENT;
    /// Where the object's origin is moved to.
    AT: DVec3 = POINT.default("(0, 0, 0)").known_as(&["position", "translate", "move", "origin", "center"]);
    /// Degrees about z, or `(x, y, z)` about each axis in turn.
    ROTATE: DVec3 = ANGLES.default("0").known_as(&["rotation"]);
    /// One factor, or one for each axis.
    SCALE: DVec3 = FACTORS.default("1").known_as(&["size", "zoom"]);
    /// Any transform, which acts before `scale`.
    TRANSFORM: Option<Transform> = ONE_TRANSFORM.optional("rotate(30) * move(1, 0)").known_as(&["matrix"]);
    /// Hides it. Other objects can still refer to it.
    HIDDEN: bool = SWITCH.default("false").known_as(&["invisible", "hide"]);
    /// Joins all of it into one closed surface for printing, which is accurate to this distance in its own units.
    FUSE: Option<f64> = POSITIVE.optional("0.01").known_as(&["union", "remesh", "solidify", "watertight"]);
    /// Chooses its random values. By default it is the scene's seed; inside a loop or a `define`, each copy gets its
    /// own.
    SEED: Option<u64> = large_whole(0, MAX_SEED).optional("7");
}

properties! {
    RANDOMNESS;
    /// The distribution of its random values.
    RANDOM: Distribution = DISTRIBUTION.default("gaussian");
}
