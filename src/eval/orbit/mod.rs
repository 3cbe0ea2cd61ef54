//! Iterates a map on many samples at once, for `escape` and `solid`.
//!
//! Orbits end after very different numbers of steps, which would leave SIMD lanes idle. So they run in rounds. Within a
//! round, one that has ended is masked out. Between rounds, those that go on are packed together (stream compaction).
//! An orbit that returns to where its round began has reached a cycle, and stops early (periodicity checking).
//!
//! The rounds are the same for every orbit, so its result does not depend on the others in its batch.

mod ends;
mod polynomial;
pub mod recurrence;
mod round;

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use glam::{DVec3, DVec4};

use super::formula::{LANES, Lanes, Machine, Program, Register, Samples, bits_as_bytes};
use crate::ir::{Binary, Formula, Orbit, Step, orbit_input};
pub use ends::{Ends, OrbitEnd};
use polynomial::PolynomialKernel;
use recurrence::{Columns, Recurrence, Watch};
use round::{ActiveOrbits, Round};

/// An orbit of no more steps than this takes one round.
const SHORT: u32 = 16;

/// When an orbit ends.
#[derive(Clone, Copy)]
pub struct OrbitLimits {
    pub iterations: u32,
    pub bailout: f64,
    /// An orbit that returns this near to an earlier iterate is on its cycle, and stops. 0 turns the test off.
    pub cycle_tolerance: f64,
}

/// A compiled map.
pub struct Orbits {
    pub columns: Columns,
    start: Program,
    /// The part of the map that depends on the sample alone, which runs once for each orbit.
    setup: Program,
    /// The rest, which runs at each step. Its first registers are its inputs: the state's columns, and then the setup's
    /// outputs.
    map: Program,
    /// Takes the place of those two if the map is a polynomial.
    kernel: Option<PolynomialKernel>,
}

impl Orbits {
    /// Splits the step by loop-invariant code motion.
    pub fn new(orbit: &Orbit, watch: Watch) -> Self {
        let Recurrence { start, step: whole, columns } = Recurrence::new(orbit, watch);
        let (steps, count) = (&whole.steps, columns.count);
        // Find the steps that depend on the iterate, and the others that those read.
        let mut varies = Vec::with_capacity(steps.len());
        let mut is_read = vec![false; steps.len()];
        for step in steps {
            let is_varying = matches!(step, Step::Input(orbit_input::Z..))
                || step.operands().any(|operand| varies[operand as usize]);
            varies.push(is_varying);
            step.operands().for_each(|operand| is_read[operand as usize] |= is_varying);
        }
        whole.outputs.iter().for_each(|&output| is_read[output as usize] = true);
        let is_carried =
            |&index: &usize| is_read[index] && !varies[index] && !matches!(steps[index], Step::Constant(_));
        let carried: Vec<u32> = (0..steps.len()).filter(is_carried).map(|index| index as u32).collect();

        // The loop's own formula takes the invariant values as inputs, and its steps are numbered afresh.
        let mut looping: Vec<Step> = (0..(count + carried.len()) as u32).map(Step::Input).collect();
        let mut moved_to = Vec::<u32>::with_capacity(steps.len());
        for (index, step) in steps.iter().enumerate() {
            let place = match (*step, carried.binary_search(&(index as u32))) {
                (Step::Input(input @ orbit_input::Z..), _) => input - orbit_input::Z,
                (_, Ok(number)) => (count + number) as u32,
                _ if !varies[index] && !is_read[index] => 0,
                _ => {
                    looping.push(step.map_operands(|operand| moved_to[operand as usize]));
                    looping.len() as u32 - 1
                }
            };
            moved_to.push(place);
        }
        // A column that takes another's value gets a copy, since the columns are overwritten one by one.
        let output = |&output: &u32| match moved_to[output as usize] {
            column if (column as usize) < count => {
                looping.extend([Step::Constant(1.0), Step::Binary(Binary::Multiply, column, looping.len() as u32)]);
                looping.len() as u32 - 1
            }
            step => step,
        };
        let outputs = whole.outputs.iter().map(output).collect();
        let fixed = steps.iter().zip(&varies).map(|(&step, &varies)| if varies { Step::Constant(0.0) } else { step });
        let map = Formula { steps: looping, outputs };
        Self {
            kernel: PolynomialKernel::of(orbit, &columns, watch.derivative.unwrap_or(0.0)),
            columns,
            start: Program::new(&start),
            setup: Program::new(&Formula { steps: fixed.collect(), outputs: carried }),
            map: Program::new(&map),
        }
    }

    /// The end of each sample's orbit.
    pub fn follow(&self, samples: Vec<DVec3>, limits: OrbitLimits) -> Ends {
        self.run(&samples, None, limits).of(samples)
    }

    /// Each sample's first state, with `z` in place of its first item.
    pub fn starting_from(&self, samples: Vec<DVec3>, z: DVec4) -> Ends {
        let (active, Columns { parts, count, .. }) = (self.prepare(&self.setup, &samples, None), &self.columns);
        let mut ends = Ends::new(samples.len(), *parts, *count).of(samples);
        for orbit in 0..ends.each.len() {
            ends.each[orbit].z = z;
            (*parts..*count).for_each(|column| ends.set(orbit, column, active.columns[column][orbit]));
        }
        ends
    }

    /// 1 for each sample whose orbit stays, and otherwise 0. This is all that a solid needs, and for short orbits of a
    /// polynomial it skips the rounds.
    pub fn stays(&self, samples: &Samples, limits: OrbitLimits) -> Vec<u8> {
        let Some(kernel) = self.kernel.as_ref().filter(|_| limits.iterations <= SHORT) else {
            let ends = self.run(&Vec::from_iter(samples.iter()), None, limits);
            return ends.each.iter().map(|end| end.stays_within(limits.bailout).into()).collect();
        };
        let lacks_k = kernel.keeps_k_zero && self.start.formula.constant_at(3) == Some(0.0);
        let parts = if self.columns.parts == 4 && lacks_k { 3 } else { self.columns.parts };
        let [mut start, mut setup, mut map] = [&self.start, &kernel.setup, &kernel.registers].map(Machine::new);
        let mut stays = Vec::with_capacity(samples.len() + LANES);
        for batch in &samples.batches {
            let mut inputs = map.registers.iter_mut();
            for (machine, outputs) in
                [(&mut start, self.columns.count), (&mut setup, kernel.setup.formula.outputs.len())]
            {
                machine.run_on(batch);
                (0..outputs).zip(&mut inputs).for_each(|(number, input)| input.0 = *machine.output(number));
            }
            let bits = dispatch!(Level::new(), simd => match parts {
                2 => kernel.stays::<_, 2>(simd, limits, &mut map.registers),
                3 => kernel.stays::<_, 3>(simd, limits, &mut map.registers),
                _ => kernel.stays::<_, 4>(simd, limits, &mut map.registers),
            });
            bits.to_le_bytes().into_iter().for_each(|byte| stays.extend_from_slice(&bits_as_bytes(byte).to_le_bytes()));
        }
        stays.truncate(samples.len());
        stays
    }

    /// Continues orbits from earlier ends. The steps are counted from 0 again.
    pub fn resume(&self, from: Ends, limits: OrbitLimits) -> Ends {
        self.run(&from.samples, Some(&from), limits).of(from.samples)
    }

    /// The same for only the orbits with these numbers, which are in order. The result has no samples.
    pub fn resume_some(&self, from: &Ends, numbers: &[usize], limits: OrbitLimits) -> Ends {
        let mut active = self.prepare(self.programs().0, &from.samples, Some(from));
        active.keep(numbers);
        self.finish(active, from.each.len(), limits)
    }

    /// Calls `visit` with the number of each orbit, each of its next `steps` steps from 1, and the first item there.
    pub fn trace(&self, from: &Ends, steps: u32, mut visit: impl FnMut(usize, u32, DVec4)) {
        self.trace_batches(from, steps, |orbits, step, [x, y, z, w]| {
            orbits
                .enumerate()
                .for_each(|(lane, orbit)| visit(orbit, step, DVec4::new(x[lane], y[lane], z[lane], w[lane])));
            true
        });
    }

    /// The same for a batch of orbits at a time, for as long as `visit` returns true for that batch.
    fn trace_batches(&self, from: &Ends, steps: u32, mut visit: impl FnMut(Range<usize>, u32, [&Lanes; 4]) -> bool) {
        let (active, mut machine) = (self.prepare(&self.setup, &from.samples, Some(from)), Machine::new(&self.map));
        for first in (0..active.count).step_by(LANES) {
            active.load(first, &mut machine);
            for step in 1..=steps {
                machine.run_again();
                (0..self.columns.count).for_each(|column| machine.registers[column].0 = *machine.output(column));
                let part = |axis: usize| {
                    if axis < self.columns.parts { &machine.registers[axis].0 } else { &Register::ZERO.0 }
                };
                if !visit(first..active.count.min(first + LANES), step, [part(0), part(1), part(2), part(3)]) {
                    break;
                }
            }
        }
    }

    /// For each orbit, the period up to `longest` after which it returns nearest, and the square of that distance.
    /// Returns that are closer than `near` count alike.
    pub fn periods(&self, from: &Ends, longest: u32, near: f64) -> Vec<(u32, f64)> {
        // A multiple of the period comes back a little closer too, so only a return this much closer counts.
        const CLOSER: f64 = 64.0;
        let (count, nearest) = (from.each.len(), near * near);
        let starts: [Vec<f64>; 4] = std::array::from_fn(|axis| from.each.iter().map(|end| end.z[axis]).collect());
        let (mut periods, mut misses) = (vec![1; count], vec![f64::INFINITY; count]);
        self.trace_batches(from, longest, |orbits, step, parts| {
            dispatch!(Level::new(), _simd => {
                let (mut squares, mut may_improve) = ([0.0; LANES], false);
                for (part, starts) in parts.iter().zip(&starts).take(self.columns.parts) {
                    for ((square, part), start) in squares.iter_mut().zip(*part).zip(&starts[orbits.clone()]) {
                        *square += (part - start) * (part - start);
                    }
                }
                for ((period, least), square) in periods[orbits.clone()].iter_mut().zip(&mut misses[orbits]).zip(&squares) {
                    let miss = square.max(nearest);
                    let is_closer = CLOSER * miss < *least;
                    (*period, *least) = (if is_closer { step } else { *period }, if is_closer { miss } else { *least });
                    may_improve |= CLOSER * nearest < *least;
                }
                may_improve
            })
        });
        periods.into_iter().zip(misses).collect()
    }

    /// Computes each orbit's first state, unless `from` gives it, and its invariant values.
    fn prepare(&self, setup: &Program, samples: &[DVec3], from: Option<&Ends>) -> ActiveOrbits {
        let mut active = ActiveOrbits::new(self.columns.count + setup.formula.outputs.len(), samples.len());
        let mut fill = |program: &Program, first_column: usize| {
            let mut machine = Machine::new(program);
            for (index, batch) in samples.chunks(LANES).enumerate().filter(|_| !program.formula.outputs.is_empty()) {
                machine.run_at(batch);
                for number in 0..program.formula.outputs.len() {
                    active.columns[first_column + number][index * LANES..][..LANES]
                        .copy_from_slice(machine.output(number));
                }
            }
        };
        fill(setup, self.columns.count);
        match from {
            None => fill(&self.start, 0),
            Some(ends) => {
                for (number, column) in active.columns[..self.columns.count].iter_mut().enumerate() {
                    ends.copy_column(number, column);
                }
            }
        }
        active
    }

    fn run(&self, samples: &[DVec3], from: Option<&Ends>, limits: OrbitLimits) -> Ends {
        self.finish(self.prepare(self.programs().0, samples, from), samples.len(), limits)
    }

    /// The setup, and the program whose registers the rounds use.
    fn programs(&self) -> (&Program, &Program) {
        self.kernel.as_ref().map_or((&self.setup, &self.map), |kernel| (&kernel.setup, &kernel.registers))
    }

    /// Follows the active ones among `count` orbits to their ends.
    fn finish(&self, mut active: ActiveOrbits, count: usize, limits: OrbitLimits) -> Ends {
        let mut ends = Ends::new(count, self.columns.parts, self.columns.count);
        let (mut machine, mut done, mut number) = (Machine::new(self.programs().1), 0, 0);
        let may_cycle = limits.cycle_tolerance > 0.0 && self.columns.is_memoryless;
        while active.count > 0 {
            // Most orbits end early, so rounds start short and grow.
            let steps = if limits.iterations <= SHORT {
                limits.iterations
            } else {
                (done / 2).clamp(8, 64).min(limits.iterations - done)
            };
            // Testing for a cycle costs a third more, and late in an orbit it seldom pays.
            let detects_cycles = may_cycle && done >= 16 && (done < 128 || number % 4 == 0);
            let round = Round {
                done,
                steps,
                detects_cycles,
                limits,
                columns: &self.columns,
                outputs: &self.map.formula.outputs,
                kernel: self.kernel.as_ref(),
            };
            round.run(&mut machine, &mut active, &mut ends);
            (done, number) = (done + steps, number + 1);
        }
        ends
    }
}
