//! Colours from text, from parts in RGB, HSL or Oklch, and along a ramp.
//!
//! Text is parsed as a CSS colour. Colours are mixed in sRGB, as CSS gradients are by default.

use std::rc::Rc;

use super::Call;
use crate::check::Outcome;
use crate::check::language::{Operand, Real, Tape, Value, blend};
use crate::diagnostic::{Code, Diagnostic, Span, words};
use crate::ir::{Binary, Unary};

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

/// A part from 0 to 1. One that varies is clamped, and a known one that lies outside is an error with this `help`.
fn unit_part(tape: &mut Tape, operand: &Operand, help: &str) -> Outcome<Real> {
    match operand.real()? {
        Real::Known(value) if !(-1e-9..=1.0 + 1e-9).contains(&value) => {
            Err(operand.refuse(Code::Range, "parts from 0 to 1", &words::number(value)).help(help).into())
        }
        value => Ok(tape.clamp(value, Real::ZERO, Real::ONE)),
    }
}

fn opaque([red, green, blue]: [Real; 3]) -> Outcome<Value> {
    Ok(Value::Color(Rc::new([red, green, blue, Real::ONE])))
}

pub fn rgb(call: &mut Call) -> Outcome<Value> {
    let help = "for parts from 0 to 255, write the CSS form in quotes: `\"rgb(34, 85, 170)\"`";
    let mut part = |index: usize| unit_part(call.tape, &call.arguments[index], help);
    opaque([part(0)?, part(1)?, part(2)?])
}

pub fn alpha(call: &mut Call) -> Outcome<Value> {
    let [red, green, blue, _] = call.arguments[0].color()?;
    let opacity = unit_part(call.tape, &call.arguments[1], "0 is clear, and 1 is opaque")?;
    Ok(Value::Color(Rc::new([red, green, blue, opacity])))
}

/// Each part is a trapezoidal wave in the hue, about the lightness.
pub fn hsl(call: &mut Call) -> Outcome<Value> {
    let (tape, help) = (&mut *call.tape, "the hue is in degrees, and the others are shares: `hsl(200, 0.6, 0.4)`");
    let twelfths = tape.divide(call.arguments[0].real()?, Real::Known(30.0));
    let saturation = unit_part(tape, &call.arguments[1], help)?;
    let lightness = unit_part(tape, &call.arguments[2], help)?;
    let darkness = tape.not(lightness);
    let room = tape.binary(Binary::Min, lightness, darkness);
    let swing = tape.multiply(saturation, room);
    opaque([0.0, 8.0, 4.0].map(|shift| {
        let shifted = tape.add(twelfths, Real::Known(shift));
        let phase = tape.binary(Binary::Remainder, shifted, Real::Known(12.0));
        let from_middle = tape.subtract(phase, Real::Known(6.0));
        let distance = tape.unary(Unary::Abs, from_middle);
        let wave = tape.subtract(distance, Real::Known(3.0));
        let wave = tape.clamp(wave, Real::Known(-1.0), Real::ONE);
        let change = tape.multiply(swing, wave);
        tape.add(lightness, change)
    }))
}

/// Ottosson's Oklab in polar form. A colour beyond sRGB is clipped part by part.
pub fn oklch(call: &mut Call) -> Outcome<Value> {
    const TO_CONES: [[f64; 3]; 3] = [
        [1.0, 0.396_337_777_4, 0.215_803_757_3],
        [1.0, -0.105_561_345_8, -0.063_854_172_8],
        [1.0, -0.089_484_177_5, -1.291_485_548],
    ];
    const TO_LINEAR: [[f64; 3]; 3] = [
        [4.076_741_662_1, -3.307_711_591_3, 0.230_969_929_2],
        [-1.268_438_004_6, 2.609_757_401_1, -0.341_319_396_5],
        [-0.004_196_086_3, -0.703_418_614_7, 1.707_614_701],
    ];
    let (tape, help) = (&mut *call.tape, "write the lightness, a chroma up to about 0.4, and degrees of hue");
    let (lightness, chroma) = (unit_part(tape, &call.arguments[0], help)?, unit_part(tape, &call.arguments[1], help)?);
    let [a, b] = super::shapes::polar_parts(tape, chroma, call.arguments[2].real()?);
    let weighted = |tape: &mut Tape, weights: [f64; 3], parts: [Real; 3]| {
        (0..3).fold(Real::ZERO, |sum, index| {
            let term = tape.multiply(parts[index], Real::Known(weights[index]));
            tape.add(sum, term)
        })
    };
    let cones = TO_CONES.map(|row| {
        let root = weighted(tape, row, [lightness, a, b]);
        let square = tape.multiply(root, root);
        tape.multiply(square, root)
    });
    opaque(TO_LINEAR.map(|row| {
        let linear = weighted(tape, row, cones);
        let linear = tape.clamp(linear, Real::ZERO, Real::ONE);
        let is_dark = tape.binary(Binary::AtMost, linear, Real::Known(0.003_130_8));
        let curved = tape.binary(Binary::Power, linear, Real::Known(1.0 / 2.4));
        let (dark, light) =
            (tape.multiply(linear, Real::Known(12.92)), tape.mix(Real::Known(-0.055), Real::ONE, curved));
        tape.select(is_dark, dark, light)
    }))
}

/// The places and the values of a ramp. A bare list of values is spread evenly from 0 to 1.
fn stops<'a>(list: &Operand<'a>, wanted: &str) -> Outcome<Vec<[Operand<'a>; 2]>> {
    if list.items(wanted)?.any(|stop| matches!(stop.value, Value::List(_))) {
        return list.each(wanted, |stop| stop.pair("stops of a place and a colour, such as `[0, \"olive\"]`"));
    }
    let steps = (list.items(wanted)?.len() as f64 - 1.0).max(1.0);
    let placed = |(index, value): (usize, Operand<'a>)| {
        let mut place = value.clone();
        place.value = Value::number(index as f64 / steps);
        [place, value]
    };
    Ok(list.items(wanted)?.enumerate().map(placed).collect())
}

/// Piecewise linear interpolation. The place may vary, so there is no search for its stop: each stop in turn is mixed
/// into the result by a share that is clamped to 0 before it and 1 after it.
pub fn ramp(call: &mut Call) -> Outcome<Value> {
    const STOPS: &str = "a list of colours, or of stops such as `[[0, \"olive\"], [1, \"white\"]]`";
    let place = call.arguments[0].real()?;
    let stops = stops(&call.arguments[1], STOPS)?;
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
