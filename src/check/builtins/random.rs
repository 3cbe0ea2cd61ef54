//! The built-in functions that draw random values.
//!
//! In an L-system's words a value is an input of the tape, which is filled each time that the rule fires. Anywhere else
//! it is a hash of the expression's key and of the call's place among its calls.

use super::Call;
use crate::check::Outcome;
use crate::check::language::{Operand, Real, Value, index};
use crate::ir::{Binary, Distribution, Unary, rule_input};
use crate::random::{Key, Sampler};

/// The random values of the expression that is being run.
pub struct RandomSource {
    pub key: Key,
    /// How many it has drawn.
    pub drawn: u64,
}

impl RandomSource {
    pub fn next_key(&mut self) -> Key {
        self.drawn += 1;
        self.key.with(self.drawn - 1)
    }
}

fn draw(call: &mut Call, is_gaussian: bool) -> Real {
    if let Some(number) = call.tape.random_count {
        call.tape.random_count = Some(number + 1);
        return call.tape.input(rule_input::FIRST_RANDOM + 2 * number + u32::from(is_gaussian));
    }
    let key = call.random.next_key();
    Real::Known(if is_gaussian { Sampler::new(Distribution::Gaussian).at(key) } else { key.uniform() })
}

pub fn random(call: &mut Call) -> Outcome<Value> {
    let share = draw(call, false);
    let [low, high] = call.arguments else { return Ok(Value::Number(share)) };
    Ok(Value::Number(call.tape.mix(low.real()?, high.real()?, share)))
}

pub fn gauss(call: &mut Call) -> Outcome<Value> {
    Ok(Value::Number(draw(call, true)))
}

pub fn pick(call: &mut Call) -> Outcome<Value> {
    let list: &Operand = &call.arguments[0];
    let count = list.items("a list")?.len() as f64;
    if count == 0.0 {
        return Err(list.mismatch("one item or more"));
    }
    let (share, mut place) = (draw(call, false), list.clone());
    let scaled = call.tape.multiply(share, Real::Known(count));
    let whole = call.tape.unary(Unary::Floor, scaled);
    place.value = Value::Number(call.tape.binary(Binary::Min, whole, Real::Known(count - 1.0)));
    index(call.tape, list, &place)
}
