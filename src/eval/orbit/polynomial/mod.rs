//! A kernel for maps that are polynomials, which most scenes use.
//!
//! The general machine works on real numbers, and so stores most of what it computes. This one's accumulator holds a
//! whole complex number or quaternion in the processor's registers. It does the same operations in the same order as
//! the formula, so which of the two runs makes no difference to an orbit. A derivative is carried beside the value, as a
//! dual number.

mod compile;
mod expression;
#[cfg(test)]
mod tests;

use fearless_simd::prelude::*;

use super::OrbitLimits;
use super::round::{Round, length_squared, mask_of};
use crate::eval::formula::{LANES, Program, Register, first_lanes};
use crate::ir::quaternion::IS_NEGATIVE;

/// The vectors that are interleaved, to hide the latency of each one's arithmetic.
const TOGETHER: usize = 4;

/// The parts of a number, and then any of its derivative.
type Number<S, const COLUMNS: usize> = [<S as Simd>::f64s; COLUMNS];
/// The registers of those.
type Slot = [u16; 4];
const STATE: Slot = [0, 1, 2, 3];

#[derive(Debug, Clone, Copy, PartialEq)]
enum Instruction {
    Load(Slot),
    Store(Slot),
    Square,
    Add(Slot),
    Subtract(Slot),
    SubtractFrom(Slot),
    Multiply(Slot),
    MultiplyFromLeft(Slot),
    /// These two are by a real number.
    Scale(Slot),
    Divide(Slot),
}

pub struct PolynomialKernel {
    instructions: Vec<Instruction>,
    /// Nearly every map ends by adding a term, which therefore needs no instruction.
    last_term: Option<Slot>,
    /// The coefficients that depend on the sample, which are computed once for each orbit.
    pub setup: Program,
    /// It computes nothing, and only lays the registers out: the state, the setup's outputs, and then the rest.
    pub registers: Program,
    /// Whether an iterate without a k part has a successor without one.
    pub keeps_k_zero: bool,
}

impl PolynomialKernel {
    /// A bit for each lane whose orbit stays for all of the iterations. The parts past `PARTS` must be 0 throughout.
    #[inline(always)]
    pub fn stays<S: Simd, const PARTS: usize>(&self, simd: S, limits: OrbitLimits, registers: &mut [Register]) -> u64 {
        let (width, reach, mut bits) = (S::f64s::LEN, limits.bailout * limits.bailout, 0);
        for first in (0..LANES / width).step_by(TOGETHER) {
            let mut z = load::<S, PARTS>(simd, registers, STATE, first);
            let mut going = [S::mask64s::splat(simd, true); TOGETHER];
            for _ in 0..limits.iterations {
                self.step::<S, PARTS, PARTS>(simd, &mut z, registers, first);
                let mut any = S::mask64s::splat(simd, false);
                for vector in 0..TOGETHER {
                    going[vector] &= length_squared::<S, PARTS>(z[vector]).simd_le(reach);
                    any |= going[vector];
                }
                if any.all_false() {
                    break;
                }
            }
            for (vector, going) in (first..).zip(going) {
                bits |= going.to_bitmask() << (vector * width);
            }
        }
        bits
    }

    /// Runs a round for one batch. Returns a bit for each lane that is still going.
    ///
    /// The accumulator runs on in every lane, so that no step waits for the tests of the one before. A lane's state is
    /// saved only at the step that ends its orbit, or the round.
    #[inline(always)]
    pub fn iterate<S: Simd, const PARTS: usize, const COLUMNS: usize>(
        &self,
        simd: S,
        round: &Round,
        registers: &mut [Register],
        present: u64,
        steps: &mut Register,
    ) -> u64 {
        let (width, tests, mut bits) = (S::f64s::LEN, round.tests(simd), 0);
        for first in (0..LANES / width).step_by(TOGETHER).take_while(|first| present >> (first * width) != 0) {
            let mut z = load::<S, COLUMNS>(simd, registers, STATE, first);
            let starts = load::<S, PARTS>(simd, registers, STATE, first);
            // The lanes are kept in a word, which takes none of the vector registers.
            let mut going = present >> (first * width) & first_lanes(TOGETHER * width);
            for step in 0..round.steps {
                self.step::<S, PARTS, COLUMNS>(simd, &mut z, registers, first);
                let mut goes_on = 0;
                for (vector, z) in z.iter().enumerate() {
                    goes_on |= tests.stays::<PARTS>(z).to_bitmask() << (vector * width);
                }
                if round.detects_cycles {
                    let mut has_moved = 0;
                    for (vector, (z, start)) in z.iter().zip(&starts).enumerate() {
                        has_moved |= tests.has_moved(z, start).to_bitmask() << (vector * width);
                    }
                    goes_on &= has_moved;
                }
                let ending = if step + 1 == round.steps { going } else { going & !goes_on };
                going &= goes_on;
                if ending != 0 {
                    let count = S::f64s::splat(simd, (step as i32 + 1).into());
                    for (vector, z) in z.iter().enumerate() {
                        let (is_ending, vector) = (mask_of(simd, ending, vector), first + vector);
                        for (register, &value) in registers[..COLUMNS].iter_mut().zip(z) {
                            register.set::<S>(vector, is_ending.select(value, register.get(simd, vector)));
                        }
                        steps.set::<S>(vector, is_ending.select(count, steps.get(simd, vector)));
                    }
                    if going == 0 {
                        break;
                    }
                }
            }
            bits |= going << (first * width);
        }
        bits
    }

    /// Applies the map to the iterates in the accumulator, which are those from this vector on.
    #[inline(always)]
    fn step<S: Simd, const PARTS: usize, const COLUMNS: usize>(
        &self,
        simd: S,
        held: &mut [Number<S, COLUMNS>; TOGETHER],
        registers: &mut [Register],
        first: usize,
    ) {
        // A closure that was not inlined would lose the choice of instructions, so this is a macro.
        macro_rules! with {
            ($slot:expr, |$a:ident, $b:ident| $result:expr) => {{
                let operands = load::<S, COLUMNS>(simd, registers, $slot, first);
                for vector in 0..TOGETHER {
                    let ($a, $b) = (held[vector], operands[vector]);
                    held[vector] = $result;
                }
            }};
        }
        for instruction in &self.instructions {
            match *instruction {
                Instruction::Load(slot) => *held = load::<S, COLUMNS>(simd, registers, slot, first),
                Instruction::Store(slot) => store::<S, COLUMNS>(held, registers, slot, first),
                Instruction::Square => {
                    for number in held.iter_mut() {
                        *number = square::<S, PARTS, COLUMNS>(*number);
                    }
                }
                Instruction::Add(slot) => with!(slot, |a, b| sum::<S, COLUMNS, false>(a, b)),
                Instruction::Subtract(slot) => with!(slot, |a, b| sum::<S, COLUMNS, true>(a, b)),
                Instruction::SubtractFrom(slot) => with!(slot, |a, b| sum::<S, COLUMNS, true>(b, a)),
                Instruction::Multiply(slot) => with!(slot, |a, b| product::<S, PARTS, COLUMNS>(a, b)),
                Instruction::MultiplyFromLeft(slot) => with!(slot, |a, b| product::<S, PARTS, COLUMNS>(b, a)),
                Instruction::Scale(slot) => with!(slot, |a, b| scaled::<S, PARTS, COLUMNS>(a, b)),
                Instruction::Divide(slot) => with!(slot, |a, b| divided::<S, PARTS, COLUMNS>(a, b)),
            }
        }
        if let Some(slot) = self.last_term {
            with!(slot, |a, b| sum::<S, COLUMNS, false>(a, b))
        }
    }
}

#[inline(always)]
fn load<S: Simd, const COLUMNS: usize>(
    simd: S,
    registers: &[Register],
    slot: Slot,
    first: usize,
) -> [Number<S, COLUMNS>; TOGETHER] {
    let mut numbers = [[S::f64s::splat(simd, 0.0); COLUMNS]; TOGETHER];
    for column in 0..COLUMNS {
        let register = &registers[usize::from(slot[column])];
        for (vector, number) in numbers.iter_mut().enumerate() {
            number[column] = register.get(simd, first + vector);
        }
    }
    numbers
}

#[inline(always)]
fn store<S: Simd, const COLUMNS: usize>(
    numbers: &[Number<S, COLUMNS>; TOGETHER],
    registers: &mut [Register],
    slot: Slot,
    first: usize,
) {
    for column in 0..COLUMNS {
        let register = &mut registers[usize::from(slot[column])];
        for (vector, number) in numbers.iter().enumerate() {
            register.set::<S>(first + vector, number[column]);
        }
    }
}

#[inline(always)]
fn sum<S: Simd, const COLUMNS: usize, const SUBTRACTS: bool>(
    mut a: Number<S, COLUMNS>,
    b: Number<S, COLUMNS>,
) -> Number<S, COLUMNS> {
    for column in 0..COLUMNS {
        a[column] = if SUBTRACTS { a[column] - b[column] } else { a[column] + b[column] };
    }
    a
}

#[inline(always)]
fn square<S: Simd, const PARTS: usize, const COLUMNS: usize>(mut z: Number<S, COLUMNS>) -> Number<S, COLUMNS> {
    let (mut real, twice) = (z[0] * z[0], z[0] + z[0]);
    if COLUMNS > PARTS {
        let (x, y, twice_y) = (COLUMNS - 2, COLUMNS - 1, z[1] + z[1]);
        (z[x], z[y]) = (twice * z[x] - twice_y * z[y], twice_y * z[x] + twice * z[y]);
    }
    for part in &mut z[1..PARTS] {
        real -= *part * *part;
        *part = twice * *part;
    }
    z[0] = real;
    z
}

/// The Hamilton product, and for complex numbers its derivative by the product rule.
#[inline(always)]
fn product<S: Simd, const PARTS: usize, const COLUMNS: usize>(
    p: Number<S, COLUMNS>,
    q: Number<S, COLUMNS>,
) -> Number<S, COLUMNS> {
    let mut result = p;
    for axis in 0..PARTS {
        result[axis] = p[0] * q[axis];
        for m in 1..PARTS {
            if m ^ axis < PARTS {
                let term = p[m] * q[m ^ axis];
                result[axis] = if IS_NEGATIVE[m][m ^ axis] { result[axis] - term } else { result[axis] + term };
            }
        }
    }
    if COLUMNS > PARTS {
        let (x, y) = (COLUMNS - 2, COLUMNS - 1);
        result[x] = (p[x] * q[0] + p[0] * q[x]) - (p[y] * q[1] + p[1] * q[y]);
        result[y] = (p[x] * q[1] + p[0] * q[y]) + (p[y] * q[0] + p[1] * q[x]);
    }
    result
}

#[inline(always)]
fn scaled<S: Simd, const PARTS: usize, const COLUMNS: usize>(
    mut z: Number<S, COLUMNS>,
    real: Number<S, COLUMNS>,
) -> Number<S, COLUMNS> {
    for column in PARTS..COLUMNS {
        z[column] = z[column] * real[0] + z[column - PARTS] * real[COLUMNS - 2];
    }
    for part in &mut z[..PARTS] {
        *part *= real[0];
    }
    z
}

#[inline(always)]
fn divided<S: Simd, const PARTS: usize, const COLUMNS: usize>(
    mut z: Number<S, COLUMNS>,
    real: Number<S, COLUMNS>,
) -> Number<S, COLUMNS> {
    for part in &mut z[..PARTS] {
        *part /= real[0];
    }
    for column in PARTS..COLUMNS {
        z[column] = (z[column] - z[column - PARTS] * real[COLUMNS - 2]) / real[0];
    }
    z
}
