//! Records arithmetic on numbers that are not known until a formula is run.
//!
//! The tape optimises as it records. Constant folding carries out operations on known numbers, and common subexpression
//! elimination (by hash-consing) gives a repeated step the number of the first. [`Tape::finish`] then does dead code
//! elimination. Nothing is reassociated, so sums and products round as they are written.

mod derivative;
pub mod quaternion;

use rustc_hash::FxHashMap;

use super::{Binary, Formula, Step, Unary};

/// The most steps in one formula, which is run for every pixel or vertex.
pub const MAX_FORMULA_STEPS: usize = 10_000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Real {
    Known(f64),
    /// The result of this step of the tape.
    Varying(u32),
}

use Real::{Known, Varying};

impl Real {
    pub const ZERO: Self = Known(0.0);
    pub const ONE: Self = Known(1.0);
}

#[derive(Default)]
pub struct Tape {
    steps: Vec<Step>,
    /// The number of each step by its [`fingerprint`], for common subexpression elimination.
    step_numbers: FxHashMap<[u64; 2], u32>,
    /// In an L-system's rule, where random values are inputs: how many have been drawn so far.
    pub random_count: Option<u32>,
    is_unbounded: bool,
}

/// A key that is equal for steps that must give the same result. Sums and products match in either order.
fn fingerprint(step: Step) -> [u64; 2] {
    let pair = |a: u32, b: u32| u64::from(a) << 32 | u64::from(b);
    match step {
        Step::Input(input) => [0, input.into()],
        Step::Constant(value) => [1, value.to_bits()],
        Step::Unary(operation, a) => [pair(1, operation as u32), a.into()],
        Step::Binary(operation @ (Binary::Add | Binary::Multiply), a, b) => {
            [pair(2, operation as u32), pair(a.min(b), a.max(b))]
        }
        Step::Binary(operation, a, b) => [pair(2, operation as u32), pair(a, b)],
        Step::Select(a, b, c) => [pair(3, a), pair(b, c)],
        Step::Fbm(x, y, z) => [pair(4, x), pair(y, z)],
    }
}

impl Tape {
    /// A tape that is never full, for combining formulas that are each within the limit.
    pub fn unbounded() -> Self {
        Self { is_unbounded: true, ..Self::default() }
    }

    pub fn is_full(&self) -> bool {
        self.steps.len() > MAX_FORMULA_STEPS && !self.is_unbounded
    }

    /// Records a formula with other values in place of its inputs, and returns its outputs.
    pub fn inline(&mut self, formula: &Formula, mut input: impl FnMut(&mut Self, u32) -> Real) -> Vec<Real> {
        let mut results: Vec<Real> = Vec::with_capacity(formula.steps.len());
        for step in &formula.steps {
            let of = |operand: u32| results[operand as usize];
            results.push(match *step {
                Step::Input(number) => input(self, number),
                Step::Constant(value) => Known(value),
                Step::Unary(operation, a) => self.unary(operation, of(a)),
                Step::Binary(operation, a, b) => self.binary(operation, of(a), of(b)),
                Step::Select(a, b, c) => self.select(of(a), of(b), of(c)),
                Step::Fbm(x, y, z) => self.fbm([x, y, z].map(of)),
            });
        }
        formula.outputs.iter().map(|&output| results[output as usize]).collect()
    }

    fn push(&mut self, step: Step) -> u32 {
        // A full tape is refused by the interpreter before it is used, so it need not grow.
        if self.is_full() {
            return 0;
        }
        *self.step_numbers.entry(fingerprint(step)).or_insert_with(|| {
            self.steps.push(step);
            self.steps.len() as u32 - 1
        })
    }

    fn step_of(&mut self, value: Real) -> u32 {
        match value {
            Known(value) => self.push(Step::Constant(value)),
            Varying(step) => step,
        }
    }

    /// The step that gives a value, unless that is known.
    pub fn step(&self, value: Real) -> Option<Step> {
        if let Varying(step) = value { Some(self.steps[step as usize]) } else { None }
    }

    fn value_of(&self, step: u32) -> Real {
        if let Step::Constant(value) = self.steps[step as usize] { Known(value) } else { Varying(step) }
    }

    /// The operands of a value that is the result of this operation.
    pub fn operands(&self, value: Real, wanted: Binary) -> Option<[Real; 2]> {
        match self.step(value)? {
            Step::Binary(operation, a, b) if operation == wanted => Some([a, b].map(|step| self.value_of(step))),
            _ => None,
        }
    }

    /// For each step, whether it is one of these values or depends on one.
    pub fn dependence_on(&self, values: &[Real]) -> Vec<bool> {
        let mut depends: Vec<bool> = Vec::with_capacity(self.steps.len());
        for (index, step) in (0..).zip(&self.steps) {
            depends.push(values.contains(&Varying(index)) || step.operands().any(|operand| depends[operand as usize]));
        }
        depends
    }

    pub fn input(&mut self, index: u32) -> Real {
        Varying(self.push(Step::Input(index)))
    }

    pub fn unary(&mut self, operation: Unary, a: Real) -> Real {
        match a {
            Known(a) => Known(operation.apply(a)),
            Varying(a) => Varying(self.push(Step::Unary(operation, a))),
        }
    }

    /// Adding zero and multiplying by zero or one are folded away, which is what makes complex arithmetic cheap.
    pub fn binary(&mut self, operation: Binary, a: Real, b: Real) -> Real {
        use Binary::*;
        match (operation, a, b) {
            (_, Known(a), Known(b)) => Known(operation.apply(a, b)),
            (Multiply, Known(0.0), _) | (Multiply, _, Known(0.0)) => Real::ZERO,
            (Add, Known(0.0), other) | (Multiply, Known(1.0), other) => other,
            (Add | Subtract, other, Known(0.0)) | (Multiply | Divide | Power, other, Known(1.0)) => other,
            (Power, base, Known(2.0)) => self.multiply(base, base),
            _ => {
                let step = Step::Binary(operation, self.step_of(a), self.step_of(b));
                Varying(self.push(step))
            }
        }
    }

    pub fn select(&mut self, condition: Real, then: Real, otherwise: Real) -> Real {
        match condition {
            Known(condition) if condition.is_nan() => Known(condition),
            Known(0.0) => otherwise,
            Known(_) => then,
            Varying(_) if then == otherwise => then,
            Varying(condition) => {
                let step = Step::Select(condition, self.step_of(then), self.step_of(otherwise));
                Varying(self.push(step))
            }
        }
    }

    pub fn fbm(&mut self, point: [Real; 3]) -> Real {
        if let [Known(x), Known(y), Known(z)] = point {
            return Known(super::fbm(x, y, z));
        }
        let [x, y, z] = point.map(|part| self.step_of(part));
        Varying(self.push(Step::Fbm(x, y, z)))
    }

    pub fn add(&mut self, a: Real, b: Real) -> Real {
        self.binary(Binary::Add, a, b)
    }

    pub fn subtract(&mut self, a: Real, b: Real) -> Real {
        self.binary(Binary::Subtract, a, b)
    }

    pub fn multiply(&mut self, a: Real, b: Real) -> Real {
        self.binary(Binary::Multiply, a, b)
    }

    pub fn divide(&mut self, a: Real, b: Real) -> Real {
        self.binary(Binary::Divide, a, b)
    }

    pub fn not(&mut self, truth: Real) -> Real {
        self.subtract(Real::ONE, truth)
    }

    pub fn clamp(&mut self, value: Real, low: Real, high: Real) -> Real {
        let raised = self.binary(Binary::Max, value, low);
        self.binary(Binary::Min, raised, high)
    }

    pub fn mix(&mut self, a: Real, b: Real, share: Real) -> Real {
        let difference = self.subtract(b, a);
        let change = self.multiply(difference, share);
        self.add(a, change)
    }

    pub fn sum_of_squares(&mut self, parts: &[Real]) -> Real {
        parts.iter().fold(Real::ZERO, |sum, &part| {
            let square = self.multiply(part, part);
            self.add(sum, square)
        })
    }

    pub fn length(&mut self, parts: &[Real]) -> Real {
        let squared = self.sum_of_squares(parts);
        self.unary(Unary::Sqrt, squared)
    }

    /// The formula of only those steps that `outputs` depend on. Nothing if the tape has overflowed.
    pub fn finish(mut self, outputs: &[Real]) -> Option<Formula> {
        let outputs: Vec<u32> = outputs.iter().map(|&output| self.step_of(output)).collect();
        (!self.is_full()).then(|| Formula { steps: self.steps, outputs }.pruned())
    }
}
