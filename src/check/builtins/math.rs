//! The built-in functions of numbers, points and quaternions.
//!
//! They record their arithmetic on the tape, so each takes a varying argument as well as a known one.

use std::rc::Rc;

use super::Call;
use crate::check::Outcome;
use crate::check::language::{Operand, Real, Value, blend, quaternion};
use crate::diagnostic::{Code, Diagnostic, words};
use crate::ir::{Binary, Unary, rule_input};

/// An elementary function, of a real number or a quaternion.
pub fn function(call: &mut Call, operation: Unary) -> Outcome<Value> {
    Ok(match &call.arguments[0].value {
        Value::Quaternion(parts) => Value::Quaternion(Rc::new(quaternion::function(call.tape, operation, **parts))),
        _ => Value::Number(call.tape.unary(operation, call.arguments[0].real()?)),
    })
}

pub fn abs(call: &mut Call) -> Outcome<Value> {
    let operand = &call.arguments[0];
    Ok(Value::Number(match &operand.value {
        Value::Quaternion(_) | Value::Point(_) => call.tape.length(operand.value.parts()),
        _ => call.tape.unary(Unary::Abs, operand.real()?),
    }))
}

pub fn len(call: &mut Call) -> Outcome<Value> {
    match &call.arguments[0].value {
        Value::List(list) => Ok(Value::number(list.items.len() as f64)),
        Value::Point(_) => abs(call),
        _ => Err(call.arguments[0].mismatch("a list")),
    }
}

pub fn floor(call: &mut Call) -> Outcome<Value> {
    Ok(Value::Number(call.tape.unary(Unary::Floor, call.arguments[0].real()?)))
}

pub fn atan2(call: &mut Call) -> Outcome<Value> {
    Ok(Value::Number(call.tape.binary(Binary::Atan2, call.arguments[0].real()?, call.arguments[1].real()?)))
}

/// The argument times a fraction. Dividing first makes `rad(180)` exactly π.
pub fn scaled(call: &mut Call, times: f64, over: f64) -> Outcome<Value> {
    let share = call.tape.divide(call.arguments[0].real()?, Real::Known(over));
    Ok(Value::Number(call.tape.multiply(share, Real::Known(times))))
}

pub fn extreme(call: &mut Call, operation: Binary) -> Outcome<Value> {
    const WANTED: &str = "several numbers, or a list of them";
    let numbers = match call.arguments {
        [list] => list.each(WANTED, Operand::real)?,
        several => several.iter().map(Operand::real).collect::<Outcome<_>>()?,
    };
    let extreme = numbers.into_iter().reduce(|a, b| call.tape.binary(operation, a, b));
    extreme.map(Value::Number).ok_or_else(|| call.arguments[0].mismatch(WANTED))
}

pub fn clamp(call: &mut Call) -> Outcome<Value> {
    let (value, low, high) = (call.arguments[0].real()?, call.arguments[1].real()?, call.arguments[2].real()?);
    if let (Real::Known(low), Real::Known(high)) = (low, high)
        && high < low
    {
        let wanted = format!("an upper bound of {} or more", words::number(low));
        return Err(call.arguments[2].refuse(Code::Range, &wanted, &words::number(high)));
    }
    Ok(Value::Number(call.tape.clamp(value, low, high)))
}

pub fn mix(call: &mut Call) -> Outcome<Value> {
    let share = call.arguments[2].real()?;
    if matches!(call.arguments[0].value, Value::Truth(_)) {
        return Err(call.arguments[0].mismatch("numbers, points or colours"));
    }
    blend(&call.arguments[0], &call.arguments[1], |a, b| call.tape.mix(a, b, share))
}

pub fn quat(call: &mut Call) -> Outcome<Value> {
    let part = |index: usize| call.arguments[index].real();
    Ok(Value::Quaternion(Rc::new([part(0)?, part(1)?, part(2)?, part(3)?])))
}

pub fn conj(call: &mut Call) -> Outcome<Value> {
    Ok(Value::Quaternion(Rc::new(quaternion::conjugate(call.tape, call.arguments[0].quaternion()?))))
}

/// A new input of the tape, which the L-system fills from its seed each time that the rule fires.
pub fn random_value(call: &mut Call, is_gaussian: bool) -> Outcome<Value> {
    let Some(number) = call.tape.random_count else {
        let error = Diagnostic::error(
            Code::Misplaced,
            call.span,
            "a random value can be drawn only in an L-system's axiom and rules",
        );
        return Err(error.help("other kinds take their chance from `seed`, through `jitter` or `roughness`").into());
    };
    call.tape.random_count = Some(number + 1);
    Ok(Value::Number(call.tape.input(rule_input::FIRST_RANDOM + 2 * number + u32::from(is_gaussian))))
}
