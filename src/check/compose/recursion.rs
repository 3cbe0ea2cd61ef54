//! Ends a recursion by size.
//!
//! Each level carries the linear part of its transform from the use that sizes are measured against. A use inside itself
//! is left out once the greatest stretch of that is under the tolerance.

use glam::{DMat3, DVec3};

use super::machine::{Machine, Site};
use crate::check::settings::Settings;
use crate::ir;
use crate::schema::group;

/// Where a level stands in the recursion that it is part of.
#[derive(Clone, Copy)]
pub struct Recursion {
    /// The cycle of `define`s that the innermost use belongs to.
    component: Option<usize>,
    tolerance: f64,
    /// A use around it states that tolerance. Otherwise each recursion starts afresh, with the default.
    is_stated: bool,
    /// From its coordinates to those of the use that sizes are measured against.
    size: DMat3,
    /// The count of things in space when that use began.
    spatial: u64,
}

impl Recursion {
    pub fn within(self, matrix: &DMat3) -> Self {
        if self.tolerance == 0.0 { self } else { Self { size: self.size * *matrix, ..self } }
    }

    /// Whether it is smaller than the tolerance in every direction. A flat drawing has no z to be measured along.
    fn is_too_small(&self, spatial: u64) -> bool {
        let size = DMat3 { z_axis: if spatial == self.spatial { DVec3::ZERO } else { self.size.z_axis }, ..self.size };
        let squares = DVec3::from_array([0, 1, 2].map(|axis| size.col(axis).length_squared()));
        let least = self.tolerance * (1.0 - 1e-9);
        // The greatest stretch lies between the longest axis and the root of the sum of their squares.
        if squares.max_element() >= least * least {
            return false;
        }
        let is_square = [[0, 1], [1, 2], [2, 0]]
            .iter()
            .all(|&[a, b]| size.col(a).dot(size.col(b)).abs() <= 1e-10 * squares.max_element());
        is_square || squares.element_sum() < least * least || ir::stretch(size) < least
    }

    /// Adds what decides which uses within it are left out: the metric of its size, less the noise of rounding.
    pub fn fingerprint(&self, spatial: u64, words: &mut Vec<u64>) {
        words.extend([self.tolerance.to_bits(), u64::from(self.is_stated) + 2 * u64::from(spatial == self.spatial)]);
        if self.tolerance > 0.0 {
            let metric = self.size.transpose() * self.size;
            let trace = metric.x_axis.x + metric.y_axis.y + metric.z_axis.z;
            let parts =
                [metric.x_axis.x, metric.y_axis.y, metric.z_axis.z].map(|part| u64::from((part as f32).to_bits()));
            let skews =
                [metric.x_axis.y, metric.x_axis.z, metric.y_axis.z].map(|part| (part / trace * 1e9) as i64 as u64);
            words.extend(parts.into_iter().chain(skews));
        }
    }
}

impl Machine<'_, '_, '_> {
    pub fn recursion(&self) -> Recursion {
        let outside =
            Recursion { component: None, tolerance: 0.0, is_stated: false, size: DMat3::IDENTITY, spatial: 0 };
        self.levels.last().map_or(outside, |level| level.recursion)
    }

    /// A use's place in its recursion, and whether sizes are measured against it. Nothing if it is left out.
    pub fn admit(&mut self, site: &Site, define: usize, stated: Option<f64>) -> Option<(Recursion, bool)> {
        let (outer, component) = (self.recursion(), self.plan.defines[define].recursion);
        let inner = Recursion { component, ..outer.within(&site.transform.matrix3) };
        let spatial = self.made.spatial + u64::from(site.leaves_the_plane());
        if component.is_some() && component == outer.component {
            let is_cut = inner.tolerance > 0.0 && inner.is_too_small(spatial);
            self.uses.cuts += u64::from(is_cut);
            return (!is_cut).then_some((inner, false));
        }
        if stated.is_none() && outer.is_stated {
            return Some((inner, false));
        }
        let default = || component.map_or(0.0, |_| Settings::default_value(&group::USE, group::TOLERANCE));
        let tolerance = stated.unwrap_or_else(default);
        Some((Recursion { component, tolerance, is_stated: stated.is_some(), size: DMat3::IDENTITY, spatial }, true))
    }
}
