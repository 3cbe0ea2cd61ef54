//! Colours from text, from parts, and along a ramp.
//!
//! Text is parsed as a CSS colour. Colours are mixed in sRGB, as CSS gradients are by default.

use std::rc::Rc;

use super::Call;
use crate::check::Outcome;
use crate::check::language::{Real, Value, blend};
use crate::diagnostic::{Code, Diagnostic, Span, words};
use crate::ir::Binary;

pub fn color_names() -> impl Iterator<Item = &'static str> {
    csscolorparser::NAMED_COLORS.keys().map(|name| name.as_str())
}

pub fn nearest_color(text: &str) -> Option<&'static str> {
    words::nearest(&text.replace([' ', '-', '_'], ""), color_names())
}

/// Red, green, blue and opacity, if the text is a CSS colour.
pub fn color_parts(text: &str) -> Option<[f32; 4]> {
    // The parser would take "bad" or "face" for hexadecimal.
    let text = Some(text.trim()).filter(|text| !text.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
    let parts = csscolorparser::parse(if text == "none" { "transparent" } else { text }).ok()?.clamp().to_array();
    parts.iter().all(|part| part.is_finite()).then_some(parts)
}

pub fn parse_color(text: &str, span: Span) -> Outcome<[Real; 4]> {
    if let Some(parts) = color_parts(text) {
        return Ok(parts.map(|part| Real::Known(part.into())));
    }
    let text = text.trim();
    let message = format!("\"{}\" is not a colour", words::excerpt(text));
    let error = Diagnostic::error(Code::UnknownColor, span, message)
        .help("write a CSS colour, such as `\"teal\"`, `\"#2255aa\"` or `\"hsl(200 60% 40%)\"`");
    Err(match text.len() > 4 && color_parts(&format!("#{text}")).is_some() {
        true => error.help(format!("write `\"#{text}\"`")).fix(format!("\"#{text}\"")),
        false => {
            error.suggest(nearest_color(text).filter(|_| !text.starts_with('#')).map(|near| format!("\"{near}\"")))
        }
    }
    .into())
}

pub fn rgb(call: &mut Call) -> Outcome<Value> {
    let mut parts = [Real::ONE; 4];
    for (part, operand) in parts.iter_mut().zip(call.arguments) {
        *part = match operand.real()? {
            Real::Known(value) if !(-1e-9..=1.0 + 1e-9).contains(&value) => {
                let error = operand.refuse(Code::Range, "parts from 0 to 1", &words::number(value));
                return Err(error
                    .help("for parts from 0 to 255, write the CSS form in quotes: `\"rgb(34, 85, 170)\"`")
                    .into());
            }
            value => call.tape.clamp(value, Real::ZERO, Real::ONE),
        };
    }
    Ok(Value::Color(Rc::new(parts)))
}

/// Piecewise linear interpolation. The place may vary, so there is no search for its stop: each stop in turn is mixed
/// into the result by a share that is clamped to 0 before it and 1 after it.
pub fn ramp(call: &mut Call) -> Outcome<Value> {
    const STOPS: &str = "a list of stops, such as `[[0, \"olive\"], [1, \"white\"]]`";
    let place = call.arguments[0].real()?;
    let stops =
        call.arguments[1].each(STOPS, |stop| stop.pair("stops of a place and a colour, such as `[0, \"olive\"]`"))?;
    let [_, first] = stops.first().ok_or_else(|| call.arguments[1].mismatch(STOPS))?;
    let mut result = first.clone();
    result.value = blend(first, first, |part, _| part)?;
    let mut start = stops[0][0].real()?;
    for [end_operand, value] in &stops[1..] {
        let end = end_operand.real()?;
        let share = match call.tape.subtract(end, start) {
            Real::Known(length) if length < 0.0 => {
                let error = end_operand.refuse(Code::Range, "its stops in rising order", "below the one before");
                return Err(error.help("list the lowest stop first").into());
            }
            Real::Known(0.0) => call.tape.binary(Binary::AtMost, end, place),
            length => {
                let past = call.tape.subtract(place, start);
                let share = call.tape.divide(past, length);
                call.tape.clamp(share, Real::ZERO, Real::ONE)
            }
        };
        result.value = blend(&result, value, |so_far, next| call.tape.mix(so_far, next, share))?;
        start = end;
    }
    Ok(result.value)
}
