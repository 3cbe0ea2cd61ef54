//! One property's value, worked out and held to its type in the schema.

mod typed;

use glam::{DVec2, DVec3};

use super::Outcome;
use super::language::{Given, Interpreter, Real, Scope, Surroundings, Tape, Value};
use super::library::{Library, NoFiles};
use crate::diagnostic::{Code, FileId, Reported, words};
use crate::ir::{Color, Distribution, Figure, Formula, Initiator, Paint, orbit_input, surface_input};
use crate::schema::stage::{MAX_SIDE, PAGE_SIDE, PAPERS};
use crate::schema::takes::{OrbitFormula, Transform};
use crate::schema::{Property, Range, Sample, Type};
use crate::syntax::{self, Expr, ExprKind};
pub use typed::{FromSetting, Placeholder};

pub enum Setting {
    Number(f64),
    Switch(bool),
    Color(Color),
    Colors(Vec<Color>),
    Names(Vec<String>),
    Paint(Paint),
    /// Also one point, a size, or a rectangle's lower and upper corners.
    Points(Vec<DVec3>),
    Surface(Initiator),
    Figure(Figure),
    Numbers(Vec<f64>),
    Transforms(Vec<Transform>),
    Formula(OrbitFormula),
    Condition(Formula),
    /// Also one word.
    Words(Vec<&'static str>),
    Distribution(Distribution),
}

pub fn evaluate(
    interpreter: &mut Interpreter,
    property: &'static Property,
    expr: &Expr,
    scope: &Scope,
) -> Result<Setting, Reported> {
    if let (Type::Object, ExprKind::Name(name)) = (property.takes, &expr.kind) {
        return Ok(Setting::Names(vec![name.text.clone()]));
    }
    let locals = property.takes.variables();
    interpreter
        .resolve(expr, Surroundings { scope, place: expr.span, locals, defining: None, property: Some(property) });
    let mut run = |z_parts: u32| {
        let variables =
            locals.iter().map(|name| variable(name, property.takes, z_parts, &mut interpreter.tape)).collect();
        let value = interpreter.run(expr, variables);
        let tape = std::mem::take(&mut interpreter.tape);
        convert(&Given::new(value?, expr, property.name.as_str()), property.takes, tape).map_err(|error| {
            match error.help.as_str() {
                "" => interpreter.log.add(error.help(format!("for example, `{}`", property.example()))),
                _ => interpreter.log.add(*error),
            }
        })
    };
    // Complex arithmetic is a quarter of the work, so a formula is also worked out for a `z` in the plane.
    match run(2)? {
        Setting::Formula(OrbitFormula { complex, .. }) => match run(4)? {
            Setting::Formula(OrbitFormula { full, .. }) => Ok(Setting::Formula(OrbitFormula { full, complex })),
            other => Ok(other),
        },
        other => Ok(other),
    }
}

/// The schema states defaults as they would be written, so they are read as any other value is.
pub fn default_of(property: &'static Property) -> Option<Setting> {
    let Sample::Default(text) = property.sample else { return None };
    evaluate_text(property, text)
}

fn evaluate_text(property: &'static Property, text: &str) -> Option<Setting> {
    let mut interpreter = Interpreter::new(Library::new(&NoFiles));
    let expr = syntax::parse_expression(FileId::default(), text, &mut interpreter.log);
    evaluate(&mut interpreter, property, &expr, &Scope::new(&[])).ok()
}

fn variable(name: &str, takes: Type, z_parts: u32, tape: &mut Tape) -> Value {
    let mut number = |first: u32, parts: u32| {
        Value::Quaternion(
            [0, 1, 2, 3].map(|part| if part < parts { tape.input(first + part) } else { Real::ZERO }).into(),
        )
    };
    match (name, takes) {
        ("z", _) => return number(orbit_input::Z, z_parts),
        ("p", Type::Formula(_, parts)) => return number(0, parts as u32),
        ("p", Type::Condition) => return number(0, 3),
        _ => {}
    }
    match name {
        "height" => Value::Number(tape.input(surface_input::Z)),
        "slope" => Value::Number(tape.input(surface_input::SLOPE)),
        "noise" => Value::Number(tape.input(surface_input::NOISE)),
        _ => Value::Point([surface_input::X, surface_input::Y, surface_input::Z].map(|axis| tape.input(axis)).into()),
    }
}

fn convert(given: &Given, takes: Type, tape: Tape) -> Outcome<Setting> {
    const POINTS: &str = "a list of points";
    let one = |point| Setting::Points(vec![point]);
    let flat = |given: &Given| given.flat_point().map(|point| point.extend(0.0));
    let is_point = matches!(given.value, Value::Point(_));
    Ok(match takes {
        Type::Number(range) => Setting::Number(given.number_in(range)?),
        Type::Switch => Setting::Switch(given.switch()?),
        Type::Color => Setting::Color(one_color(given)?),
        Type::Colors => match given.each("a list of colours", one_color)? {
            colors if colors.is_empty() => return Err(given.mismatch("one colour or more")),
            colors => Setting::Colors(colors),
        },
        Type::Names => {
            Setting::Names(given.each("a list of names", |item| Ok(item.text("names in quotes")?.to_string()))?)
        }
        Type::Symbols => return Err(given.mismatch("a word")),
        Type::Paper => one(paper(given)?.extend(0.0)),
        Type::SurfaceColor => Setting::Paint(paint(given, tape)?),
        Type::Point => one(given.point()?),
        Type::Scale if is_point => one(given.point()? + if given.has_z() { DVec3::ZERO } else { DVec3::Z }),
        Type::Scale => one(DVec3::splat(given.number_in(Range::COORDINATE)?)),
        Type::Turn if is_point && given.has_z() => one(given.point()?),
        Type::Turn => one(DVec3::Z * given.number_in(Range::COORDINATE)?),
        Type::Size => one(size(given)?),
        Type::Rectangle => {
            let [a, b] = given.pair("a list of two corners")?;
            let (a, b) = (flat(&a)?, flat(&b)?);
            Setting::Points(vec![a.min(b), a.max(b)])
        }
        Type::Polyline => Setting::Points(given.each(POINTS, flat)?),
        Type::Plan | Type::Points => Setting::Points(given.each(POINTS, Given::point)?),
        Type::Heights => Setting::Points(given.each("a list of points (x, y, z)", |item| match item.point()? {
            point if item.has_z() => Ok(point),
            _ => Err(item.mismatch("a height in each point")),
        })?),
        Type::Surface => Setting::Surface(surface(given)?),
        Type::Figure => Setting::Figure(figure(given)?),
        Type::Numbers(range) => Setting::Numbers(given.each("a list of numbers", |item| item.number_in(range))?),
        Type::Interval => {
            let [low, high] = given.pair("a list of two numbers")?;
            Setting::Numbers(vec![low.number_in(Range::COORDINATE)?, high.number_in(Range::COORDINATE)?])
        }
        Type::Box => {
            let [a, b] = two_points(given, "a list of two corners")?;
            Setting::Points(vec![a.min(b), a.max(b)])
        }
        Type::Segments => {
            const WANTED: &str = "a list of segments, each a list of two points";
            match given.each(WANTED, |item| two_points(item, WANTED))? {
                segments if segments.is_empty() => return Err(given.mismatch("one segment or more")),
                segments => Setting::Points(segments.concat()),
            }
        }
        Type::Transforms => Setting::Transforms(given.each("a list of transforms", |item| match &item.value {
            Value::Transform(transform) => Ok(**transform),
            _ => Err(item.mismatch("transforms")),
        })?),
        Type::Formula(..) => {
            let parts = given.quaternion()?;
            let full = finished(given, tape, &parts)?;
            let complex =
                (parts[2..] == [Real::ZERO; 2]).then(|| Formula { outputs: full.outputs[..2].into(), ..full.clone() });
            Setting::Formula(OrbitFormula { full, complex })
        }
        Type::Object => Setting::Names(vec![given.text("the name of an object")?.to_string()]),
        Type::Condition | Type::SurfaceCondition => Setting::Condition(finished(given, tape, &[given.truth()?])?),
        Type::Filling if matches!(given.value, Value::Word("period")) => Setting::Words(vec!["period"]),
        Type::Filling => Setting::Color(one_color(given)?),
        Type::Word(offered) => Setting::Words(vec![word(given, offered)?]),
        Type::Words(offered) => Setting::Words(given.each("a list of words", |item| word(item, offered))?),
        Type::Distribution => Setting::Distribution(match given.value {
            Value::Table(count) => Distribution::Table(count),
            _ if word(given, takes.words())? == "uniform" => Distribution::Uniform,
            _ => Distribution::Gaussian,
        }),
    })
}

fn fixed_color(parts: [Real; 4]) -> Option<Color> {
    let [Real::Known(r), Real::Known(g), Real::Known(b), Real::Known(a)] = parts else { return None };
    Some([r, g, b, a].map(|part| part.clamp(0.0, 1.0) as f32))
}

fn one_color(given: &Given) -> Outcome<Color> {
    fixed_color(given.color()?).ok_or_else(|| given.mismatch("one fixed colour"))
}

fn paper(given: &Given) -> Outcome<DVec2> {
    let Value::Text(text) = &given.value else {
        let sides =
            given.flat_point().map_err(|_| given.mismatch("a name such as \"A4\", or a pair (width, height)"))?;
        let wanted = format!("millimetres, each {}", PAGE_SIDE.describe(0.0));
        let fits = sides.to_array().iter().all(|&side| PAGE_SIDE.admits(side));
        return if fits {
            Ok(sides)
        } else {
            Err(given.refuse(Code::Range, &wanted, &words::point(&sides.to_array())))
        };
    };
    let text = text.to_lowercase();
    let name = text.trim_end_matches("landscape").trim_end_matches("portrait").trim_matches([' ', '-']);
    match PAPERS.iter().find(|(paper, _)| paper.eq_ignore_ascii_case(name)) {
        Some(&(_, [short, long])) if text.ends_with("landscape") => Ok(DVec2::new(long, short)),
        Some(&(_, upright)) => Ok(upright.into()),
        None => {
            let help =
                format!("write {}; turn it with `\"A4 landscape\"`", words::series(PAPERS.map(|(name, _)| name), "or"));
            Err(given.refuse(Code::UnknownWord, "a size of paper", &given.value.describe()).help(help).into())
        }
    }
}

fn paint(given: &Given, tape: Tape) -> Outcome<Paint> {
    let parts = given.color()?;
    if !matches!(parts[3], Real::Known(opacity) if opacity > 0.999) {
        let error = given.refuse(Code::Range, "an opaque colour for a surface", "see-through");
        return Err(error
            .help("leave the opacity out, or lighten the colour with `mix(colour, \"white\", 0.5)`")
            .into());
    }
    fixed_color(parts)
        .map_or_else(|| finished(given, tape, &parts[..3]).map(Paint::Formula), |color| Ok(Paint::Plain(color)))
}

fn finished(given: &Given, tape: Tape, outputs: &[Real]) -> Outcome<Formula> {
    tape.finish(outputs).ok_or_else(|| given.refuse(Code::Limit, "a shorter formula", "too long"))
}

fn two_points(given: &Given, wanted: &str) -> Outcome<[DVec3; 2]> {
    let [a, b] = given.pair(wanted)?;
    Ok([a.point()?, b.point()?])
}

/// Three or more points are a polygon, whether or not the last repeats the first.
fn figure(given: &Given) -> Outcome<Figure> {
    if let Value::Mesh(mesh) = &given.value {
        return Ok(Figure::Mesh { points: mesh.points().into(), faces: mesh.faces() });
    }
    let mut points = given.each("a list of points, or a mesh", Given::point)?;
    if points.len() > 2 && points.first() != points.last() {
        points.push(points[0]);
    }
    Ok(Figure::Line(points))
}

fn size(given: &Given) -> Outcome<DVec3> {
    let sides = given.flat_point().map_err(|_| given.mismatch("a pair (width, height)"))?;
    if !sides.to_array().iter().all(|&side| Range::whole(1, MAX_SIDE.into()).admits(side)) {
        let wanted = format!("whole numbers of pixels from 1 to {}", words::count(MAX_SIDE.into()));
        return Err(given.refuse(Code::Range, &wanted, &words::point(&sides.to_array())));
    }
    Ok(sides.extend(0.0))
}

fn surface(given: &Given) -> Outcome<Initiator> {
    const WANTED: &str = "three corners, four corners, or a mesh";
    if let Value::Mesh(mesh) = &given.value {
        return Ok(Initiator::clone(mesh));
    }
    let mut points = given.each(WANTED, Given::point)?;
    if points.len() > 3 && points.first() == points.last() {
        points.pop();
    }
    let error = given.refuse(Code::Shape, WANTED, &format!("a shape of {}", words::counted(points.len(), "corner")));
    match points.len() {
        3 | 4 => Ok(Initiator::Mesh { faces: vec![(0..points.len() as u32).collect()], points }),
        5.. => Err(error.help("for an island with this shore, write `outline` instead of `initiator`").into()),
        _ => Err(error),
    }
}

/// Text is taken too, so that a `let` or `-D` can make the choice.
fn word(given: &Given, offered: &'static [&'static str]) -> Outcome<&'static str> {
    let wanted = words::series(offered.iter().copied(), "or");
    match &given.value {
        Value::Word(word) => Ok(word),
        Value::Text(text) => offered.iter().copied().find(|word| *word == &**text).ok_or_else(|| {
            given
                .refuse(Code::UnknownWord, &wanted, &given.value.describe())
                .meant(words::nearest(text, offered.iter().copied()))
                .into()
        }),
        _ => Err(given.mismatch(&wanted)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_default_and_example_is_a_value_that_its_property_takes() {
        let properties = crate::schema::KINDS.iter().flat_map(|kind| kind.properties());
        for property in properties.filter(|property| property.takes != Type::Symbols) {
            let (Sample::Default(text) | Sample::Example(text)) = property.sample;
            assert!(evaluate_text(property, text).is_some() && !property.help.is_empty(), "{}", property.example());
        }
    }
}
