//! The built-in functions that make affine transforms.
//!
//! A transform remembers whether it was written with a z, since that decides whether an IFS is flat or in space.

use std::rc::Rc;

use glam::{DAffine3, DMat3, DVec3};

use super::Call;
use crate::check::Outcome;
use crate::check::language::{Operand, Value};
use crate::ir;
use crate::schema::takes::Transform;

fn numbers(call: &Call) -> Outcome<Vec<f64>> {
    call.arguments.iter().map(Operand::number).collect()
}

fn transform(affine: DAffine3, spatial: bool) -> Outcome<Value> {
    Ok(Value::Transform(Rc::new(Transform { affine, spatial })))
}

pub fn shift(call: &mut Call) -> Outcome<Value> {
    let parts = numbers(call)?;
    transform(
        DAffine3::from_translation(DVec3::new(parts[0], parts[1], parts.get(2).copied().unwrap_or(0.0))),
        parts.len() == 3,
    )
}

pub fn rotate(call: &mut Call) -> Outcome<Value> {
    let parts = numbers(call)?;
    let degrees = if let [about_z] = parts[..] { DVec3::Z * about_z } else { DVec3::from_slice(&parts) };
    transform(DAffine3::from_mat3(ir::rotation(degrees)), parts.len() == 3)
}

pub fn scale(call: &mut Call) -> Outcome<Value> {
    let parts = numbers(call)?;
    let factors = match parts[..] {
        [all] => DVec3::splat(all),
        [x, y] => DVec3::new(x, y, 1.0),
        _ => DVec3::from_slice(&parts),
    };
    transform(DAffine3::from_scale(factors), false)
}

pub fn affine(call: &mut Call) -> Outcome<Value> {
    let parts = numbers(call)?;
    let twelve = match parts[..] {
        [a, b, c, d, e, f] => vec![a, b, 0.0, c, d, 0.0, 0.0, 0.0, 1.0, e, f, 0.0],
        _ => parts.clone(),
    };
    let matrix = DMat3::from_cols_slice(&twelve).transpose();
    transform(DAffine3::from_mat3_translation(matrix, DVec3::from_slice(&twelve[9..])), parts.len() == 12)
}
