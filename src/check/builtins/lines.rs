//! The built-in functions that thin lines, and roughen them.
//!
//! Each takes one line or a list of them, and gives the same.

use glam::DVec3;

use super::Call;
use crate::check::Outcome;
use crate::check::language::{MAX_LIST, Operand, Value};
use crate::diagnostic::{Code, words};
use crate::geometry::generalization;
use crate::schema::Range;

pub fn simplify(call: &mut Call) -> Outcome<Value> {
    let (lines, tolerance) = (lines(call)?, call.arguments[1].number_in(Range::between(0.0, Range::POSITIVE.most))?);
    Ok(like(&call.arguments[0], &generalization::simplified(&lines, tolerance)))
}

pub fn roughen(call: &mut Call) -> Outcome<Value> {
    let arguments = call.arguments;
    let (given, dimension) = (&arguments[0], arguments[1].number_in(Range::between(1.0, 2.0))?);
    let lines =
        generalization::roughened(&lines(call)?, dimension, call.random.next_key(), MAX_LIST / 4).ok_or_else(|| {
            let wanted = format!("lines that come to no more than {} points", words::count((MAX_LIST / 4) as f64));
            given.refuse(Code::Limit, &wanted, "longer").help("use a lower dimension, or fewer lines")
        })?;
    Ok(like(given, &lines))
}

/// The first argument. Lines that will be closed are closed now, so that their last side is treated like the rest.
fn lines(call: &Call) -> Outcome<Vec<Vec<DVec3>>> {
    let mut lines = call.arguments[0].lines()?;
    for line in lines.iter_mut().filter(|line| call.wants_rings && line.len() > 2 && line.first() != line.last()) {
        line.push(line[0]);
    }
    Ok(lines)
}

/// The lines in the form that `given` has. Their points have a z if any of its own does.
fn like(given: &Operand, lines: &[Vec<DVec3>]) -> Value {
    fn has_z(value: &Value) -> bool {
        if let Value::List(list) = value { list.items.iter().any(has_z) } else { value.parts().len() == 3 }
    }
    let spatial = has_z(&given.value);
    match lines {
        [line] if !given.is_nested() => Value::line(line, spatial),
        _ => Value::list(lines.iter().map(|line| Value::line(line, spatial)).collect()),
    }
}
