//! Checks a `brownian` block.
//!
//! `dimension` has two meanings. For a vertical curve it sets the Hurst exponent, as 2 − D. For the others it sets the
//! roughness, which evaluation solves for.

use std::collections::HashSet;

use super::{BlockContext, Check, appearance, synthesis};
use crate::check::settings::Settings;
use crate::check::validate::{self, Valid, Validate};
use crate::diagnostic::{Code, Fault};
use crate::ir::{Brownian, Detail, Displacement, Generator, Object, Roughness, Synthesis};
use crate::schema::FIX;
use crate::schema::brownian::*;

/// A sum of Markov processes can only be persistent.
const MARKOV_HURST: std::ops::Range<f64> = 0.5..1.0;
const ANY_HURST: &str = "`method: fourier` and `method: carpenter` take any";

impl Check for Brownian {
    fn build(settings: &mut Settings, context: &mut BlockContext) -> Self {
        let pins = super::pins::read_on_line(context, settings);
        let (stated, dimension) = (settings.get(ROUGHNESS), settings.get(DIMENSION));
        let synthesis = match settings.get(METHOD) {
            MethodWord::Carpenter => None,
            MethodWord::Shear => Some(Synthesis::Shear { cuts: settings.get(CUTS) }),
            MethodWord::Fourier => Some(Synthesis::Fourier),
            MethodWord::Markov => Some(Synthesis::Markov),
        };
        let hurst = dimension.map_or(settings.get(HURST), |dimension| 2.0 - dimension);
        let hurst = synthesis::hurst(synthesis, hurst, settings, &mut context.interpreter.log);
        if synthesis == Some(Synthesis::Markov) && dimension.is_some() && !MARKOV_HURST.contains(&hurst) {
            let message = "`method: markov` needs a dimension above 1, up to 1.5";
            settings.report(Fault::error(Code::Range, DIMENSION, message, ANY_HURST), &mut context.interpreter.log);
            settings.mark_broken(HURST);
        }
        let roughness = dimension.map_or(Roughness::Stated(stated.clone()), Roughness::Dimension);
        let displacement = match settings.get(DISPLACE) {
            Direction::Vertical => Displacement::Vertical { roughness: stated, hurst },
            Direction::Free => Displacement::Free(roughness),
            Direction::Normal => Displacement::Normal(roughness),
        };
        if matches!(displacement, Displacement::Vertical { .. }) {
            let (message, help) =
                ("a vertical curve's moves shrink by its `hurst`", "a gain g is `hurst: 1 - ln(g) / ln(2)`");
            settings.warn_if_written(GAIN, message, help, &mut context.interpreter.log);
        } else if synthesis.is_none() {
            let help = "add `displace: vertical`, or state a `dimension` or a `gain` instead";
            settings.warn_if_written(
                HURST,
                "only a vertical curve has a Hurst exponent",
                help,
                &mut context.interpreter.log,
            );
            if dimension.is_some() && settings.is_written(ROUGHNESS) {
                let fault = Fault::error(
                    Code::Conflict,
                    ROUGHNESS,
                    "`dimension` sets the roughness of this curve",
                    "keep one of them",
                );
                settings.report(fault.depends_on(DISPLACE), &mut context.interpreter.log);
            }
        }
        let (stroke, fill) = appearance::line(settings, context.background);
        Self {
            initiator: settings.get(INITIATOR),
            displacement,
            gain: settings.get(GAIN),
            synthesis,
            pins,
            window: settings.get(WINDOW),
            endless: settings.get(ENDLESS),
            detail: super::detail(settings),
            stroke,
            fill,
        }
    }

    fn validate(&self) -> Valid {
        validate::detail(self.detail)?;
        self.stroke.validate(STROKE)?;
        self.fill.validate(FILL)?;
        self.initiator.validate(INITIATOR)?;
        self.gain.validate(GAIN)?;
        self.window.validate(WINDOW)?;
        validate::pins(&self.pins, &vec![vec![0; 2]; self.initiator.len().saturating_sub(1)])?;
        match &self.displacement {
            Displacement::Vertical { roughness, hurst } => {
                roughness.validate(ROUGHNESS)?;
                hurst.validate(HURST)?;
                synthesis::validate(self.synthesis, *hurst)
            }
            Displacement::Normal(roughness) | Displacement::Free(roughness) => match roughness {
                Roughness::Stated(roughness) => roughness.validate(ROUGHNESS),
                Roughness::Dimension(dimension) => dimension.validate(DIMENSION),
            },
        }
    }

    fn faults(&self, _: &Object) -> Vec<Fault> {
        let mut faults =
            super::line_faults(self.initiator.iter().copied(), INITIATOR, self.stroke.is_some() || self.fill.is_some());
        match self.window {
            Some([low, high]) if high <= low => {
                faults.push(Fault::error(
                    Code::Range,
                    WINDOW,
                    "this window is empty",
                    "put the smaller number first: `[0.25, 0.5]`",
                ));
            }
            Some([low, high]) if (low < 0.0 || high > 1.0) && self.initiator.len() > 2 => {
                let message = "only an initiator of one segment can be carried on past its ends";
                faults.push(Fault::error(Code::Range, WINDOW, message, "keep the window within 0 and 1"));
            }
            _ => {}
        }
        if self.is_spatial() && self.fill.is_some() {
            let message = "a curve in space has no inside to fill";
            let help = "remove this line; or leave z out of the initiator, and place the curve with `at` and `rotate`";
            faults.push(Fault::error(Code::Conflict, FILL, message, help));
        }
        let is_vertical = matches!(self.displacement, Displacement::Vertical { .. });
        if self.gain > 1.0 && !is_vertical && matches!(self.detail, Detail::Tolerance(_)) {
            let message = "with a `gain` above 1 the pieces stop shrinking, so some never reach a tolerance";
            faults
                .push(Fault::error(Code::Conflict, TOLERANCE, message, "state a `depth` instead").depends_on(DISPLACE));
        }
        faults.extend(method_faults(self));
        faults.extend(endless_fault(self));
        let mut sites = HashSet::new();
        for (index, pin) in self.pins.iter().enumerate() {
            let fault = match self.detail {
                _ if pin.to.z != 0.0 && !self.is_spatial() => {
                    let help = "leave z out, or give a point of the initiator a z too";
                    Fault::error(Code::ControlPoint, FIX, "this curve lies in the plane", help).depends_on(INITIATOR)
                }
                _ if !sites.insert(pin.site) => {
                    Fault::error(Code::Duplicate, FIX, "this midpoint is pinned twice", "remove one of them")
                }
                Detail::Depth(depth) if pin.site.level > depth => {
                    let help = format!("it appears at `depth: {}`", pin.site.level);
                    Fault::warning(Code::NoEffect, FIX, "the curve stops before it reaches this midpoint", help)
                }
                _ => continue,
            };
            faults.push(fault.item(index));
        }
        faults
    }
}

fn method_faults(curve: &Brownian) -> Vec<Fault> {
    let Some(synthesis) = curve.synthesis else { return Vec::new() };
    let Displacement::Vertical { hurst, .. } = curve.displacement else {
        let fault =
            synthesis::conflict(synthesis, METHOD, "makes the graph of a function", "write `displace: vertical` too");
        return vec![fault.depends_on(DISPLACE)];
    };
    let reaches_beyond =
        curve.initiator.len() == 2 && !curve.endless && curve.window.is_some_and(|[low, high]| low < 0.0 || high > 1.0);
    let instead = "remove this line; `method: carpenter` can pass through given points";
    let mut faults = synthesis::faults(synthesis, !curve.pins.is_empty(), reaches_beyond, instead);
    if synthesis == Synthesis::Markov && !MARKOV_HURST.contains(&hurst) {
        let message = "`method: markov` needs a Hurst exponent from 0.5 to below 1";
        faults.push(Fault::error(Code::Range, HURST, message, ANY_HURST).depends_on(DIMENSION));
    }
    faults
}

fn endless_fault(curve: &Brownian) -> Option<Fault> {
    let conflict = |message, help| {
        Some(Fault::error(Code::Conflict, ENDLESS, message, help).depends_on(INITIATOR).depends_on(DISPLACE))
    };
    match curve.displacement {
        _ if !curve.endless => None,
        _ if curve.initiator.len() > 2 => {
            conflict("only an initiator of one segment can be endless", "start from `[(0, 0), (1, 0)]`")
        }
        Displacement::Normal(_) | Displacement::Free(_) => conflict(
            "only a vertical curve can be endless",
            "remove this line: a `window` beyond 0 to 1 carries this curve on already",
        ),
        _ if curve.synthesis.is_some() => curve.synthesis.map(synthesis::not_endless),
        _ => curve.window.is_none().then(|| {
            let message = "without a `window`, only the curve from 0 to 1 is made";
            Fault::warning(Code::NoEffect, ENDLESS, message, "add one that reaches beyond: `window: [-4, 4]`")
                .depends_on(WINDOW)
        }),
    }
}
