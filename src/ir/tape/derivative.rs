//! Forward-mode automatic differentiation: each step's derivative is recorded beside it, by the chain rule.

use super::Real::{self, Known, Varying};
use super::Tape;
use crate::ir::{Binary, Step, Unary};

/// Noise has no derivative on the tape, so it gets a finite difference over this distance.
const NOISE_STEP: f64 = 1e-6;

impl Tape {
    /// The derivatives of `values` in one direction, given that of each input.
    pub fn derivatives(&mut self, values: &[Real], mut of_input: impl FnMut(&mut Self, u32) -> Real) -> Vec<Real> {
        let last = values.iter().filter_map(|value| if let Varying(step) = value { Some(*step) } else { None }).max();
        let mut slopes: Vec<Real> = Vec::new();
        for index in last.into_iter().flat_map(|last| 0..=last) {
            let pair = |operand: u32| [self.value_of(operand), slopes[operand as usize]];
            slopes.push(match self.steps[index as usize] {
                Step::Input(number) => of_input(self, number),
                Step::Constant(_) => Real::ZERO,
                Step::Unary(operation, a) => self.unary_slope(operation, pair(a), Varying(index)),
                Step::Binary(operation, a, b) => self.binary_slope(operation, pair(a), pair(b), Varying(index)),
                Step::Select(a, b, c) => self.select(pair(a)[0], pair(b)[1], pair(c)[1]),
                Step::Fbm(x, y, z) => self.noise_slope([x, y, z].map(pair), Varying(index)),
            });
        }
        values.iter().map(|value| if let Varying(step) = value { slopes[*step as usize] } else { Real::ZERO }).collect()
    }

    /// A quotient that is 0 wherever its numerator is. Orbits often start at 0, where a root has no slope.
    fn guarded_quotient(&mut self, numerator: Real, denominator: Real) -> Real {
        let quotient = self.divide(numerator, denominator);
        self.select(numerator, quotient, Real::ZERO)
    }

    fn unary_slope(&mut self, operation: Unary, [a, slope]: [Real; 2], result: Real) -> Real {
        let factor = match operation {
            Unary::Negate => Known(-1.0),
            Unary::Floor => Real::ZERO,
            Unary::Exp => result,
            Unary::Sin => self.unary(Unary::Cos, a),
            Unary::Cos => {
                let sine = self.unary(Unary::Sin, a);
                self.unary(Unary::Negate, sine)
            }
            Unary::Tan => self.sum_of_squares(&[result, Real::ONE]),
            Unary::Abs => {
                let is_negative = self.binary(Binary::Less, a, Real::ZERO);
                self.select(is_negative, Known(-1.0), Real::ONE)
            }
            Unary::Ln => return self.guarded_quotient(slope, a),
            Unary::Sqrt => {
                let twice = self.add(result, result);
                return self.guarded_quotient(slope, twice);
            }
        };
        self.multiply(factor, slope)
    }

    fn binary_slope(&mut self, operation: Binary, [a, da]: [Real; 2], [b, db]: [Real; 2], result: Real) -> Real {
        match operation {
            _ if da == Real::ZERO && db == Real::ZERO => Real::ZERO,
            Binary::Less | Binary::AtMost | Binary::Equal => Real::ZERO,
            Binary::Add | Binary::Subtract => self.binary(operation, da, db),
            Binary::Multiply if a == b => {
                let twice = self.add(a, a);
                self.multiply(twice, da)
            }
            Binary::Multiply => {
                let (first, second) = (self.multiply(da, b), self.multiply(a, db));
                self.add(first, second)
            }
            Binary::Divide => {
                let change = self.multiply(result, db);
                let numerator = self.subtract(da, change);
                self.divide(numerator, b)
            }
            Binary::Remainder => {
                let quotient = self.divide(a, b);
                let whole = self.unary(Unary::Floor, quotient);
                let change = self.multiply(whole, db);
                self.subtract(da, change)
            }
            Binary::Power => {
                let (scaled, of_exponent) = (self.multiply(b, result), self.multiply(result, db));
                let (of_base, logarithm) = (self.multiply(scaled, da), self.unary(Unary::Ln, a));
                let (first, second) = (self.guarded_quotient(of_base, a), self.multiply(of_exponent, logarithm));
                let second = self.select(of_exponent, second, Real::ZERO);
                self.add(first, second)
            }
            Binary::Atan2 => {
                let (first, second) = (self.multiply(b, da), self.multiply(a, db));
                let (numerator, size) = (self.subtract(first, second), self.sum_of_squares(&[a, b]));
                self.guarded_quotient(numerator, size)
            }
            Binary::Min | Binary::Max => {
                let is_first = self.binary(Binary::Equal, result, a);
                self.select(is_first, da, db)
            }
        }
    }

    fn noise_slope(&mut self, point: [[Real; 2]; 3], result: Real) -> Real {
        (0..3).fold(Real::ZERO, |sum, axis| {
            let mut moved = point.map(|[value, _]| value);
            moved[axis] = self.add(moved[axis], Known(NOISE_STEP));
            let there = self.fbm(moved);
            let (rise, run) = (self.subtract(there, result), self.multiply(point[axis][1], Known(1.0 / NOISE_STEP)));
            let term = self.multiply(rise, run);
            self.add(sum, term)
        })
    }
}

#[test]
fn every_operation_has_the_slope_that_finite_differences_show() {
    use {Binary::*, Unary::*};
    let mut tape = Tape::unbounded();
    let (x, y) = (tape.input(0), tape.input(1));
    let below = tape.subtract(x, y);
    let mut values = Vec::from([Negate, Abs, Sqrt, Exp, Ln, Sin, Cos, Tan, Floor].map(|of| tape.unary(of, x)));
    values.extend([Add, Subtract, Multiply, Divide, Remainder, Power, Atan2, Min, Max].map(|of| tape.binary(of, y, x)));
    values.extend([tape.unary(Abs, below), tape.multiply(x, x), tape.select(below, y, x), tape.fbm([x, y, below])]);
    let direction = [0.6, -0.8];
    let slopes = tape.derivatives(&values, |_, input| Known(direction[input as usize]));
    let formula = tape.finish(&[&values[..], &slopes[..]].concat()).unwrap();
    let at = |along: f64| {
        let input = |input: u32| [0.7, 1.9][input as usize] + along * direction[input as usize];
        formula.run(input, &mut Vec::new()).collect::<Vec<f64>>()
    };
    let (before, here, after) = (at(-1e-7), at(0.0), at(1e-7));
    for index in 0..values.len() {
        let (found, expected) = (here[values.len() + index], (after[index] - before[index]) / 2e-7);
        assert!((found - expected).abs() < 1e-3, "{index}: {found} is not {expected}");
    }
}
