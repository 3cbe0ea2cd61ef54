//! The properties that every object takes, whatever its kind.
//!
//! They place the object in the scene, and choose its random values.

use glam::DVec3;

use super::takes::*;
use super::{Range, properties};
use crate::ir::Distribution;

/// The largest seed: every whole number up to here is exact in an expression.
pub const MAX_SEED: u64 = (1 << 53) - 1;
/// The n in `random: table(n)`.
pub const TABLE_SIZE: Range = Range::whole(2, 1_000_000);

properties! {
    ALL;
    /// Where the object's origin is moved to.
    AT: DVec3 = POINT.default("(0, 0, 0)").known_as(&["position", "translate", "move", "origin", "center"]);
    /// Degrees about z, or `(x, y, z)` about each axis in turn.
    ROTATE: DVec3 = ANGLES.default("0").known_as(&["rotation"]);
    /// One factor, or one for each axis.
    SCALE: DVec3 = FACTORS.default("1").known_as(&["size", "zoom"]);
    /// Picks this object's random values; by default it is the scene's.
    SEED: Option<u64> = large_whole(0, MAX_SEED).optional("7");
    /// How random values are spread.
    RANDOM: Distribution = DISTRIBUTION.default("gaussian");
}
