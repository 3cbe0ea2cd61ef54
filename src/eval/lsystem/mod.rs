//! L-systems, as in Prusinkiewicz and Lindenmayer's *The Algorithmic Beauty of Plants*.
//!
//! [`derivation`] yields the derived word one symbol at a time, [`passages`] shares that among threads, and [`turtle`]
//! interprets it. Only context-sensitive rules need the word in memory, and [`context`] derives those. [`forecast`]
//! predicts the size beforehand. Random choices are keyed by a symbol's place in the derivation tree, so every way of
//! deriving gives the same word.

mod context;
mod derivation;
mod forecast;
mod grammar;
mod growth;
mod motif;
mod passages;
mod path;
mod turtle;
mod uses;

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::{
    Contents, Context, Dependence, Estimate, Evaluate, Evaluated, MAX_RESULT, Outcome, SizeHint, SizeLimit, Statistics,
    gradient, reveal,
};
use crate::diagnostic::{Code, Fault, PropertyName, words};
use crate::geometry::{Bounds, Geometry, Lines, Material, Node, Representation, Rgba, Skeleton, Style, TooMany};
use crate::ir::{self, Dialect, LSystem, Object, Rule};
use crate::schema::RULE;
use crate::schema::lsystem::{AXIOM, DEPTH};
use context::MAX_STORED_WORD;
use derivation::Derivation;
use forecast::Forecast;
use grammar::{DerivationError, Grammar};
use growth::Growth;
use path::TurtlePath;
use turtle::TurtleInterpreter;
pub use uses::turtle_uses;

impl Evaluate for LSystem {
    fn offers(&self, representation: Representation, _: Contents) -> bool {
        match representation {
            Representation::Faces | Representation::Patches => self.radius().is_some() || self.has_polygons(),
            other => other != Representation::Heights,
        }
    }

    fn dependence(&self, _: &Object, _: Context) -> Dependence {
        Dependence::Nothing
    }

    fn size_property(&self) -> PropertyName {
        DEPTH.name
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::Unit(if self.radius().is_some() { "faces" } else { "segments" })
    }

    fn estimate(&self, _: &Object, context: Context) -> Estimate {
        estimate(self, context.limit)
    }

    fn evaluate(&self, object: &Object, context: Context) -> Outcome {
        context.progress.begin("rewriting", 0);
        let nodes = nodes(object, self, context)?;
        let warnings = Vec::from_iter((nodes.is_empty() && object.reveal == 1.0).then(|| why_empty(self)).flatten());
        Ok(Evaluated { warnings, ..Node::group(object.placement.transform(), nodes).into() })
    }

    fn statistics(&self, _: &Object, _: Context) -> Statistics {
        Statistics { depth: Some(self.depth), ..Statistics::default() }
    }
}

/// Symbols that draw nothing cost time too, so ten are allowed for each segment of the limit.
fn most_work(limit: SizeLimit) -> f64 {
    (10.0 * limit.budget.most as f64).max(1e7)
}

fn estimate(system: &LSystem, limit: SizeLimit) -> Estimate {
    let (weight, noun) = if system.radius().is_some() { (Skeleton::FACES, "faces") } else { (1.0, "segments") };
    let is_stored = system.rules.iter().any(Rule::has_context);
    let excess = |forecast: &Forecast| match () {
        () if forecast.segments * weight > limit.left() => Some(DerivationError::TooManySegments),
        () if is_stored && forecast.symbols > MAX_STORED_WORD as f64 => Some(DerivationError::WordTooLong),
        () => (forecast.work > most_work(limit)).then_some(DerivationError::TooMuchWork),
    };
    let forecasts: Vec<Forecast> = forecast::by_depth(system).take(system.depth as usize + 1).collect();
    let Some(forecast) = forecasts.get(system.depth as usize) else {
        return Estimate::of(0.0);
    };
    let Some(error) = excess(forecast) else {
        return Estimate {
            count: forecast.segments * weight,
            faults: Vec::from_iter((!forecast.may_draw).then(|| emptiness(system))),
        };
    };
    let deepest = forecasts.iter().take_while(|forecast| excess(forecast).is_none()).count().checked_sub(1);
    let remedy =
        deepest.map_or("use a shorter axiom".into(), |depth| format!("`depth: {depth}` is the most that fits"));
    let amount = format!("{} {noun}", words::count(forecast.segments * weight));
    Estimate::refused(refusal(error, &amount, &remedy, limit).fix(deepest))
}

fn refusal(error: DerivationError, amount: &str, remedy: &str, limit: SizeLimit) -> Fault {
    match error {
        DerivationError::TooManySegments => limit.refusal(DEPTH, amount, remedy),
        DerivationError::TooMuchWork => {
            let message = format!("deriving this word takes more than {} symbols", words::count(most_work(limit)));
            Fault::error(Code::TooLarge, DEPTH, message, format!("{remedy}; or raise the limit with `--limit`"))
        }
        DerivationError::WordTooLong => {
            let most = words::count(MAX_STORED_WORD as f64);
            Fault::error(
                Code::Limit,
                DEPTH,
                format!("with contexts, a word may have {most} symbols and arguments"),
                remedy,
            )
        }
        DerivationError::Undefined(rule) => {
            let help = "guard against dividing by 0 and against roots of negative numbers with a condition: `: x > 0`";
            match rule {
                Some(rule) => Fault::error(
                    Code::Undefined,
                    RULE,
                    "this rule comes to a number that is infinite or has no value, or to a weight below 0",
                    help,
                )
                .item(rule),
                None => Fault::error(
                    Code::Undefined,
                    AXIOM,
                    "an argument here is infinite or has no value",
                    "check its use of random values",
                ),
            }
        }
    }
}

/// The warning for a system that is sure to draw nothing, with the likeliest reason.
fn emptiness(system: &LSystem) -> Fault {
    let has = |name: &str| system.symbols.iter().any(|symbol| symbol.name == name);
    let letter =
        system.symbols.iter().find(|symbol| symbol.name.starts_with(char::is_alphabetic) && symbol.parameters == 0);
    let help = match forecast::by_depth(system).take(100).position(|forecast| forecast.may_draw) {
        Some(depth) if depth > system.depth as usize => format!("its first line comes at `depth: {depth}`"),
        Some(_) => "its rules replace every `F` and `G` before this depth".into(),
        None if has("f") => "`f` moves without drawing; write `F` to draw".into(),
        None => format!(
            "only `F` and `G` draw; to draw another symbol, add `draw {} -> F`",
            letter.map_or("A", |letter| &letter.name)
        ),
    };
    Fault::warning(Code::Empty, AXIOM, "this system draws nothing", help)
}

/// The warning for a system that came to no shapes, unless its estimate has given one already.
fn why_empty(system: &LSystem) -> Option<Fault> {
    let is_foretold = forecast::by_depth(system).nth(system.depth as usize).is_some_and(|forecast| !forecast.may_draw);
    let help = "no `F`, `G` or whole polygon is left in its word; check its conditions, its cuts and its `depth`";
    let has_uses = (0..system.symbols.len() as u32).any(|symbol| system.used_define(symbol).is_some());
    (!is_foretold && !has_uses).then(|| Fault::warning(Code::Empty, AXIOM, "this system draws nothing", help))
}

/// The derived word, or else the tubes, the polygons and the lines that the turtle draws.
fn nodes(object: &Object, system: &LSystem, context: Context) -> Result<Vec<Node>, Fault> {
    let is_drawn = !context.wants(Representation::Word);
    let limit = context.limit.holding(if is_drawn && system.radius().is_some() { Skeleton::LEAST_BYTES } else { 0.0 });
    if let Some(refusal) = estimate(system, limit).faults.into_iter().find(Fault::is_error) {
        return Err(refusal);
    }
    let refuse = |error| refusal(error, "ever more segments", "use a smaller `depth`", limit);
    let shape = |geometry, style| Node::shape(DAffine3::IDENTITY, geometry, style);
    let derivation = Derivation::new(Grammar::new(object, system), is_drawn, most_work(limit)).map_err(refuse)?;
    if !is_drawn {
        // The word is written as it is derived, so any fault in it has to be found first.
        derivation.walk(&mut derivation.start(), |_, _| true).map_err(refuse)?;
        return Ok(vec![shape(Geometry::Text(Arc::new(derivation)), Style::default())]);
    }
    let (gradient, mut palette) = (object.gradient.as_ref(), palette(system));
    let mut turtle = TurtleInterpreter::new(system, palette.len());
    if gradient.is_some() {
        palette.clear();
        turtle.count_levels();
    }
    let growth = Growth::new(object.reveal, &derivation, &turtle).map_err(refuse)?;
    let (path, collector) = TurtlePath::walk(derivation, turtle, growth, limit).map_err(refuse)?;
    let line_color = system.stroke.map_or([0.0, 0.0, 0.0, 1.0], |stroke| stroke.color);
    // The stroke's colour is that of tubes and polygons, whose edges only a wire drawing shows.
    let edges = system.stroke.filter(|_| object.finish == ir::Finish::Wire);
    let mut nodes = Vec::new();
    let has_tubes = !collector.skeleton.is_empty() && system.stroke.is_some();
    let tubes = has_tubes.then(|| gradient::tubes(collector.skeleton, growth.reach, gradient, &palette, line_color));
    if let Some((mesh, material, vertex_colors)) = tubes.transpose()?.filter(|(mesh, ..)| !mesh.faces.is_empty()) {
        require_near(object, &mesh.points)?;
        let mesh = Geometry::Mesh { mesh: Arc::new(mesh), vertex_colors, is_watertight: false };
        let mut style = super::style(object, material, edges);
        // In a plant with leaves, it is they that let light through.
        let has_leaves = !collector.polygons.is_empty() || (object.reveal < 1.0 && system.has_polygons());
        if let (ir::Finish::Lit(optics), true) = (&mut style.material.finish, has_leaves) {
            optics.translucent = 0.0;
        }
        nodes.push(shape(mesh, style));
    }
    let (fill, fill_palette) = system.fill.map_or((line_color, palette.clone()), |fill| (fill, Vec::new()));
    if !collector.polygons.is_empty() && fill[3] > 0.0 {
        require_near(object, collector.polygons.points())?;
        let style =
            Style { fill: Some(fill), palette: fill_palette, ..super::style(object, Material::default(), edges) };
        nodes.push(shape(Geometry::Polygons(Arc::new(collector.polygons)), style));
    }
    if collector.segments > 0 && system.radius().is_none() {
        let path = Arc::new(path);
        let lines = Lines::measure(path.clone(), usize::MAX, context.progress)
            .map_err(|TooMany| refuse(DerivationError::TooManySegments))?;
        require_near(object, &if lines.length.is_finite() { lines.bounds } else { Bounds::EMPTY }.corners())?;
        let (mut lines, palette) = match gradient {
            Some(formula) => gradient::colored_lines(lines, formula, true, context.progress)?,
            None => (lines, palette),
        };
        if object.reveal < 1.0 {
            lines = reveal::within(lines, Box::new(move |block, _| path.ways(block)), growth.reach, context.progress);
        }
        let style = Style { palette, ..super::style(object, Material::default(), system.stroke) };
        nodes.push(shape(Geometry::Lines(lines), style));
    }
    Ok(nodes)
}

fn require_near(object: &Object, points: &[DVec3]) -> Result<(), Fault> {
    let placed = object.placement.transform();
    if points.iter().all(|&point| placed.transform_point3(point).length() < MAX_RESULT) {
        return Ok(());
    }
    let message = format!("the turtle goes past {MAX_RESULT:e}, which no output can hold");
    Err(Fault::error(Code::Undefined, DEPTH, message, "use a smaller depth, or shorter steps"))
}

/// The colours that the turtle chooses from. Fractint's are the VGA's, with the stroke's in place of its white.
fn palette(system: &LSystem) -> Vec<Rgba> {
    let picks_colors = system.symbols.iter().any(|symbol| matches!(symbol.name.as_str(), "C" | "c" | "<" | ">"));
    if system.turtle.dialect != Dialect::Fractint || !system.colors.is_empty() || !picks_colors {
        return system.colors.clone();
    }
    (0..=u8::MAX)
        .map(|number| system.stroke.filter(|_| number == 15).map_or(ir::vga_color(number), |stroke| stroke.color))
        .collect()
}
