//! Runs a formula over a batch of points with SIMD, in the widest instructions that the processor has.
//!
//! This is a bytecode interpreter in which each instruction works on many lanes, so the cost of dispatch is shared
//! among them. [`program`] compiles a formula for it.
//!
//! Each lane gets the very operations that the formula states, none fused or reordered, so all processors agree.

mod calls;
mod elementary;
mod program;
mod samples;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use crate::ir::Step;
use program::Instruction;
pub use program::Program;
pub use samples::Samples;

/// The points in one batch.
pub const LANES: usize = 64;
/// The vectors in the accumulator, which is half of the registers that AVX2 has.
const VECTORS: usize = 8;

pub type Lanes = [f64; LANES];

/// A bit for each of the first `count` lanes, of which there is at least one.
#[inline(always)]
pub fn first_lanes(count: usize) -> u64 {
    u64::MAX >> (LANES - LANES.min(count))
}

/// The lanes whose bits are set.
#[inline(always)]
pub fn lanes(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// A byte of 0 or 1 for each of eight bits, from the lowest.
#[inline(always)]
pub fn bits_as_bytes(bits: u8) -> u64 {
    // The product copies the bits into every byte, the mask keeps one in each, and the sum moves that to the top.
    const ONES: u64 = 0x0101_0101_0101_0101;
    (((u64::from(bits) * ONES) & 0x8040_2010_0804_0201) + 0x7f * ONES) >> 7 & ONES
}

/// One value for each point of a batch, aligned to a cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Register(pub Lanes);

impl Register {
    pub const ZERO: Self = Self([0.0; LANES]);

    /// The vector with this number.
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, vector: usize) -> S::f64s {
        S::f64s::from_slice(simd, &self.0[vector * S::f64s::LEN..][..S::f64s::LEN])
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, vector: usize, value: S::f64s) {
        value.store_slice(&mut self.0[vector * S::f64s::LEN..][..S::f64s::LEN]);
    }
}

/// A program with registers to run it in. Each thread makes its own.
pub struct Machine<'a> {
    program: &'a Program,
    /// One for each step, and then any that the caller adds.
    pub registers: Vec<Register>,
    /// A bit for each lane whose results will be read. Slow steps skip the others.
    pub wanted: u64,
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program) -> Self {
        let register = |step: &Step| Register([if let Step::Constant(value) = step { *value } else { 0.0 }; LANES]);
        Self { program, registers: program.formula.steps.iter().map(register).collect(), wanted: u64::MAX }
    }

    /// Runs the formula. `input` fills in the input with that number, and is called only for those that the formula
    /// uses.
    pub fn run(&mut self, mut input: impl FnMut(u32, &mut Lanes)) {
        for (step, register) in self.program.formula.steps.iter().zip(&mut self.registers) {
            if let Step::Input(number) = step {
                input(*number, &mut register.0);
            }
        }
        self.run_again();
    }

    /// Runs the formula on the x, y and z of these points, of which there are at most [`LANES`].
    pub fn run_at(&mut self, points: &[glam::DVec3]) {
        self.run(|axis, lanes| {
            let axis = (axis as usize).min(2);
            lanes.iter_mut().zip(points).for_each(|(lane, point)| *lane = point.as_ref()[axis]);
        });
    }

    /// The same for one batch of [`Samples`].
    pub fn run_on(&mut self, batch: &[Register; 3]) {
        self.run(|axis, lanes| *lanes = batch[(axis as usize).min(2)].0);
    }

    /// Runs the formula on whatever the input registers hold.
    pub fn run_again(&mut self) {
        if !self.program.instructions.is_empty() {
            dispatch!(Level::new(), simd => self.execute(simd));
        }
    }

    pub fn output(&self, number: usize) -> &Lanes {
        &self.registers[self.program.formula.outputs[number] as usize].0
    }

    /// Runs the program, within code that has chosen its instruction set already. The accumulator holds only some of
    /// the lanes, so the program is run once for each such part.
    #[inline(always)]
    pub fn execute<S: Simd>(&mut self, simd: S) {
        let (registers, zero, one) = (&mut self.registers[..], S::f64s::splat(simd, 0.0), S::f64s::splat(simd, 1.0));
        for first in (0..LANES / S::f64s::LEN / VECTORS).map(|part| part * VECTORS) {
            let mut sums = [zero; VECTORS];
            // A closure that was not inlined would lose the choice of instructions, so this is a macro.
            macro_rules! each {
                (|$sum:pat_param $(, $operand:ident)*| $result:expr) => {{
                    $(let $operand = &registers[$operand as usize];)*
                    for vector in 0..VECTORS {
                        let $sum = sums[vector];
                        $(let $operand = $operand.get(simd, first + vector);)*
                        sums[vector] = $result;
                    }
                }};
            }
            for instruction in &self.program.instructions {
                match *instruction {
                    Instruction::Load(a) => each!(|_, a| a),
                    Instruction::LoadProduct(a, b) => each!(|_, a, b| a * b),
                    Instruction::Add(a) => each!(|sum, a| sum + a),
                    Instruction::Subtract(a) => each!(|sum, a| sum - a),
                    Instruction::Multiply(a) => each!(|sum, a| sum * a),
                    Instruction::Divide(a) => each!(|sum, a| sum / a),
                    Instruction::AddProduct(a, b) => each!(|sum, a, b| sum + a * b),
                    Instruction::SubtractProduct(a, b) => each!(|sum, a, b| sum - a * b),
                    Instruction::Double => each!(|sum| sum + sum),
                    Instruction::Sqrt => each!(|sum| sum.sqrt()),
                    Instruction::Abs => each!(|sum| sum.abs()),
                    Instruction::Negate => each!(|sum| -sum),
                    Instruction::Floor => each!(|sum| sum.floor()),
                    Instruction::Min(a) => each!(|sum, a| defined::<S>(sum, a, a.simd_lt(sum).select(a, sum))),
                    Instruction::Max(a) => each!(|sum, a| defined::<S>(sum, a, sum.simd_lt(a).select(a, sum))),
                    Instruction::Less(a) => each!(|sum, a| defined::<S>(sum, a, sum.simd_lt(a).select(one, zero))),
                    Instruction::AtMost(a) => each!(|sum, a| defined::<S>(sum, a, sum.simd_le(a).select(one, zero))),
                    Instruction::Equal(a) => each!(|sum, a| defined::<S>(sum, a, sum.simd_eq(a).select(one, zero))),
                    Instruction::Select(a, b) => {
                        each!(|sum, a, b| sum.is_nan().select(sum, sum.simd_eq(zero).select(b, a)))
                    }
                    Instruction::Store(step) => {
                        let register = &mut registers[step as usize];
                        for (vector, sum) in sums.iter().enumerate() {
                            register.set::<S>(first + vector, *sum);
                        }
                    }
                    Instruction::Call(call) => {
                        let lanes = first * S::f64s::LEN..(first + VECTORS) * S::f64s::LEN;
                        call.run(simd.level(), &self.program.formula.steps, lanes, self.wanted, registers);
                        // Nothing reads the accumulator now, and saying so spares saving it across the call.
                        each!(|_| zero);
                    }
                }
            }
        }
    }
}

/// NaN where either operand is, and otherwise `result`.
#[inline(always)]
fn defined<S: Simd>(a: S::f64s, b: S::f64s, result: S::f64s) -> S::f64s {
    (a.is_nan() | b.is_nan()).select(a + b, result)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{Binary, Formula, Unary};
    use crate::random::Key;

    fn random_formula(key: Key) -> Formula {
        use Binary::*;
        let mut steps = vec![Step::Input(0), Step::Input(1), Step::Constant(0.7)];
        for index in 3..200 {
            let draw = |number: u64, count: u64| (key.with(index).with(number).bits() % count) as usize;
            let [a, b, c] = [0, 1, 2].map(|number| (index as usize - 1 - draw(number, index.min(4 << number))) as u32);
            steps.push(match draw(3, 12) {
                0 => Step::Unary([Unary::Abs, Unary::Sqrt, Unary::Negate, Unary::Floor][draw(4, 4)], a),
                1 => Step::Unary([Unary::Sin, Unary::Cos, Unary::Exp, Unary::Ln][draw(4, 4)], a),
                2 => Step::Select(a, b, c),
                3 | 4 => Step::Binary([Min, Max, Less, AtMost, Equal][draw(4, 5)], a, b),
                _ => Step::Binary([Add, Add, Subtract, Multiply, Multiply, Divide][draw(4, 6)], a, b),
            });
        }
        Formula { steps, outputs: vec![9, 17, 30, 199] }
    }

    #[test]
    fn vector_instructions_agree_with_plain_arithmetic_to_the_bit() {
        for formula in (0..300).map(|seed| random_formula(Key::new(seed))) {
            let program = Program::new(&formula);
            let input = |number: u32, lane: usize| Key::new(number.into()).with(lane as u64).uniform() + 0.2;
            for level in [Level::new(), Level::baseline()] {
                let mut machine = Machine::new(&program);
                (0..2).for_each(|number| {
                    machine.registers[number].0 = std::array::from_fn(|lane| input(number as u32, lane))
                });
                dispatch!(level, simd => machine.execute(simd));
                for lane in 0..LANES {
                    for (number, expected) in formula.run(|number| input(number, lane), &mut Vec::new()).enumerate() {
                        let found = machine.output(number)[lane];
                        assert!(found == expected || found.is_nan() && expected.is_nan(), "{found} is not {expected}");
                    }
                }
            }
        }
    }
}
