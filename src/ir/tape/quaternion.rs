//! Quaternion arithmetic, in terms of real operations on the tape.
//!
//! A complex number is a quaternion whose j and k parts are known to be zero. The tape folds those zeros away, so
//! complex arithmetic needs no code of its own, and costs no more than if it had.

use super::{Real, Tape};
use crate::ir::{Binary, Unary};

/// The parts along 1, i, j and k.
pub type Quaternion = [Real; 4];

pub fn from_real(real: Real) -> Quaternion {
    [real, Real::ZERO, Real::ZERO, Real::ZERO]
}

pub fn conjugate(tape: &mut Tape, [x, y, z, w]: Quaternion) -> Quaternion {
    let [y, z, w] = [y, z, w].map(|part| tape.subtract(Real::ZERO, part));
    [x, y, z, w]
}

/// The product of axes m and n lies along axis m xor n, and is negative where this table says so.
pub const IS_NEGATIVE: [[bool; 4]; 4] =
    [[false; 4], [false, true, false, true], [false, true, true, false], [false, false, true, true]];

/// The Hamilton product. A square has a cheaper form, since its cross terms cancel.
///
/// The kernel for polynomials in `eval::orbit` repeats these steps, so their order must not change.
pub fn multiply(tape: &mut Tape, p: Quaternion, q: Quaternion) -> Quaternion {
    if p == q {
        let [x, rest @ ..] = p;
        let (square, twice) = (tape.multiply(x, x), tape.add(x, x));
        let real = rest.iter().fold(square, |sum, &part| {
            let square = tape.multiply(part, part);
            tape.subtract(sum, square)
        });
        let [y, z, w] = rest.map(|part| tape.multiply(twice, part));
        return [real, y, z, w];
    }
    std::array::from_fn(|axis| {
        (0..4).fold(Real::ZERO, |sum, m| {
            let term = tape.multiply(p[m], q[m ^ axis]);
            if IS_NEGATIVE[m][m ^ axis] { tape.subtract(sum, term) } else { tape.add(sum, term) }
        })
    })
}

/// `p` times the inverse of `q`.
pub fn divide(tape: &mut Tape, p: Quaternion, q: Quaternion) -> Quaternion {
    let (top, bottom) = match q {
        [real, Real::ZERO, Real::ZERO, Real::ZERO] => (p, real),
        _ => {
            let conjugate = conjugate(tape, q);
            (multiply(tape, p, conjugate), tape.sum_of_squares(&q))
        }
    };
    top.map(
        |part| if part == Real::ZERO && matches!(bottom, Real::Varying(_)) { part } else { tape.divide(part, bottom) },
    )
}

/// A whole exponent multiplies, a real one uses the polar form, and any other is exp(ln(base) · exponent).
pub fn power(tape: &mut Tape, base: Quaternion, exponent: Quaternion) -> Quaternion {
    match exponent {
        [Real::Known(whole), Real::ZERO, Real::ZERO, Real::ZERO] if whole.fract() == 0.0 && whole.abs() <= 1024.0 => {
            let product = whole_power(tape, base, whole.abs() as u32);
            if whole < 0.0 { divide(tape, from_real(Real::ONE), product) } else { product }
        }
        [real, Real::ZERO, Real::ZERO, Real::ZERO] => {
            in_its_plane(tape, base, |tape, x, y| real_power(tape, x, y, real))
        }
        _ => {
            let logarithm = function(tape, Unary::Ln, base);
            let product = multiply(tape, logarithm, exponent);
            let result = function(tape, Unary::Exp, product);
            // 0 has no logarithm, but its powers have limits: 0 where the exponent's real part is positive, and 1 at 0.
            let [at_zero, of_zero] = [base, exponent].map(|number| {
                let size = tape.sum_of_squares(&number);
                tape.binary(Binary::Equal, size, Real::ZERO)
            });
            let is_positive = tape.binary(Binary::Less, Real::ZERO, exponent[0]);
            let has_limit = tape.select(of_zero, Real::ONE, is_positive);
            let takes_limit = tape.multiply(at_zero, has_limit);
            std::array::from_fn(|part| tape.select(takes_limit, from_real(of_zero)[part], result[part]))
        }
    }
}

/// Exponentiation by squaring.
fn whole_power(tape: &mut Tape, base: Quaternion, exponent: u32) -> Quaternion {
    if exponent == 0 {
        return from_real(Real::ONE);
    }
    let half = whole_power(tape, base, exponent / 2);
    let square = multiply(tape, half, half);
    if exponent % 2 == 1 { multiply(tape, square, base) } else { square }
}

/// `sqrt`, `exp`, `ln`, `sin`, `cos` or `tan`, on the principal branch.
pub fn function(tape: &mut Tape, operation: Unary, q: Quaternion) -> Quaternion {
    if operation == Unary::Tan {
        let (sine, cosine) = (function(tape, Unary::Sin, q), function(tape, Unary::Cos, q));
        return divide(tape, sine, cosine);
    }
    in_its_plane(tape, q, |tape, x, y| match operation {
        Unary::Exp => {
            let length = tape.unary(Unary::Exp, x);
            polar(tape, length, y)
        }
        Unary::Ln => {
            let length = tape.length(&[x, y]);
            [tape.unary(Unary::Ln, length), tape.binary(Binary::Atan2, y, x)]
        }
        Unary::Sin | Unary::Cos => {
            let (sine, cosine) = (tape.unary(Unary::Sin, x), tape.unary(Unary::Cos, x));
            let [first, second] =
                if operation == Unary::Sin { [sine, cosine] } else { [cosine, tape.unary(Unary::Negate, sine)] };
            let growth = tape.unary(Unary::Exp, y);
            let decay = tape.divide(Real::ONE, growth);
            let cosh = tape.mix(growth, decay, Real::Known(0.5));
            let sinh = tape.subtract(growth, cosh);
            [tape.multiply(first, cosh), tape.multiply(second, sinh)]
        }
        _ => real_power(tape, x, y, Real::Known(0.5)),
    })
}

fn real_power(tape: &mut Tape, x: Real, y: Real, exponent: Real) -> [Real; 2] {
    let (length, angle) = (tape.length(&[x, y]), tape.binary(Binary::Atan2, y, x));
    let (length, angle) = (tape.binary(Binary::Power, length, exponent), tape.multiply(angle, exponent));
    polar(tape, length, angle)
}

fn polar(tape: &mut Tape, length: Real, radians: Real) -> [Real; 2] {
    [Unary::Cos, Unary::Sin].map(|operation| {
        let share = tape.unary(operation, radians);
        tape.multiply(length, share)
    })
}

/// Extends a complex function to quaternions. The plane through `q` and the real axis is a copy of the complex plane,
/// with the direction of `q`'s imaginary part as i. A real `q` has no such direction, and uses i itself.
fn in_its_plane(
    tape: &mut Tape,
    q: Quaternion,
    complex: impl FnOnce(&mut Tape, Real, Real) -> [Real; 2],
) -> Quaternion {
    if let [x, y, Real::ZERO, Real::ZERO] = q {
        // A zero with a minus sign would choose the far side of a branch cut.
        let y = if y == Real::ZERO { Real::ZERO } else { y };
        let [x, y] = complex(tape, x, y);
        return [x, y, Real::ZERO, Real::ZERO];
    }
    let height = tape.length(&q[1..]);
    let [x, y] = complex(tape, q[0], height);
    let (stretch, is_real) = (tape.divide(y, height), tape.binary(Binary::Equal, height, Real::ZERO));
    let [i, j, k] = [(q[1], y), (q[2], Real::ZERO), (q[3], Real::ZERO)].map(|(part, on_the_real_axis)| {
        let stretched = tape.multiply(part, stretch);
        tape.select(is_real, on_the_real_axis, stretched)
    });
    [x, i, j, k]
}
