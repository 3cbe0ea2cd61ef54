//! The `escape` block, and the orbit that it shares with `solid`.

use crate::check::block::Settings;
use crate::check::setting::Setting;
use crate::diagnostic::{Code, Fault};
use crate::ir::{Escape, Orbit, orbit_input};

const NIGHT_TO_GOLD: [[u8; 3]; 8] = [
    [6, 9, 28],
    [14, 32, 84],
    [28, 92, 160],
    [118, 190, 214],
    [246, 244, 226],
    [250, 190, 72],
    [204, 84, 30],
    [84, 20, 36],
];

pub fn build(settings: &mut Settings) -> Escape {
    let mut colors = settings.colors("colors");
    if colors.is_empty() {
        colors.extend(
            NIGHT_TO_GOLD.map(|[red, green, blue]| [red, green, blue, 255].map(|part| f32::from(part) / 255.0)),
        );
    }
    Escape {
        orbit: orbit(settings),
        region: settings.rectangle("region").unwrap_or_default(),
        inside: settings.color("inside"),
        colors,
    }
}

pub fn orbit(settings: &mut Settings) -> Orbit {
    let (map, start) = match (settings.take("map"), settings.take("start")) {
        (Some(Setting::Formula { complex: Some(map), .. }), Some(Setting::Formula { complex: Some(start), .. })) => {
            (map, start)
        }
        (Some(Setting::Formula { full: map, .. }), Some(Setting::Formula { full: start, .. })) => (map, start),
        _ => Default::default(),
    };
    let number = |name| settings.number(name).unwrap_or_default();
    Orbit { map, start, iterations: number("iterations") as u32, bailout: number("bailout") }
}

pub fn orbit_fault(orbit: &Orbit) -> Option<Fault> {
    if orbit.map.inputs().all(|input| input < orbit_input::Z) {
        let help = "`z` is the iterate, and `p` the sample: `map: z^2 + p`";
        return Some(Fault::warning(Code::NoEffect, "map", "this map does not use `z`, so nothing is iterated", help));
    }
    orbit.map.inputs().chain(orbit.start.inputs()).all(|input| input >= orbit_input::Z).then(|| {
        let message = "neither `start` nor `map` uses the sample `p`, so every point has the same orbit";
        Fault::warning(Code::NoEffect, "start", message, "remove this line for a Julia set, or add `p` to the map")
    })
}

pub fn faults(picture: &Escape) -> Vec<Fault> {
    let [low, high] = picture.region;
    let empty = ((high - low).min_element() < 1e-100).then(|| {
        Fault::error(
            Code::Range,
            "region",
            "this region has no width or no height",
            "give two opposite corners: `[(-2, -2), (2, 2)]`",
        )
    });
    empty.into_iter().chain(orbit_fault(&picture.orbit)).collect()
}
