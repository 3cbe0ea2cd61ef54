use glam::DVec3;

use crate::eval::formula::Samples;
use crate::eval::orbit::recurrence::Watch;
use crate::eval::orbit::{OrbitLimits, Orbits};
use crate::ir::quaternion::{self, Quaternion};
use crate::ir::{Orbit, Real, Tape, orbit_input};
use crate::random::Key;

/// Builds expressions in an iterate and a sample of this many parts.
struct Builder {
    tape: Tape,
    parts: usize,
}

impl Builder {
    fn inputs(&mut self, first: u32, count: usize) -> Quaternion {
        [0, 1, 2, 3].map(|axis| if (axis as usize) < count { self.tape.input(first + axis) } else { Real::ZERO })
    }

    fn sample(&mut self) -> Quaternion {
        self.inputs(0, self.parts.min(3))
    }

    fn coefficient(&mut self, key: Key) -> Quaternion {
        let number = |index| Real::Known(key.with(index).uniform() - 0.5);
        match key.bits() % 3 {
            0 => quaternion::from_real(number(0)),
            1 => [number(0), number(1), Real::ZERO, Real::ZERO],
            _ => self.sample(),
        }
    }

    /// A polynomial that depends on the iterate.
    fn polynomial(&mut self, key: Key, depth: u32) -> Quaternion {
        if depth == 0 {
            return self.inputs(orbit_input::Z, self.parts);
        }
        let (a, choice) = (self.polynomial(key.with(1), depth - 1), key.with(0).bits());
        let b = match choice >> 8 & 1 {
            0 => self.coefficient(key.with(2)),
            _ => self.polynomial(key.with(2), (choice >> 16) as u32 % depth),
        };
        let ([first, second], tape) = (if choice >> 9 & 1 == 0 { [a, b] } else { [b, a] }, &mut self.tape);
        let real = |value: f64| quaternion::from_real(Real::Known(value));
        match choice % 7 {
            0 => [0, 1, 2, 3].map(|part| tape.subtract(first[part], second[part])),
            1 | 2 => [0, 1, 2, 3].map(|part| tape.add(first[part], second[part])),
            3 | 4 => quaternion::multiply(tape, first, second),
            5 => quaternion::power(tape, a, real(f64::from(2 + (choice >> 24) as u32 % 4))),
            _ => quaternion::divide(tape, a, real(3.0)),
        }
    }
}

fn random_orbit(seed: u64, parts: usize) -> Orbit {
    let formula = |build: &dyn Fn(&mut Builder) -> Quaternion| {
        let mut builder = Builder { tape: Tape::unbounded(), parts };
        let value = build(&mut builder);
        builder.tape.finish(&value[..parts]).unwrap()
    };
    let map = formula(&|builder| builder.polynomial(Key::new(seed), 2 + seed as u32 % 3));
    Orbit { map, start: formula(&Builder::sample), items: 1, iterations: 0, bailout: 3.0 }
}

/// The orbits with their kernel and without, if the polynomial is recognised.
fn both_ways(orbit: &Orbit, watch: Watch) -> Option<[Orbits; 2]> {
    let quick = Orbits::new(orbit, watch);
    quick.kernel.is_some().then(|| [quick, Orbits { kernel: None, ..Orbits::new(orbit, watch) }])
}

fn samples() -> Vec<DVec3> {
    (0..150).map(|index| DVec3::from([0, 1, 2].map(|axis| 2.0 * Key::new(index).with(axis).uniform() - 1.0))).collect()
}

#[test]
fn polynomials_are_recognised_and_have_the_orbits_of_their_formulas() {
    for parts in [2, 4] {
        let recognised: Vec<_> =
            (0..300).filter_map(|seed| both_ways(&random_orbit(seed, parts), Watch::default())).collect();
        assert!(recognised.len() >= 285, "only {} with {parts} parts", recognised.len());
        for (ways, iterations) in recognised.iter().flat_map(|ways| [(ways, 9), (ways, 150)]) {
            let limits = OrbitLimits { iterations, bailout: 3.0, cycle_tolerance: 1e-7 };
            let [quick, plain] = ways.each_ref().map(|orbits| orbits.follow(samples(), limits).each);
            for (quick, plain) in quick.iter().zip(plain) {
                assert_eq!((quick.steps, quick.z), (plain.steps, plain.z));
            }
            let [quick, plain] = ways.each_ref().map(|orbits| orbits.stays(&Samples::from(&samples()[..]), limits));
            assert_eq!(quick, plain);
        }
    }
}

#[test]
fn the_dual_numbers_give_the_derivative_of_the_formula() {
    let watch = Watch { derivative: Some(0.25), ..Watch::default() };
    let recognised: Vec<_> = (0..200).filter_map(|seed| both_ways(&random_orbit(seed, 2), watch)).collect();
    assert!(recognised.len() >= 180, "only {}", recognised.len());
    for ways in recognised {
        let limits = OrbitLimits { iterations: 5, bailout: 3.0, cycle_tolerance: 0.0 };
        let [quick, plain] = ways.map(|orbits| orbits.follow(samples(), limits));
        for (found, expected) in (0..quick.each.len()).map(|orbit| (quick.number(orbit, 2), plain.number(orbit, 2))) {
            assert!(found.distance(expected) <= 1e-9 * (1.0 + expected.length()), "{found} is not {expected}");
        }
    }
}
