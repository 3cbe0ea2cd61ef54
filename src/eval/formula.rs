//! Runs a formula one step at a time over a batch of points.

use crate::ir::{self, Binary, Formula, Step};

/// The points in one batch.
pub const LANES: usize = 64;

pub type Lanes = [f64; LANES];

pub struct Machine<'a> {
    formula: &'a Formula,
    /// The result of each step.
    results: Vec<Lanes>,
}

impl<'a> Machine<'a> {
    pub fn new(formula: &'a Formula) -> Self {
        Self { formula, results: vec![[0.0; LANES]; formula.steps.len()] }
    }

    /// `input` fills in the input of that number; it is asked only for those that the formula uses.
    pub fn run(&mut self, mut input: impl FnMut(u32, &mut Lanes)) {
        for (index, step) in self.formula.steps.iter().enumerate() {
            let (earlier, rest) = self.results.split_at_mut(index);
            let (result, of) = (&mut rest[0], |operand: u32| &earlier[operand as usize]);
            match *step {
                Step::Input(number) => input(number, result),
                Step::Constant(value) => result.fill(value),
                Step::Unary(operation, a) => *result = of(a).map(|a| operation.apply(a)),
                // Naming the cheap operations lets each have a loop of its own, in vector instructions.
                Step::Binary(Binary::Add, a, b) => combine(Binary::Add, of(a), of(b), result),
                Step::Binary(Binary::Subtract, a, b) => combine(Binary::Subtract, of(a), of(b), result),
                Step::Binary(Binary::Multiply, a, b) => combine(Binary::Multiply, of(a), of(b), result),
                Step::Binary(operation, a, b) => combine(operation, of(a), of(b), result),
                Step::Select(a, b, c) => {
                    *result = std::array::from_fn(|lane| ir::select(of(a)[lane], of(b)[lane], of(c)[lane]))
                }
            }
        }
    }

    pub fn output(&self, number: usize) -> &Lanes {
        &self.results[self.formula.outputs[number] as usize]
    }
}

#[inline(always)]
fn combine(operation: Binary, a: &Lanes, b: &Lanes, result: &mut Lanes) {
    for lane in 0..LANES {
        result[lane] = operation.apply(a[lane], b[lane]);
    }
}
