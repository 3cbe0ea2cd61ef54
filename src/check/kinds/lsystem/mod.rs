//! The `lsystem` block.

mod dead;
mod spelling;

use glam::DVec3;

use crate::check::block::Settings;
use crate::check::language::{Interpreter, Scope};
use crate::check::setting::Setting;
use crate::diagnostic::words::quote;
use crate::diagnostic::{Code, Fault, Log, Written};
use crate::ir::{Color, Dialect, LSystem, Turtle};
use crate::syntax::{self, Block};
pub use dead::faults;
use spelling::Speller;

const BARK: Color = [0.47, 0.37, 0.27, 1.0];
const LEAF: Color = [0.36, 0.56, 0.22, 1.0];

pub fn build(
    interpreter: &mut Interpreter,
    scope: &Scope,
    block: &Block,
    settings: &mut Settings,
    background: Color,
) -> LSystem {
    let modules = modules(settings, &mut interpreter.log);
    let mut speller = Speller::new(interpreter, scope, &modules);
    let value = |name: &str| {
        block.properties.iter().find(|property| property.name.text == name).map(|property| &property.value)
    };
    // Without its long names a word would be misread, and so would be blamed for what is not its fault.
    let is_readable = !settings.is_broken("modules");
    let axiom = value("axiom").filter(|_| is_readable).and_then(|value| speller.axiom(value).ok());
    let ignore = value("ignore").map(|value| speller.names(value)).unwrap_or_default();
    let rules: Vec<_> = block.rules.iter().filter(|_| is_readable).filter_map(|rule| speller.rule(rule).ok()).collect();
    let symbols = speller.into_symbols();
    if axiom.is_none() || rules.len() < block.rules.len() {
        settings.mark_broken("axiom");
    }
    let items: Vec<_> = block.rules.iter().map(|rule| rule.span).collect();
    settings.origin.properties.extend(items.first().copied().map(|value| ("rule", Written { value, items })));

    let number = |name| settings.number(name).unwrap_or_default();
    let leaves_the_plane = symbols.iter().any(|symbol| matches!(symbol.name.as_str(), "&" | "^" | "\\" | "/" | "$"));
    let dialect = match settings.number("radius") {
        _ if settings.word("turtle") == "fractint" => Dialect::Fractint,
        None if !leaves_the_plane => Dialect::Flat,
        radius => Dialect::Spatial { radius: radius.unwrap_or(number("step") / 10.0) },
    };
    let [angle, step, heading, taper, elasticity] = ["angle", "step", "heading", "taper", "elasticity"].map(number);
    let turtle = Turtle {
        dialect,
        angle,
        step,
        heading,
        taper,
        elasticity,
        tropism: settings.point("tropism").unwrap_or_default(),
    };
    let (colors, ink) = (settings.colors("colors"), settings.color("stroke").or(settings.color("color")));
    let is_plant = ink.is_none() && colors.is_empty() && matches!(dialect, Dialect::Spatial { radius } if radius > 0.0);
    let ink = ink.or(colors.first().copied()).unwrap_or(if is_plant { BARK } else { super::ink_on(background) });
    let system = LSystem {
        symbols,
        axiom: axiom.unwrap_or_default(),
        rules,
        ignore,
        depth: number("depth") as u32,
        turtle,
        stroke: super::stroke(ink, settings),
        fill: settings.color("fill").or(is_plant.then_some(LEAF)),
        colors,
    };
    warn_of_unused(&system, settings, &mut interpreter.log);
    system
}

/// The long names, longest first.
fn modules(settings: &mut Settings, log: &mut Log) -> Vec<String> {
    let Some(Setting::Names(mut names)) = settings.take("modules") else { return Vec::new() };
    if let Some(index) = names.iter().position(|name| !syntax::is_name(name) || name.len() > 64) {
        let message = format!("{} cannot be the name of a module", quote(&names[index]));
        let help = "use up to 64 letters, digits and `_`, and start with a letter";
        settings.report(Fault::error(Code::Syntax, "modules", message, help).item(index), log);
        settings.mark_broken("modules");
    }
    names.sort_by_key(|name| std::cmp::Reverse(name.len()));
    names
}

fn warn_of_unused(system: &LSystem, settings: &mut Settings, log: &mut Log) {
    let Turtle { dialect, tropism, .. } = system.turtle;
    let has_context = system.rules.iter().any(|rule| rule.has_context());
    let unused = [
        (
            "elasticity",
            tropism == DVec3::ZERO,
            "nothing bends without a `tropism`",
            "add one, such as `tropism: (0, 0, -1)`",
        ),
        (
            "tropism",
            !system.is_spatial() && tropism.z != 0.0,
            "this system is flat, so z does not pull on it",
            "down the page is `(0, -1)`",
        ),
        ("radius", dialect == Dialect::Fractint, "Fractint's turtle is always flat", "remove this line"),
        (
            "width",
            system.radius().is_some() && settings.word("shading") != "wire",
            "this system is drawn as tubes, which have no stroke",
            "set their `radius` instead",
        ),
        (
            "fill",
            !system.has_polygons(),
            "this system has no polygon to fill",
            "put `{` and `}` round a part of a word",
        ),
        ("ignore", !has_context, "no rule has a context, so there is nothing to pass over", "remove this line"),
    ];
    for (property, _, message, help) in unused.into_iter().filter(|(_, applies, ..)| *applies) {
        settings.warn_if_written(property, message, help, log);
    }
}
