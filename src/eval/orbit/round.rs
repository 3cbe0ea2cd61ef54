//! One round of steps over all of the orbits that are still going.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::square::Square;
use super::{End, Rules};
use crate::eval::formula::{LANES, Machine, Register};

/// The orbits that are still going.
pub struct Pack {
    /// The map's inputs, and last each orbit's number. Each is a whole number of batches long.
    pub columns: Vec<Vec<f64>>,
    pub count: usize,
}

impl Pack {
    pub fn new(inputs: usize, count: usize) -> Self {
        let length = count.next_multiple_of(LANES);
        let mut columns = vec![vec![0.0; length]; inputs];
        columns.push((0..length as i32).map(f64::from).collect());
        Self { columns, count }
    }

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
    pub watches: bool,
    pub rules: Rules,
    /// The registers of the next iterate.
    pub outputs: &'a [u32],
    pub square: Option<&'a Square>,
}

/// The most vectors in a batch.
const MOST_VECTORS: usize = LANES / 2;

impl Round<'_> {
    /// Takes the orbits that end out of the pack, and notes their ends.
    pub fn run(&self, machine: &mut Machine, pack: &mut Pack, ends: &mut [End]) {
        dispatch!(Level::new(), simd => match self.outputs.len() {
            2 => self.run_with::<_, 2>(simd, machine, pack, ends),
            _ => self.run_with::<_, 4>(simd, machine, pack, ends),
        });
    }

    #[inline(always)]
    fn run_with<S: Simd, const PARTS: usize>(&self, simd: S, machine: &mut Machine, pack: &mut Pack, ends: &mut [End]) {
        let (width, is_last, mut kept) = (S::f64s::LEN, self.done + self.steps == self.rules.iterations, 0);
        for first in (0..pack.count).step_by(LANES) {
            pack.load(first, machine);
            let present = u64::MAX >> (LANES - LANES.min(pack.count - first));
            let mut steps = Register::ZERO;
            let going = match self.square {
                Some(square) => square.iterate::<S, PARTS>(simd, self, machine, present, &mut steps),
                None => self.iterate::<S, PARTS>(simd, machine, present, &mut steps),
            };
            let going = if is_last { 0 } else { going };

            let mut ended = present & !going;
            while ended != 0 {
                let lane = ended.trailing_zeros() as usize;
                let end = &mut ends[pack.columns[pack.columns.len() - 1][first + lane] as i32 as usize];
                for part in 0..PARTS {
                    end.z[part] = machine.registers[part].0[lane];
                }
                end.steps = self.done + steps.0[lane] as i32 as u32;
                ended &= ended - 1;
            }
            for (number, column) in pack.columns.iter_mut().enumerate().filter(|_| going != 0) {
                let mut next = kept;
                for vector in 0..LANES / width {
                    let values = match number < PARTS {
                        true => machine.registers[number].get(simd, vector),
                        false => S::f64s::from_slice(simd, &column[first + vector * width..][..width]),
                    };
                    let bits = going >> (vector * width) & ((1 << width) - 1);
                    values.compress(SimdMask::from_bitmask(simd, bits)).store_slice(&mut column[next..next + width]);
                    next += bits.count_ones() as usize;
                }
            }
            kept += going.count_ones() as usize;
        }
        pack.count = kept;
    }

    /// Returns a bit for each lane that is still going.
    #[inline(always)]
    fn iterate<S: Simd, const PARTS: usize>(
        &self,
        simd: S,
        machine: &mut Machine,
        present: u64,
        steps: &mut Register,
    ) -> u64 {
        let (width, zero) = (S::f64s::LEN, S::f64s::splat(simd, 0.0));
        let (reach, near) = (self.rules.bailout * self.rules.bailout, self.rules.settled * self.rules.settled);
        let nobody = zero.simd_lt(zero);
        let mut going = [nobody; MOST_VECTORS];
        for (vector, going) in going[..LANES / width].iter_mut().enumerate() {
            *going = SimdMask::from_bitmask(simd, present >> (vector * width) & ((1 << width) - 1));
        }
        let (mut starts, mut outputs) = ([Register::ZERO; PARTS], [0; PARTS]);
        for part in 0..PARTS {
            (starts[part], outputs[part]) = (machine.registers[part], self.outputs[part] as usize);
        }
        for _ in 0..self.steps {
            machine.execute(simd);
            let (registers, mut any) = (&mut machine.registers[..], nobody);
            for (vector, going) in going[..LANES / width].iter_mut().enumerate() {
                let mut z = [zero; PARTS];
                for part in 0..PARTS {
                    z[part] =
                        going.select(registers[outputs[part]].get(simd, vector), registers[part].get(simd, vector));
                }
                let mut length = z[0] * z[0];
                for part in 0..PARTS {
                    registers[part].set::<S>(vector, z[part]);
                    if part > 0 {
                        length += z[part] * z[part];
                    }
                }
                let count = steps.get(simd, vector);
                steps.set::<S>(vector, going.select(count + 1.0, count));
                *going &= length.simd_le(reach);
                if self.watches {
                    let mut distance = zero;
                    for part in 0..PARTS {
                        let change = z[part] - starts[part].get(simd, vector);
                        distance += change * change;
                    }
                    *going &= distance.simd_gt(near);
                }
                any |= *going;
            }
            if any.all_false() {
                return 0;
            }
        }
        let mut bits = 0;
        for (vector, going) in going[..LANES / width].iter().enumerate() {
            bits |= going.to_bitmask() << (vector * width);
        }
        bits
    }
}
