//! Checks an `lsystem` block.
//!
//! The turtle is in space if a word pitches or rolls, or if a `radius` is given. Tubes without a stated colour get
//! those of bark and leaves.

mod dead_rules;
mod idle_symbols;
mod stored;
mod word_reader;

use glam::DVec3;

use super::{BlockContext, Check, appearance};
use crate::check::settings::Settings;
use crate::check::validate::{Valid, Validate};
use crate::diagnostic::words::quote;
use crate::diagnostic::{Code, Fault, Log, PropertyName, Span, words};
use crate::ir::{Color, Dialect, Generator, LSystem, Object, Rule, Turtle};
use crate::schema::RULE;
use crate::schema::lsystem::*;
use crate::schema::shared::{EMIT, GLASS, METAL, SHADING, Shading, TRANSLUCENT};
use crate::syntax::{self, Block, Name};
use std::collections::HashMap;
use word_reader::WordReader;

const BARK: Color = [0.47, 0.37, 0.27, 1.0];
const LEAF: Color = [0.36, 0.56, 0.22, 1.0];

impl Check for LSystem {
    fn build(settings: &mut Settings, context: &mut BlockContext) -> Self {
        let BlockContext { ref mut interpreter, block, background, .. } = *context;
        let modules = modules(settings, &mut interpreter.log);
        let mut reader = WordReader::new(interpreter, &modules);
        let value = |name: PropertyName| block.value(name.as_str());
        // Without its long names a word would be misread, and so would be blamed for what is not its fault.
        let is_readable = !settings.is_broken(MODULES) && !settings.is_broken(OBJECTS);
        let axiom = value(AXIOM.name).filter(|_| is_readable).and_then(|value| reader.axiom(value).ok());
        let ignore = value(IGNORE.name).map(|value| reader.names(value)).unwrap_or_default();
        let rules: Vec<_> =
            block.rules.iter().filter(|_| is_readable).filter_map(|rule| reader.rule(rule).ok()).collect();
        let symbols = reader.into_symbols();
        if axiom.is_none() || rules.len() < block.rules.len() {
            settings.mark_broken(AXIOM);
        }
        settings.set_entries(RULE, block.rules.iter().map(|rule| rule.span).collect());

        let leaves_the_plane =
            symbols.iter().any(|symbol| matches!(symbol.name.as_str(), "&" | "^" | "\\" | "/" | "$"));
        let dialect = match settings.get(RADIUS) {
            _ if settings.get(TURTLE) == Commands::Fractint => Dialect::Fractint,
            None if !leaves_the_plane => Dialect::Flat,
            radius => Dialect::Spatial { radius: radius.unwrap_or(settings.get(STEP) / 10.0) },
        };
        let [angle, step, heading, taper, elasticity] =
            [ANGLE, STEP, HEADING, TAPER, ELASTICITY].map(|property| settings.get(property));
        let turtle = Turtle {
            dialect,
            angle,
            step,
            heading,
            taper,
            elasticity,
            tropism: settings.get(TROPISM).unwrap_or_default(),
        };
        let (colors, line_color) = (settings.get(COLORS), settings.get(STROKE).or(settings.get(COLOR)));
        let is_plant =
            line_color.is_none() && colors.is_empty() && matches!(dialect, Dialect::Spatial { radius } if radius > 0.0);
        let line_color = line_color.or(colors.first().copied()).unwrap_or(if is_plant {
            BARK
        } else {
            appearance::contrasting(background)
        });
        let system = Self {
            symbols,
            axiom: axiom.unwrap_or_default(),
            rules,
            ignore,
            depth: settings.get(DEPTH).unwrap_or(0),
            turtle,
            stroke: appearance::stroke(line_color, settings),
            fill: settings.get(FILL).or(is_plant.then_some(LEAF)),
            colors,
        };
        warn_of_unused(&system, settings, &mut interpreter.log);
        let mut warnings = idle_symbols::cut_words(block, &interpreter.loader.sources);
        // A rule that could not be read may be the one that uses a symbol.
        if !settings.is_broken(AXIOM) && !settings.is_broken(TURTLE) {
            warnings.extend(idle_symbols::warnings(block, &system, &modules, &interpreter.loader.sources));
        }
        warnings.into_iter().for_each(|warning| _ = interpreter.log.add(warning));
        system
    }

    fn validate(&self) -> Valid {
        let turtle = &self.turtle;
        self.depth.validate(DEPTH)?;
        self.stroke.validate(STROKE)?;
        turtle.angle.validate(ANGLE)?;
        turtle.step.validate(STEP)?;
        turtle.heading.validate(HEADING)?;
        turtle.taper.validate(TAPER)?;
        turtle.elasticity.validate(ELASTICITY)?;
        turtle.tropism.validate(TROPISM)?;
        if let Dialect::Spatial { radius } = turtle.dialect {
            radius.validate(RADIUS)?;
        }
        self.colors.validate(COLORS)?;
        self.fill.validate(FILL)?;
        stored::validate_words(self)
    }

    fn faults(&self, _: &Object) -> Vec<Fault> {
        dead_rules::faults(self).into_iter().chain(lone_weights(self)).collect()
    }
}

/// A warning for each weighted rule that has no other to be weighed against, since it looks like a probability.
fn lone_weights(system: &LSystem) -> Vec<Fault> {
    let rivalry = |rule: &Rule| (rule.draws, rule.symbol, rule.has_context());
    let mut rivals: HashMap<_, usize> = HashMap::new();
    system
        .rules
        .iter()
        .filter(|rule| rule.weight.is_some())
        .for_each(|rule| *rivals.entry(rivalry(rule)).or_default() += 1);
    let warning = |(index, rule): (usize, &Rule)| {
        let weight = rule.weight.as_ref().filter(|_| rivals[&rivalry(rule)] == 1)?.constant();
        let name = system.name(rule.symbol);
        let rest = weight.filter(|&weight| weight < 1.0).map_or("1".into(), |weight| words::number(1.0 - weight));
        let help = match system.symbols[rule.symbol as usize].parameters + u32::from(rule.has_context()) {
            0 => format!(
                "add one that leaves it as it is: `{} {name} -> {name} : {rest}`",
                if rule.draws { "draw" } else { "rule" }
            ),
            _ => format!("add one with the same pattern that leaves it as it is, and ends in `: {rest}`"),
        };
        let message =
            format!("this rule always fires: no other rule for {} has a weight to set against it", quote(name));
        let fault = Fault::warning(Code::LikelyMistake, RULE, message, help).item(index).depends_on(AXIOM);
        (!matches!(weight, Some(0.0 | 1.0))).then_some(fault)
    };
    system.rules.iter().enumerate().filter_map(warning).collect()
}

/// Each `~` in a block's words: where it stands, which of `names` follows it, and the count of its arguments.
pub fn used_defines(block: &Block, names: &[&Name]) -> Vec<(Span, Option<usize>, usize)> {
    let spellings: Vec<String> = names.iter().map(|name| format!("~{}", name.text)).collect();
    let mut longest_first = spellings.clone();
    longest_first.sort_by_key(|name| std::cmp::Reverse(name.len()));
    let patterns = block.rules.iter().filter_map(|rule| rule.parts.as_ref());
    let patterns = patterns.flat_map(|parts| [&parts.left[..], &parts.predecessor, &parts.right]);
    let words = idle_symbols::words(block).map(|(letters, _)| letters).chain(patterns);
    let modules = words.flat_map(|letters| word_reader::modules(&longest_first, letters));
    let found = |module: word_reader::Module| {
        (module.span, spellings.iter().position(|name| *name == module.name), module.arguments.len())
    };
    modules.filter(|module| module.name.starts_with('~')).map(found).collect()
}

/// The long names, longest first.
fn modules(settings: &mut Settings, log: &mut Log) -> Vec<String> {
    let mut names = settings.get(MODULES);
    if let Some(index) = names.iter().position(|name| !syntax::is_name(name) || name.len() > 64) {
        let message = format!("{} cannot be the name of a module", quote(&names[index]));
        let help = "use up to 64 letters, digits and `_`, and start with a letter";
        settings.report(Fault::error(Code::Syntax, MODULES, message, help).item(index), log);
        settings.mark_broken(MODULES);
    }
    names.extend(settings.get(OBJECTS).iter().map(|name| format!("~{name}")));
    names.sort_by_key(|name| std::cmp::Reverse(name.len()));
    names
}

fn warn_of_unused(system: &LSystem, settings: &mut Settings, log: &mut Log) {
    let Turtle { dialect, tropism, .. } = system.turtle;
    let has_context = system.rules.iter().any(|rule| rule.has_context());
    let unused = [
        (
            ELASTICITY.name,
            tropism == DVec3::ZERO,
            "nothing bends without a `tropism`",
            "add one, such as `tropism: (0, 0, -1)`",
        ),
        (
            TROPISM.name,
            !system.is_spatial() && tropism.z != 0.0,
            "this system is flat, so z does not pull on it",
            "down the page is `(0, -1)`",
        ),
        (RADIUS.name, dialect == Dialect::Fractint, "Fractint's turtle is always flat", "remove this line"),
        (
            WIDTH.name,
            system.radius().is_some() && settings.get(SHADING) != Shading::Wire,
            "this system is drawn as tubes, which have no stroke",
            "set their `radius` instead",
        ),
        (
            FILL.name,
            !system.has_polygons(),
            "this system has no polygon to fill",
            "put `{` and `}` round a part of a word",
        ),
        (IGNORE.name, !has_context, "no rule has a context, so there is nothing to pass over", "remove this line"),
    ];
    for (property, _, message, help) in unused.into_iter().filter(|(_, applies, ..)| *applies) {
        settings.warn_if_written(property, message, help, log);
    }
    let has_faces = system.radius().is_some() || system.has_polygons();
    for property in [METAL, GLASS, TRANSLUCENT, EMIT].into_iter().filter(|_| !has_faces) {
        settings.warn_if_written(property, "this system is lines, which are not lit", "give it a `radius`", log);
    }
}
