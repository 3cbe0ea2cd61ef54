//! Validates the values of a stored scene against their properties' declarations.
//!
//! A written value is checked as it is evaluated, but a `.ron` file may hold anything. The ranges come from the schema.
//! What is stated here is only the structure that evaluation always gives, such as indices that are in bounds.

use std::collections::HashSet;

use glam::{DVec2, DVec3};

use super::language::MAX_FORMULA_STEPS;
use crate::diagnostic::words;
use crate::ir::{
    self, Detail, Distribution, Figure, Formula, Initiator, Paint, ScalarField, Step, Stroke, orbit_input,
    surface_input,
};
use crate::schema::object::TABLE_SIZE;
use crate::schema::stage::PAGE_SIDE;
use crate::schema::{Property, Range, Type, shared};

/// The error is the rule that is broken.
pub type Valid = Result<(), String>;

pub fn require(holds: bool, rule: &str) -> Valid {
    if holds { Ok(()) } else { Err(rule.into()) }
}

/// A value that can be held to a property's declaration.
pub trait Validate {
    fn validate<T>(&self, property: Property<T>) -> Valid;
}

impl Validate for f64 {
    fn validate<T>(&self, property: Property<T>) -> Valid {
        let (Type::Number(range) | Type::Numbers(range) | Type::Field(range) | Type::Density(range)) = property.takes
        else {
            return DVec3::splat(*self).validate(property);
        };
        if range.admits(*self) {
            return Ok(());
        }
        Err(format!("`{}` needs {}, but this is {}", property.name, range.describe(*self), words::number(*self)))
    }
}

impl Validate for u32 {
    fn validate<T>(&self, property: Property<T>) -> Valid {
        f64::from(*self).validate(property)
    }
}

impl Validate for u64 {
    fn validate<T>(&self, property: Property<T>) -> Valid {
        (*self as f64).validate(property)
    }
}

/// The IR has `f32` only in colours.
impl Validate for f32 {
    fn validate<T>(&self, _: Property<T>) -> Valid {
        require((0.0..=1.0).contains(self), "a colour's parts run from 0 to 1")
    }
}

impl Validate for DVec2 {
    fn validate<T>(&self, property: Property<T>) -> Valid {
        if property.takes != Type::PageSize {
            return point(self.extend(0.0));
        }
        let fits = PAGE_SIDE.admits(self.x) && PAGE_SIDE.admits(self.y);
        require(fits, &format!("a page's sides are {} millimetres", span(PAGE_SIDE)))
    }
}

impl Validate for DVec3 {
    fn validate<T>(&self, _: Property<T>) -> Valid {
        point(*self)
    }
}

fn point(point: DVec3) -> Valid {
    match point.to_array().into_iter().all(|part| Range::COORDINATE.admits(part)) {
        true => Ok(()),
        false => Err(format!("coordinates are finite and no larger than {:e}", Range::COORDINATE.most)),
    }
}

fn span(range: Range) -> String {
    format!("from {} to {}", words::count(range.least), words::count(range.most))
}

impl<V: Validate> Validate for Option<V> {
    fn validate<T>(&self, property: Property<T>) -> Valid {
        self.as_slice().validate(property)
    }
}

impl<V: Validate, const N: usize> Validate for [V; N] {
    fn validate<T>(&self, property: Property<T>) -> Valid {
        self.as_slice().validate(property)
    }
}

impl<V: Validate> Validate for [V] {
    fn validate<T>(&self, property: Property<T>) -> Valid {
        self.iter().try_for_each(|item| item.validate(property))
    }
}

impl Validate for Distribution {
    fn validate<T>(&self, _: Property<T>) -> Valid {
        let Self::Table(count) = *self else { return Ok(()) };
        require(TABLE_SIZE.admits(count.into()), &format!("a table has {} values", span(TABLE_SIZE)))
    }
}

impl Validate for Stroke {
    fn validate<T>(&self, property: Property<T>) -> Valid {
        self.width.validate(shared::WIDTH)?;
        self.color.validate(property)
    }
}

impl Validate for Paint {
    fn validate<T>(&self, property: Property<T>) -> Valid {
        match self {
            Self::Natural => Ok(()),
            Self::Plain(color) => color.validate(property),
            Self::Formula(formula) => formula.validate(property),
        }
    }
}

impl Validate for ScalarField {
    fn validate<T>(&self, property: Property<T>) -> Valid {
        match self {
            Self::Uniform(value) => value.validate(property),
            Self::Varying(varying) => {
                let takes_noise = matches!(property.takes, Type::Density(_));
                formula(varying, |input| input < 3 || (takes_noise && input == surface_input::NOISE), 1)
            }
        }
    }
}

/// A condition, a height or a colour. The formulas of orbits and of rules depend on each other, and use [`formula`]
/// directly.
impl Validate for Formula {
    fn validate<T>(&self, property: Property<T>) -> Valid {
        let inputs = match property.takes {
            Type::Condition => orbit_input::Z,
            Type::NewHeight => surface_input::SLOPE,
            Type::SurfaceColor => surface_input::FLOW,
            _ => surface_input::COUNT,
        };
        formula(self, |input| input < inputs, if property.takes.is_color() { 3 } else { 1 })
    }
}

impl Validate for Figure {
    fn validate<T>(&self, property: Property<T>) -> Valid {
        self.points().validate(property)?;
        if let Self::Mesh { points, faces } = self { mesh(points, faces) } else { Ok(()) }
    }
}

impl Validate for Initiator {
    fn validate<T>(&self, property: Property<T>) -> Valid {
        self.points().validate(property)?;
        match self {
            Self::Outline(shores) => shores.iter().try_for_each(|shore| shore.validate(property)),
            Self::Mesh { points, faces } => mesh(points, faces),
            Self::Grid { points, columns } => require(
                *columns >= 2 && points.len() % *columns as usize == 0,
                "a grid has whole rows of two or more points",
            ),
        }
    }
}

pub fn detail(detail: Detail) -> Valid {
    match detail {
        Detail::Visible => Ok(()),
        Detail::Depth(depth) => depth.validate(shared::DEPTH),
        Detail::Tolerance(tolerance) => tolerance.validate(shared::TOLERANCE),
    }
}

pub fn mesh(points: &[DVec3], faces: &[Vec<u32>]) -> Valid {
    let is_face = |face: &Vec<u32>| {
        let distinct: HashSet<_> = face.iter().filter(|&&corner| (corner as usize) < points.len()).collect();
        (3..=4).contains(&face.len()) && distinct.len() == face.len()
    };
    require(faces.iter().all(is_face), "a face has three or four different points of its mesh")
}

/// A face of two corners is a segment.
pub fn pins(pins: &[ir::Pin], faces: &[Vec<u32>]) -> Valid {
    let is_site = |ir::Site { face, level, u, v }| {
        let holds = |corners: &Vec<u32>| match corners.len() {
            2 => v == 0 && u < 1 << level,
            3 => u.saturating_add(v) <= 1 << level,
            _ => u.max(v) <= 1 << level,
        };
        (1..=ir::MAX_TERRAIN_DEPTH).contains(&level) && (u | v) % 2 == 1 && faces.get(face as usize).is_some_and(holds)
    };
    pins.iter().try_for_each(|pin| point(pin.to))?;
    require(pins.iter().all(|pin| is_site(pin.site)), "a pin's site is a midpoint within the initiator")
}

/// Requires that a formula reads only its earlier steps and the inputs that `is_input` allows, and has this many
/// outputs.
pub fn formula(formula: &Formula, is_input: impl Fn(u32) -> bool, outputs: usize) -> Valid {
    let is_sound = |(index, step): (u32, &Step)| {
        step.operands().all(|operand| operand < index) && !matches!(*step, Step::Input(input) if !is_input(input))
    };
    let steps_sound = formula.steps.len() <= MAX_FORMULA_STEPS && (0..).zip(&formula.steps).all(is_sound);
    let outputs_sound =
        formula.outputs.len() == outputs && formula.outputs.iter().all(|&step| (step as usize) < formula.steps.len());
    require(
        steps_sound && outputs_sound,
        "a formula's steps use its inputs and earlier steps, and give as many values as are needed",
    )
}
