//! L-systems, as in Prusinkiewicz and Lindenmayer's *The Algorithmic Beauty of Plants*.

mod context;
mod forecast;
mod grammar;
mod motif;
mod trail;
mod turtle;
mod walk;

use super::{Allowance, Context, MAX_RESULT, Made, Survey};
use crate::diagnostic::{Code, Fault, words};
use crate::geometry::{Drawing, LineSource, Lines, Mesh, Need, Rgba, Shape, Skeleton, Surface, TooMany};
use crate::ir::{self, Dialect, LSystem, Object, Rule};
use crate::schema::RULE;
use crate::schema::lsystem::{AXIOM, DEPTH};
use context::MAX_STORED_WORD;
use forecast::Forecast;
use grammar::{Grammar, Stop};
use trail::Trail;
use turtle::Habits;
use walk::Derivation;

/// Symbols that draw nothing cost time too, so ten are allowed for each segment of the limit.
fn most_work(allowance: Allowance) -> f64 {
    (10.0 * allowance.limit as f64).max(1e7)
}

pub fn survey(system: &LSystem, allowance: Allowance) -> Survey {
    let (weight, noun) = if system.radius().is_some() { (Skeleton::FACES, "faces") } else { (1.0, "segments") };
    let is_stored = system.rules.iter().any(Rule::has_context);
    let excess = |forecast: &Forecast| match () {
        () if forecast.segments * weight > allowance.left() => Some(Stop::TooManySegments),
        () if is_stored && forecast.symbols > MAX_STORED_WORD as f64 => Some(Stop::WordTooLong),
        () => (forecast.work > most_work(allowance)).then_some(Stop::TooMuchWork),
    };
    let forecasts: Vec<Forecast> = forecast::by_depth(system).take(system.depth as usize + 1).collect();
    let Some(forecast) = forecasts.get(system.depth as usize) else { return Survey { count: 0.0, faults: Vec::new() } };
    let Some(stop) = excess(forecast) else {
        return Survey {
            count: forecast.segments * weight,
            faults: Vec::from_iter((!forecast.may_draw).then(|| emptiness(system))),
        };
    };
    let deepest = forecasts.iter().take_while(|forecast| excess(forecast).is_none()).count().checked_sub(1);
    let remedy =
        deepest.map_or("use a shorter axiom".into(), |depth| format!("`depth: {depth}` is the most that fits"));
    let amount = format!("{} {noun}", words::count(forecast.segments * weight));
    Survey { count: 0.0, faults: vec![refusal(stop, &amount, &remedy, allowance)] }
}

fn refusal(stop: Stop, amount: &str, remedy: &str, allowance: Allowance) -> Fault {
    match stop {
        Stop::TooManySegments => allowance.refusal(DEPTH, amount, remedy),
        Stop::TooMuchWork => {
            let message = format!("deriving this word takes more than {} symbols", words::count(most_work(allowance)));
            Fault::error(Code::TooLarge, DEPTH, message, format!("{remedy}; or raise the limit with `--limit`"))
        }
        Stop::WordTooLong => {
            let most = words::count(MAX_STORED_WORD as f64);
            Fault::error(
                Code::Limit,
                DEPTH,
                format!("with contexts, a word may have {most} symbols and arguments"),
                remedy,
            )
        }
        Stop::Undefined(rule) => {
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
                    "check its use of chance",
                ),
            }
        }
    }
}

/// For a system that is sure to draw nothing.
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

/// For a system that came to no shapes, unless the survey has warned of it.
fn why_empty(system: &LSystem) -> Option<Fault> {
    let is_foretold = forecast::by_depth(system).nth(system.depth as usize).is_some_and(|forecast| !forecast.may_draw);
    let help = "no `F`, `G` or whole polygon is left in its word; check its conditions, its cuts and its `depth`";
    (!is_foretold).then(|| Fault::warning(Code::Empty, AXIOM, "this system draws nothing", help))
}

pub fn evaluate(
    object: &Object,
    system: &LSystem,
    need: Need,
    context: Context,
    allowance: Allowance,
) -> Result<Made, Fault> {
    context.progress.begin("rewriting", 0);
    let shapes = shapes(object, system, need, context, allowance)
        .map_err(|stop| refusal(stop, "ever more segments", "use a smaller `depth`", allowance))?;
    let is_sound = |shape: &Shape| match shape {
        Shape::Drawing(drawing) => {
            drawing.lines.length.is_finite()
                && shape.bounds().corners().iter().all(|corner| corner.length() < MAX_RESULT)
        }
        Shape::Surface(surface) => surface.mesh.whole().points.iter().all(|point| point.length() < MAX_RESULT),
        _ => true,
    };
    if !shapes.iter().all(is_sound) {
        let message = format!("the turtle goes past {MAX_RESULT:e}, which no output can hold");
        return Err(Fault::error(Code::Undefined, DEPTH, message, "use a smaller depth, or shorter steps"));
    }
    Ok(Made { warnings: Vec::from_iter(shapes.is_empty().then(|| why_empty(system)).flatten()), ..Made::of(shapes) })
}

fn shapes(
    object: &Object,
    system: &LSystem,
    need: Need,
    context: Context,
    allowance: Allowance,
) -> Result<Vec<Shape>, Stop> {
    let derivation = Derivation::new(Grammar::new(object, system), need != Need::Text, most_work(allowance))?;
    if need == Need::Text {
        derivation.walk(&mut derivation.start(), |_, _| true)?;
        return Ok(vec![Shape::Text(Box::new(derivation))]);
    }
    let (inks, placed) = (inks(system), object.placement.transform());
    let (trail, mut gathered) = Trail::walk(derivation, Habits::new(system, inks.len()), placed, allowance.left())?;
    let ink = system.stroke.map_or([0.0, 0.0, 0.0, 1.0], |stroke| stroke.color);
    let (fill, fill_inks) = system.fill.map_or((ink, &inks[..]), |fill| (fill, &[]));
    let drawing = |source: Box<dyn LineSource>, pen, fill, inks: &[Rgba]| {
        let lines = Lines::measure(source, usize::MAX, context.progress).map_err(|TooMany| Stop::TooManySegments)?;
        Ok(Shape::Drawing(Drawing { lines, pen, fill, normal: super::plane_normal(object), inks: inks.to_vec() }))
    };
    let surface = |(mesh, numbers): (Mesh, Vec<u32>), color: Rgba, inks: &[Rgba]| {
        Shape::Surface(Surface {
            pen: super::pen(system.stroke.filter(|_| object.finish == ir::Finish::Wire)),
            ..Surface::inked(mesh, &numbers, inks, color)
        })
    };
    let mut shapes = Vec::new();
    if !gathered.skeleton.is_empty() && system.stroke.is_some() {
        let (mut mesh, numbers) = gathered.skeleton.into_mesh();
        mesh.place_solid(&placed);
        shapes.push(surface((mesh, numbers), ink, &inks));
    }
    if !gathered.polygons.is_empty() && fill[3] > 0.0 {
        gathered.polygons.transform(&placed);
        shapes.push(match need.is_picture() && context.is_flat {
            true => drawing(Box::new(gathered.polygons), None, Some(fill), fill_inks)?,
            false => surface(gathered.polygons.into_mesh(), fill, fill_inks),
        });
    }
    if gathered.segments > 0 && system.radius().is_none() {
        shapes.push(drawing(Box::new(trail), super::pen(system.stroke), None, &inks)?);
    }
    Ok(shapes)
}

/// The colours that the turtle chooses from.
fn inks(system: &LSystem) -> Vec<Rgba> {
    let picks_colors = system.symbols.iter().any(|symbol| matches!(symbol.name.as_str(), "C" | "c" | "<" | ">"));
    if system.turtle.dialect != Dialect::Fractint || !system.colors.is_empty() || !picks_colors {
        return system.colors.clone();
    }
    (0..=u8::MAX)
        .map(|number| system.stroke.filter(|_| number == 15).map_or(ir::vga_color(number), |stroke| stroke.color))
        .collect()
}
