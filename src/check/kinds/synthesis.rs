//! Checks the methods other than subdivision, which `brownian` and `terrain` share.

use crate::check::settings::Settings;
use crate::check::validate::{Valid, Validate, require};
use crate::diagnostic::{Code, Fault, Log, PropertyName};
use crate::ir::Synthesis;
use crate::schema::FIX;
use crate::schema::brownian::{DIMENSION, HURST, WINDOW};
use crate::schema::shared::{CUTS, ENDLESS};

/// The Hurst exponent of shear, which is Brownian.
const OF_SHEAR: f64 = 0.5;

/// The Hurst exponent that a method has, given the one that the block states or defaults to. It warns of the
/// properties that the method ignores.
pub fn hurst(synthesis: Option<Synthesis>, stated: f64, settings: &mut Settings, log: &mut Log) -> f64 {
    if !matches!(synthesis, Some(Synthesis::Shear { .. })) {
        settings.warn_if_written(CUTS, "only `method: shear` makes cuts", "add that, or remove this line", log);
        let is_default = !settings.is_written(HURST) && !settings.is_written(DIMENSION);
        return if synthesis == Some(Synthesis::Markov) && is_default { 0.7 } else { stated };
    }
    for property in [HURST.name, DIMENSION.name].into_iter().filter(|_| stated != OF_SHEAR) {
        let help = "remove this line, or write `method: fourier`";
        settings.warn_if_written(property, "shear always has a Hurst exponent of 0.5", help, log);
    }
    OF_SHEAR
}

pub fn validate(synthesis: Option<Synthesis>, hurst: f64) -> Valid {
    let Some(Synthesis::Shear { cuts }) = synthesis else { return Ok(()) };
    cuts.validate(CUTS)?;
    require(hurst == OF_SHEAR, "shear has a Hurst exponent of 0.5")
}

/// The faults that any method may have. `instead_of_pins` says how else to pass through a point.
pub fn faults(synthesis: Synthesis, has_pins: bool, reaches_beyond: bool, instead_of_pins: &str) -> Vec<Fault> {
    let pinned = has_pins.then(|| conflict(synthesis, FIX, "has no midpoints to pin", instead_of_pins));
    let beyond = (reaches_beyond && synthesis != Synthesis::Fourier)
        .then(|| conflict(synthesis, WINDOW, "covers only the initiator", "keep the window within 0 and 1"));
    pinned.into_iter().chain(beyond).collect()
}

pub fn not_endless(synthesis: Synthesis) -> Fault {
    conflict(synthesis, ENDLESS, "has no coarser levels to carry on", "remove this line, or `method`")
}

/// The error for a property that a method cannot carry. `reason` follows the method's name.
pub fn conflict(synthesis: Synthesis, property: impl Into<PropertyName>, reason: &str, help: &str) -> Fault {
    Fault::error(Code::Conflict, property, format!("`method: {}` {reason}", synthesis.name()), help)
}
