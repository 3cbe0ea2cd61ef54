//! The built-in functions of lists and text.

use super::Call;
use crate::check::Outcome;
use crate::check::language::{Real, Value, blend};
use crate::diagnostic::Code;
use crate::schema::Range;

pub fn sum(call: &mut Call) -> Outcome<Value> {
    const WANTED: &str = "a list of numbers, or of points";
    let mut total = None;
    for mut item in call.arguments[0].items(WANTED)? {
        if !matches!(item.value, Value::Number(_) | Value::Quaternion(_) | Value::Point(_)) {
            return Err(item.mismatch(WANTED));
        }
        if let Some(so_far) = &total {
            item.value = blend(so_far, &item, |a, b| call.tape.add(a, b))?;
        }
        total = Some(item);
    }
    Ok(total.map_or(Value::number(0.0), |total| total.value))
}

pub fn reverse(call: &mut Call) -> Outcome<Value> {
    let mut items = call.arguments[0].each("a list", |item| Ok(item.value.clone()))?;
    items.reverse();
    Ok(Value::list(items))
}

pub fn text(call: &mut Call) -> Outcome<Value> {
    let operand = &call.arguments[0];
    let decimals = call.arguments.get(1).map(|count| count.number_in(Range::whole(0, 20))).transpose()?;
    let known = |part: &Real| match *part {
        Real::Known(number) => Ok(spelled(number, decimals.map(|count| count as usize))),
        Real::Varying(_) => Err(operand.refuse(Code::Type, "a fixed number", "one that varies")),
    };
    let parts = operand.value.parts().iter().map(known).collect::<Outcome<Vec<String>>>()?;
    Ok(Value::Text(match &operand.value {
        Value::Text(text) => text.clone(),
        Value::Number(_) => parts.concat().into(),
        Value::Point(_) => format!("({})", parts.join(", ")).into(),
        Value::Truth(_) => operand.value.written().into(),
        Value::Quaternion(_) => {
            let is_shown = |axis: &usize| *axis == 0 || operand.value.parts()[*axis] != Real::ZERO;
            let terms = (0..4).filter(is_shown).map(|axis| parts[axis].clone() + ["", "i", "j", "k"][axis]);
            terms.collect::<Vec<_>>().join(" + ").replace("+ -", "- ").into()
        }
        _ => return Err(operand.mismatch("a number, a point, or true or false")),
    }))
}

/// With no count of decimals, it has up to 12 digits, which hides the rounding in a sum such as 0.1 + 0.2.
fn spelled(number: f64, decimals: Option<usize>) -> String {
    let text = match decimals {
        Some(decimals) => format!("{number:.decimals$}"),
        None if number.fract() == 0.0 => number.to_string(),
        None => format!("{number:.11e}").parse().unwrap_or(number).to_string(),
    };
    let is_zero = !text.contains(|digit| ('1'..='9').contains(&digit));
    if is_zero { text.replace('-', "") } else { text }
}
