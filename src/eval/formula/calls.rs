//! The steps that are too long for the interpreter's loop, and are called from it.
//!
//! The [`elementary`] functions run in vectors. Any other step, and any lane that those leave, is evaluated by the IR's
//! own definition.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::{Register, elementary, first_lanes, lanes};
use crate::ir::{self, Binary, Step, Unary};

/// A step, and perhaps the cosine of the angle that it is the sine of, or the other way round.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Call {
    pub step: u32,
    pub twin: Option<u32>,
}

impl Call {
    /// Evaluates them into their registers, for those lanes in `range` that are `wanted`.
    #[inline(never)]
    pub fn run(self, level: Level, steps: &[Step], range: Range<usize>, wanted: u64, registers: &mut [Register]) {
        let wanted = wanted & first_lanes(range.len()) << range.start;
        let left = dispatch!(level, simd => self.in_vectors(simd, steps[self.step as usize], range, registers));
        for index in [self.step].into_iter().chain(self.twin).map(|step| step as usize) {
            for lane in lanes(left & wanted) {
                let of = |operand: u32| registers[operand as usize].0[lane];
                registers[index].0[lane] = match steps[index] {
                    Step::Unary(operation, a) => operation.apply(of(a)),
                    Step::Binary(operation, a, b) => operation.apply(of(a), of(b)),
                    Step::Fbm(x, y, z) => ir::fbm(of(x), of(y), of(z)),
                    Step::Input(_) | Step::Constant(_) | Step::Select(..) => continue,
                };
            }
        }
    }

    /// Returns a bit for each lane that is left to do.
    #[inline(always)]
    fn in_vectors<S: Simd>(self, simd: S, step: Step, range: Range<usize>, registers: &mut [Register]) -> u64 {
        let (width, mut left) = (S::f64s::LEN, 0);
        for vector in range.start / width..range.end / width {
            let (values, invalid) = match step {
                Step::Unary(Unary::Exp, a) => elementary::exp(simd, registers[a as usize].get(simd, vector)),
                Step::Unary(Unary::Ln, a) => elementary::ln(simd, registers[a as usize].get(simd, vector)),
                Step::Unary(operation @ (Unary::Sin | Unary::Cos), a) => {
                    let ([sine, cosine], invalid) =
                        elementary::sine_and_cosine(simd, registers[a as usize].get(simd, vector));
                    let (own, other) = if operation == Unary::Sin { (sine, cosine) } else { (cosine, sine) };
                    if let Some(twin) = self.twin {
                        registers[twin as usize].set::<S>(vector, other);
                    }
                    (own, invalid)
                }
                Step::Binary(Binary::Atan2, y, x) => elementary::atan2(
                    simd,
                    registers[y as usize].get(simd, vector),
                    registers[x as usize].get(simd, vector),
                ),
                _ => return u64::MAX,
            };
            registers[self.step as usize].set::<S>(vector, values);
            left |= invalid.to_bitmask() << (vector * width);
        }
        left
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_4, LN_2};

    use super::super::LANES;
    use super::*;
    use crate::random::Key;

    /// Numbers of every size and none, and many that lie close to where a reduction changes its course.
    fn argument(key: Key) -> f64 {
        let (uniform, bits) = (|number| key.with(number).uniform(), key.with(0).bits());
        let whole = libm::exp2(22.0 * uniform(1) * uniform(2)).floor();
        let near = |value: f64| value * (1.0 + (uniform(3) - 0.5) * libm::exp2(-56.0 * uniform(4)));
        let size = match bits % 8 {
            0 => f64::from_bits(key.with(5).bits()),
            1 => near(whole * FRAC_PI_4),
            2 => near(whole * LN_2 / 2.0),
            3 => near(whole / 16.0),
            4 => libm::exp2(90.0 * uniform(1) - 60.0),
            5 => [0.0, 1.0, f64::INFINITY, f64::NAN, 1e-310, 709.9, 745.0][(bits >> 8) as usize % 7],
            _ => 12.0 * uniform(1),
        };
        if bits >> 63 == 0 { size } else { -size }
    }

    #[test]
    fn the_vector_functions_have_the_bits_of_libm() {
        let unary = [Unary::Exp, Unary::Ln, Unary::Sin, Unary::Cos].map(|operation| Step::Unary(operation, 0));
        for (step, batch) in unary
            .into_iter()
            .chain([Step::Binary(Binary::Atan2, 0, 1)])
            .flat_map(|step| (0..3000).map(move |at| (step, at)))
        {
            let filled = |number| std::array::from_fn(|lane| argument(Key::new(batch).with(number).with(lane as u64)));
            let [a, b] = [0, 1].map(filled);
            for level in [Level::new(), Level::baseline()] {
                let mut registers = [Register(a), Register(b), Register::ZERO];
                Call { step: 2, twin: None }.run(
                    level,
                    &[Step::Input(0), Step::Input(1), step],
                    0..LANES,
                    u64::MAX,
                    &mut registers,
                );
                for (lane, found) in registers[2].0.into_iter().enumerate() {
                    let expected = match step {
                        Step::Unary(operation, _) => operation.apply(a[lane]),
                        _ => libm::atan2(a[lane], b[lane]),
                    };
                    let is_same = found.to_bits() == expected.to_bits() || found.is_nan() && expected.is_nan();
                    assert!(is_same, "{step:?} of {:e}, {:e}: {found:e} is not {expected:e}", a[lane], b[lane]);
                }
            }
        }
    }
}
