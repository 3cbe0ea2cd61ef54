//! The `brownian` block.

use std::collections::HashSet;

use crate::check::block::Settings;
use crate::check::language::{Interpreter, Scope};
use crate::diagnostic::{Code, Fault};
use crate::ir::{Brownian, Color, Detail, Roughness, Wander};
use crate::syntax::Block;

pub fn build(
    interpreter: &mut Interpreter,
    scope: &Scope,
    block: &Block,
    settings: &mut Settings,
    background: Color,
) -> Brownian {
    let pins = super::pins::read_on_line(interpreter, scope, block, settings);
    let [stated, hurst] = ["roughness", "hurst"].map(|name| settings.number(name).unwrap_or_default());
    let dimension = settings.number("dimension");
    let roughness = dimension.map_or(Roughness::Stated(stated), Roughness::Dimension);
    let wander = match settings.word("displace") {
        "vertical" => {
            Wander::Vertical { roughness: stated, hurst: dimension.map_or(hurst, |dimension| 2.0 - dimension) }
        }
        "free" => Wander::Free(roughness),
        _ => Wander::Normal(roughness),
    };
    if !matches!(wander, Wander::Vertical { .. }) {
        let help = "add `displace: vertical`, or state a `dimension` instead";
        settings.warn_if_written("hurst", "only a vertical curve has a Hurst exponent", help, &mut interpreter.log);
        if dimension.is_some() && settings.is_written("roughness") {
            let fault = Fault::error(
                Code::Conflict,
                "roughness",
                "`dimension` sets the roughness of this curve",
                "keep one of them",
            );
            settings.report(fault.given(&["displace"]), &mut interpreter.log);
        }
    }
    let (stroke, fill) = super::line_look(settings, background);
    Brownian {
        initiator: settings.polyline("initiator"),
        wander,
        pins,
        window: settings.numbers("window").and_then(|ends| ends.try_into().ok()),
        detail: super::detail(settings),
        stroke,
        fill,
    }
}

pub fn faults(curve: &Brownian) -> Vec<Fault> {
    let mut faults = super::line_faults(&curve.initiator, curve.stroke.is_some() || curve.fill.is_some());
    match curve.window {
        Some([low, high]) if high <= low => {
            faults.push(Fault::error(
                Code::Range,
                "window",
                "this window is empty",
                "put the smaller number first: `[0.25, 0.5]`",
            ));
        }
        Some([low, high]) if (low < 0.0 || high > 1.0) && curve.initiator.len() > 2 => {
            let message = "only an initiator of one segment can be carried on past its ends";
            faults.push(Fault::error(Code::Range, "window", message, "keep the window within 0 and 1"));
        }
        _ => {}
    }
    let mut sites = HashSet::new();
    for (index, pin) in curve.pins.iter().enumerate() {
        let fault = match curve.detail {
            _ if pin.to.z != 0.0 => Fault::error(Code::ControlPoint, "fix", "a curve lies in the plane", "leave z out"),
            _ if !sites.insert(pin.site) => {
                Fault::error(Code::Duplicate, "fix", "this midpoint is pinned twice", "remove one of them")
            }
            Detail::Depth(depth) if pin.site.level > depth => {
                let help = format!("it appears at `depth: {}`", pin.site.level);
                Fault::warning(Code::NoEffect, "fix", "the curve stops before it reaches this midpoint", help)
            }
            _ => continue,
        };
        faults.push(fault.item(index));
    }
    faults
}
