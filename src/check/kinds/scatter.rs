//! The `scatter` block.

use crate::check::block::Settings;
use crate::check::setting::Setting;
use crate::diagnostic::words::{self, quote};
use crate::diagnostic::{Code, Fault};
use crate::ir::Scatter;

pub fn build(settings: &mut Settings) -> Scatter {
    let [of, on] = ["of", "on"]
        .map(|name| if let Some(Setting::Names(names)) = settings.take(name) { names.concat() } else { String::new() });
    Scatter {
        of,
        on,
        count: settings.number("count").unwrap_or_default() as u32,
        condition: if let Some(Setting::Condition(condition)) = settings.take("where") {
            condition
        } else {
            Default::default()
        },
        sizes: settings.numbers("sizes").and_then(|sizes| sizes.try_into().ok()).unwrap_or([1.0; 2]),
    }
}

/// `objects` are the name and the kind of each object of the scene.
pub fn faults(scatter: &Scatter, objects: &[(&str, &str)]) -> Vec<Fault> {
    let named = |property: &'static str, name: &str| {
        let fits = |kind: &str| if property == "on" { kind == "terrain" } else { kind != "scatter" };
        let fitting = || objects.iter().filter(|(_, kind)| fits(kind)).map(|(name, _)| *name);
        let help = match words::nearest(name, fitting()) {
            Some(near) => format!("did you mean {}?", quote(near)),
            None if fitting().next().is_none() => {
                "add one, with a name after its kind: `terrain island { ... }`".into()
            }
            None => format!("write {}", words::series(fitting().take(8), "or")),
        };
        match objects.iter().find(|(other, _)| *other == name) {
            None => Some(Fault::error(
                Code::UnknownName,
                property,
                format!("there is no object named {}", quote(name)),
                help,
            )),
            Some((_, kind)) if fits(kind) => None,
            Some(_) if property == "of" => {
                Some(Fault::error(Code::Type, property, "a `scatter` cannot be scattered", help))
            }
            Some((_, kind)) => Some(Fault::error(
                Code::Type,
                property,
                format!("copies stand on a `terrain`, and this is a `{kind}`"),
                help,
            )),
        }
    };
    let [least, most] = scatter.sizes;
    let sizes = (least < 1e-6 || most < least).then(|| {
        Fault::error(
            Code::Range,
            "sizes",
            "sizes are above 0, with the lesser first",
            "for copies of one size, write `[1, 1]`",
        )
    });
    [named("of", &scatter.of), named("on", &scatter.on), sizes].into_iter().flatten().collect()
}
