//! Where a batch of orbits has stopped, with all that is needed to go on from there.

use glam::{DVec2, DVec3, DVec4};

/// The first item of an orbit's last iterate, and the steps that led to it.
#[derive(Debug, Clone, Copy, Default)]
pub struct OrbitEnd {
    pub z: DVec4,
    pub steps: u32,
}

impl OrbitEnd {
    /// Whether the orbit has not escaped. One that has become NaN counts as escaped.
    #[inline]
    pub fn stays_within(self, bailout: f64) -> bool {
        let [x, y, z, w] = self.z.to_array();
        x * x + y * y + z * z + w * w <= bailout * bailout
    }
}

pub struct Ends {
    pub samples: Vec<DVec3>,
    pub each: Vec<OrbitEnd>,
    parts: usize,
    /// The columns after those of the first item.
    rest: Vec<Vec<f64>>,
}

impl Ends {
    /// So many states of zeros, with this many columns, and as yet no samples.
    pub fn new(count: usize, parts: usize, columns: usize) -> Self {
        let rest = (parts..columns).map(|_| vec![0.0; count]).collect();
        Self { samples: Vec::new(), each: vec![OrbitEnd::default(); count], parts, rest }
    }

    pub fn of(self, samples: Vec<DVec3>) -> Self {
        Self { samples, ..self }
    }

    #[inline]
    pub fn get(&self, orbit: usize, column: usize) -> f64 {
        match column.checked_sub(self.parts) {
            None => self.each[orbit].z.as_ref()[column],
            Some(column) => self.rest[column][orbit],
        }
    }

    #[inline]
    pub fn set(&mut self, orbit: usize, column: usize, value: f64) {
        match column.checked_sub(self.parts) {
            None => self.each[orbit].z.as_mut()[column] = value,
            Some(column) => self.rest[column][orbit] = value,
        }
    }

    /// Copies one column of all the orbits to the start of `values`.
    pub fn copy_column(&self, column: usize, values: &mut [f64]) {
        match column.checked_sub(self.parts) {
            None => values.iter_mut().zip(&self.each).for_each(|(value, end)| *value = end.z.as_ref()[column]),
            Some(column) => values[..self.each.len()].copy_from_slice(&self.rest[column]),
        }
    }

    pub fn set_complex(&mut self, orbit: usize, column: usize, value: DVec2) {
        (0..2).for_each(|axis| self.set(orbit, column + axis, value[axis]));
    }

    /// The complex number or the quaternion that starts at this column.
    #[inline(always)]
    pub fn number(&self, orbit: usize, column: usize) -> DVec4 {
        let part = |axis: usize| if axis < self.parts { self.get(orbit, column + axis) } else { 0.0 };
        DVec4::new(part(0), part(1), part(2), part(3))
    }

    /// The numbers of the orbits that pass a test, and those orbits.
    pub fn select(&self, is_kept: impl Fn(usize) -> bool) -> (Vec<usize>, Self) {
        fn pick<T: Copy>(all: &[T], numbers: &[usize]) -> Vec<T> {
            numbers.iter().map(|&orbit| all[orbit]).collect()
        }
        let numbers: Vec<usize> = (0..self.each.len()).filter(|&orbit| is_kept(orbit)).collect();
        let rest = self.rest.iter().map(|column| pick(column, &numbers)).collect();
        let (samples, each) = (pick(&self.samples, &numbers), pick(&self.each, &numbers));
        (numbers, Self { samples, each, parts: self.parts, rest })
    }
}
