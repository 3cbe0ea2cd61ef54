//! One round of steps over all the orbits that are still going, followed by their compaction.
//!
//! A round is the unit of periodicity checking too: each iterate is compared with the one that the round began with, as
//! in Brent's cycle detection.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::polynomial::PolynomialKernel;
use super::recurrence::Columns;
use super::{Ends, OrbitLimits};
use crate::eval::formula::{LANES, Machine, Register, first_lanes, lanes};

/// The orbits that are still going, as a structure of arrays.
pub struct ActiveOrbits {
    /// The map's inputs, and last each orbit's number. Each is a whole number of batches long.
    pub columns: Vec<Vec<f64>>,
    pub count: usize,
}

impl ActiveOrbits {
    pub fn new(inputs: usize, count: usize) -> Self {
        let length = count.next_multiple_of(LANES);
        let mut columns = vec![vec![0.0; length]; inputs];
        columns.push((0..length as i32).map(f64::from).collect());
        Self { columns, count }
    }

    /// Leaves only the orbits with these numbers, which are in order.
    pub fn keep(&mut self, numbers: &[usize]) {
        for column in &mut self.columns {
            numbers.iter().enumerate().for_each(|(index, &number)| column[index] = column[number]);
        }
        self.count = numbers.len();
    }

    /// Copies the batch that starts at `first` into the machine's input registers.
    #[inline(always)]
    pub fn load(&self, first: usize, machine: &mut Machine) {
        for (register, column) in machine.registers.iter_mut().zip(&self.columns[..self.columns.len() - 1]) {
            register.0.copy_from_slice(&column[first..first + LANES]);
        }
    }
}

pub struct Round<'a> {
    /// The steps before it, and in it.
    pub done: u32,
    pub steps: u32,
    pub detects_cycles: bool,
    pub limits: OrbitLimits,
    pub columns: &'a Columns,
    /// The registers of the next state.
    pub outputs: &'a [u32],
    pub kernel: Option<&'a PolynomialKernel>,
}

impl Round<'_> {
    /// Removes the orbits that end from `active`, and records them in `ends`.
    pub fn run(&self, machine: &mut Machine, active: &mut ActiveOrbits, ends: &mut Ends) {
        dispatch!(Level::new(), simd => match self.columns.parts {
            2 => self.run_with::<_, 2>(simd, machine, active, ends),
            _ => self.run_with::<_, 4>(simd, machine, active, ends),
        });
    }

    #[inline(always)]
    fn run_with<S: Simd, const PARTS: usize>(
        &self,
        simd: S,
        machine: &mut Machine,
        active: &mut ActiveOrbits,
        ends: &mut Ends,
    ) {
        let (width, is_last, mut kept) = (S::f64s::LEN, self.done + self.steps == self.limits.iterations, 0);
        for first in (0..active.count).step_by(LANES) {
            active.load(first, machine);
            // The last batch may be partly empty.
            let present = first_lanes(active.count - first);
            let mut steps = Register::ZERO;
            let going = match self.kernel {
                Some(kernel) if self.columns.count > PARTS => {
                    kernel.iterate::<S, 2, 4>(simd, self, &mut machine.registers, present, &mut steps)
                }
                Some(kernel) => {
                    kernel.iterate::<S, PARTS, PARTS>(simd, self, &mut machine.registers, present, &mut steps)
                }
                None => self.iterate::<S, PARTS>(simd, machine, present, &mut steps),
            };
            let going = if is_last { 0 } else { going };

            // Record each orbit that has ended, under its original number.
            for lane in lanes(present & !going) {
                let orbit = active.columns[active.columns.len() - 1][first + lane] as i32 as usize;
                for column in PARTS..self.columns.count {
                    ends.set(orbit, column, machine.registers[column].0[lane]);
                }
                let end = &mut ends.each[orbit];
                for part in 0..PARTS {
                    end.z[part] = machine.registers[part].0[lane];
                }
                end.steps = self.done + steps.0[lane] as i32 as u32;
            }
            // Compact the rest toward the front of each column. Writing never passes reading, so this can be done in
            // place.
            for (number, column) in active.columns.iter_mut().enumerate().filter(|_| going != 0) {
                let mut next = kept;
                for vector in 0..LANES / width {
                    let values = match number < self.columns.count {
                        true => machine.registers[number].get(simd, vector),
                        false => S::f64s::from_slice(simd, &column[first + vector * width..][..width]),
                    };
                    let mask = mask_of(simd, going, vector);
                    values.compress(mask).store_slice(&mut column[next..next + width]);
                    next += (going >> (vector * width) & ((1 << width) - 1)).count_ones() as usize;
                }
            }
            kept += going.count_ones() as usize;
        }
        active.count = kept;
    }

    /// The tests for the end of an orbit.
    #[inline(always)]
    pub fn tests<S: Simd>(&self, simd: S) -> Tests<S> {
        let OrbitLimits { bailout, cycle_tolerance: near, .. } = self.limits;
        Tests { reach: S::f64s::splat(simd, bailout * bailout), near: S::f64s::splat(simd, near * near) }
    }

    /// Runs the round on the general machine, for one batch. Returns a bit for each lane that is still going.
    #[inline(always)]
    fn iterate<S: Simd, const PARTS: usize>(
        &self,
        simd: S,
        machine: &mut Machine,
        mut going: u64,
        steps: &mut Register,
    ) -> u64 {
        let (width, zero, mut starts) = (S::f64s::LEN, S::f64s::splat(simd, 0.0), [Register::ZERO; PARTS]);
        starts.copy_from_slice(&machine.registers[..PARTS]);
        let tests = self.tests(simd);
        for step in 1..=self.steps {
            machine.wanted = going;
            machine.execute(simd);
            let (state, results) = machine.registers.split_at_mut(self.columns.count);
            for (column, &output) in state.iter_mut().zip(self.outputs) {
                let next = &results[output as usize - self.columns.count];
                for vector in 0..LANES / width {
                    let value = mask_of(simd, going, vector).select(next.get(simd, vector), column.get(simd, vector));
                    column.set::<S>(vector, value);
                }
            }
            let (step, before) = (S::f64s::splat(simd, step.into()), std::mem::take(&mut going));
            for vector in 0..LANES / width {
                let (mut z, mut start) = ([zero; PARTS], [zero; PARTS]);
                for part in 0..PARTS {
                    (z[part], start[part]) = (state[part].get(simd, vector), starts[part].get(simd, vector));
                }
                steps.set::<S>(vector, mask_of(simd, before, vector).select(step, steps.get(simd, vector)));
                let mut goes_on = tests.stays::<PARTS>(&z);
                if self.detects_cycles {
                    goes_on &= tests.has_moved(&z, &start);
                }
                if let Some(ending) = self.columns.ending {
                    goes_on &= state[ending].get(simd, vector).simd_eq(zero);
                }
                going |= goes_on.to_bitmask() << (vector * width);
            }
            going &= before;
            if going == 0 {
                break;
            }
        }
        going
    }
}

/// The squares of the bailout and of the tolerance for a cycle.
pub struct Tests<S: Simd> {
    reach: S::f64s,
    near: S::f64s,
}

impl<S: Simd> Tests<S> {
    /// The lanes that have not escaped. The iterate is the first `PARTS` of the state.
    #[inline(always)]
    pub fn stays<const PARTS: usize>(&self, state: &[S::f64s]) -> S::mask64s {
        let mut z = [self.near; PARTS];
        z.copy_from_slice(&state[..PARTS]);
        length_squared::<S, PARTS>(z).simd_le(self.reach)
    }

    /// The lanes that have not returned to where the round began.
    #[inline(always)]
    pub fn has_moved<const PARTS: usize>(&self, state: &[S::f64s], start: &[S::f64s; PARTS]) -> S::mask64s {
        let mut change = *start;
        for part in 0..PARTS {
            change[part] = state[part] - start[part];
        }
        length_squared::<S, PARTS>(change).simd_gt(self.near)
    }
}

/// The SIMD mask for one vector, from a word that has a bit for each lane of the batch.
#[inline(always)]
pub fn mask_of<S: Simd>(simd: S, lanes: u64, vector: usize) -> S::mask64s {
    SimdMask::from_bitmask(simd, lanes >> (vector * S::f64s::LEN) & ((1 << S::f64s::LEN) - 1))
}

#[inline(always)]
pub fn length_squared<S: Simd, const PARTS: usize>(z: [S::f64s; PARTS]) -> S::f64s {
    let mut sum = z[0] * z[0];
    for part in &z[1..] {
        sum += *part * *part;
    }
    sum
}
