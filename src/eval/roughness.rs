//! A `roughness` that may vary from place to place, for `brownian` and `terrain`.
//!
//! Its formula runs deep inside subdivision, which cannot fail. So a value out of range is clamped there, and the worst
//! one is kept for a message afterwards. Which one that is does not depend on the order of the work.

use std::cell::RefCell;
use std::sync::{Arc, PoisonError, RwLock};

use glam::DVec3;

use crate::diagnostic::{Code, Fault, words};
use crate::ir::{Formula, ScalarField};
use crate::schema::shared::{MAX_ROUGHNESS, ROUGHNESS};

/// The roughness at a point is `scale` times the local factor there. Clones share their record of the worst value.
#[derive(Clone)]
pub struct RoughnessField {
    /// A uniform roughness, or 1 if it varies.
    pub scale: f64,
    varying: Option<Arc<Varying>>,
}

struct Varying {
    formula: Formula,
    worst: RwLock<Option<(f64, DVec3)>>,
}

impl RoughnessField {
    pub fn new(roughness: &ScalarField) -> Self {
        match roughness {
            ScalarField::Uniform(scale) => Self::uniform(*scale),
            ScalarField::Varying(formula) => Self {
                scale: 1.0,
                varying: Some(Arc::new(Varying { formula: formula.clone(), worst: RwLock::default() })),
            },
        }
    }

    pub fn uniform(scale: f64) -> Self {
        Self { scale, varying: None }
    }

    pub fn varies(&self) -> bool {
        self.varying.is_some()
    }

    /// The local factor at a point that is part of the object.
    #[inline]
    pub fn factor(&self, point: DVec3) -> f64 {
        self.factor_if(true, point)
    }

    /// The same, where a point that only lends a stencil its value is not held to the range: `sqrt(p.x)` is fine on a
    /// square that starts at x = 0.
    #[inline]
    pub fn factor_if(&self, is_part: bool, point: DVec3) -> f64 {
        if let Some(varying) = &self.varying { varying.at(point, is_part) } else { 1.0 }
    }

    /// An error if it has had no value somewhere, and otherwise a warning if it has been clamped.
    pub fn fault(&self) -> Option<Fault> {
        let (value, point) = (*self.varying.as_ref()?.worst.read().unwrap_or_else(PoisonError::into_inner))?;
        let place = words::point(&point.to_array());
        if !value.is_finite() {
            let help =
                "look for a division by 0, and keep roots and logarithms to positive numbers: `sqrt(max(p.x, 0))`";
            return Some(Fault::error(
                Code::Undefined,
                ROUGHNESS,
                format!("this has no value at the point {place}"),
                help,
            ));
        }
        let (bound, help) = match value < 0.0 {
            true => (0.0, "to say that this is meant, write `max(..., 0)`"),
            false => (MAX_ROUGHNESS, "most scenes need less than 1"),
        };
        let message = format!("this is {} at the point {place}, and is taken as {bound} there", words::number(value));
        Some(Fault::warning(Code::Range, ROUGHNESS, message, help))
    }

    /// [`Self::fault`] as an error or a warning.
    pub fn outcome(&self) -> Result<Option<Fault>, Fault> {
        match self.fault() {
            Some(fault) if fault.code == Code::Undefined => Err(fault),
            warning => Ok(warning),
        }
    }
}

impl Varying {
    #[inline(never)]
    fn at(&self, point: DVec3, is_part: bool) -> f64 {
        thread_local!(static RESULTS: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) });
        let value = RESULTS
            .with_borrow_mut(|results| self.formula.run(|axis| point[axis as usize], results).next())
            .unwrap_or(f64::NAN);
        let clamped = if value.is_finite() { value.clamp(0.0, MAX_ROUGHNESS) } else { 0.0 };
        // A formula that falls to 0 at an edge may pass it by rounding.
        if is_part && (value.is_nan() || (value - clamped).abs() > 1e-12) {
            self.record(value, point);
        }
        clamped
    }

    #[cold]
    fn record(&self, value: f64, point: DVec3) {
        let rank = |(value, point): (f64, DVec3)| {
            (if value.is_finite() { value.abs() } else { f64::INFINITY }, value > 0.0, (-point).to_array())
        };
        let is_worse = |worst: Option<(f64, DVec3)>| worst.is_none_or(|worst| rank((value, point)) > rank(worst));
        if is_worse(*self.worst.read().unwrap_or_else(PoisonError::into_inner)) {
            let mut worst = self.worst.write().unwrap_or_else(PoisonError::into_inner);
            *worst = if is_worse(*worst) { Some((value, point)) } else { *worst };
        }
    }
}
