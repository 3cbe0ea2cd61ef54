//! A density formula, sampled on a grid. A ray reads it hundreds of times, which is too often to work it out.

use glam::{DVec3, Vec3A};
use rayon::prelude::*;

use crate::diagnostic::{Code, Fault, words};
use crate::eval::formula::{LANES, Machine, Program};
use crate::eval::paint::NoiseField;
use crate::geometry::{DensityField, DensitySample, Volume};
use crate::ir::{Formula, Object, surface_input};
use crate::schema::cloud::DENSITY;

pub struct DensityGrid {
    /// The field's unit, in the object's own.
    pub unit: f64,
    /// The samples along each axis, and the cells in a unit.
    counts: [usize; 3],
    frequency: Vec3A,
    /// By x, then y, then z.
    extinctions: Vec<f32>,
}

impl DensityGrid {
    /// Takes about this many `samples`. It is an error if one is NaN, and there is a warning if one is below 0.
    pub fn new(
        formula: &Formula,
        [low, high]: [DVec3; 2],
        object: &Object,
        samples: f64,
    ) -> Result<(Self, Vec<Fault>), Fault> {
        let (size, even) = (high - low, libm::cbrt(samples));
        // Cells are cubes, unless the box is so thin or so long that it would have too few or too many of them one way.
        let cells = (size / libm::cbrt(size.element_product() / samples))
            .clamp(DVec3::splat(even / 4.0), DVec3::splat(even * 4.0));
        let cells = (cells * libm::cbrt((samples / cells.element_product()).min(1.0))).ceil();
        let (counts, cell) = (cells.to_array().map(|cells| cells as usize + 1), size / cells);
        let place = |index: usize| {
            let steps = [index % counts[0], index / counts[0] % counts[1], index / counts[0] / counts[1]];
            low + DVec3::from(steps.map(|step| step as f64)) * cell
        };
        let (program, noise) = (Program::new(formula), NoiseField::new(object, size.max_element()));
        let (unit, mut extinctions) =
            (cell.min_element() / f64::from(Volume::DETAIL), vec![0.0; counts.iter().product()]);
        let sample = |machine: &mut Machine, (batch, values): (usize, &mut [f32])| {
            let mut noise_at = noise.reader();
            machine.run(|input, lanes| {
                for (lane, point) in lanes.iter_mut().zip((batch * LANES..).map(place)) {
                    *lane = if input == surface_input::NOISE { noise_at(point) } else { point[input as usize] };
                }
            });
            values.iter_mut().zip(machine.output(0)).for_each(|(value, density)| *value = (density * unit) as f32);
        };
        extinctions.par_chunks_mut(LANES).enumerate().for_each_init(|| Machine::new(&program), sample);
        let first =
            |is_it: fn(&f32) -> bool| Some(words::point(&place(extinctions.iter().position(is_it)?).to_array()));
        if let Some(point) = first(|value| value.is_nan()) {
            let help = "keep roots and logarithms to positive numbers, as in `sqrt(max(p.z, 0))`";
            return Err(Fault::error(Code::Undefined, DENSITY, format!("this density has no value at {point}"), help));
        }
        let negative = first(|value| *value < 0.0).map(|point| {
            let message = format!("this density is below 0 at {point}, and is taken as 0 wherever it is");
            Fault::warning(Code::Range, DENSITY, message, "say so with `max(0, ...)`")
        });
        extinctions.iter_mut().for_each(|value| *value = value.clamp(0.0, 1e20));
        let grid = Self { unit, counts, frequency: (unit / cell).as_vec3a(), extinctions };
        Ok((grid, Vec::from_iter(negative)))
    }
}

impl DensityField for DensityGrid {
    fn at(&self, point: Vec3A, _: bool) -> DensitySample {
        let place = (point * self.frequency).max(Vec3A::ZERO);
        let [x, y, z] = [0, 1, 2].map(|axis| (place[axis] as usize).min(self.counts[axis] - 2));
        let within = (place - Vec3A::new(x as f32, y as f32, z as f32)).min(Vec3A::ONE);
        let corner = |dx, dy, dz| self.extinctions[((z + dz) * self.counts[1] + y + dy) * self.counts[0] + x + dx];
        DensitySample { extinction: super::trilinear(within, corner), reach: Volume::DETAIL }
    }
}
