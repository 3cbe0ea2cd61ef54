//! Where an object stands in the scene, and rotations in degrees.
//!
//! Multiples of a right angle are exact, so an object that is turned by one stays in its plane and on its grid.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::stretch;

/// Applied as `first`, scale, rotate, move.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Placement {
    pub first: DAffine3,
    pub scale: DVec3,
    /// Degrees about x, then y, then z.
    pub rotate: DVec3,
    pub at: DVec3,
}

impl Placement {
    pub const NONE: Self = Self::of(DAffine3::IDENTITY);

    pub const fn of(first: DAffine3) -> Self {
        Self { first, scale: DVec3::ONE, rotate: DVec3::ZERO, at: DVec3::ZERO }
    }

    pub fn transform(&self) -> DAffine3 {
        let rest = DAffine3::from_mat3_translation(rotation(self.rotate) * DMat3::from_diagonal(self.scale), self.at);
        if self.first == DAffine3::IDENTITY { rest } else { rest * self.first }
    }

    /// The most that it lengthens anything in the xy plane.
    pub fn plane_stretch(&self) -> f64 {
        if self.first == DAffine3::IDENTITY {
            return self.scale.truncate().abs().max_element();
        }
        stretch(DMat3 { z_axis: DVec3::ZERO, ..self.transform().matrix3 })
    }
}

/// Whether a transform leaves the xy plane where it is.
pub fn keeps_the_plane(transform: &DAffine3) -> bool {
    transform.x_axis.z == 0.0 && transform.y_axis.z == 0.0 && transform.translation.z == 0.0
}

/// The unit vector `degrees` counter-clockwise from +x. Right angles are exact, so turned squares stay square.
pub fn direction(degrees: f64) -> DVec2 {
    if degrees == 0.0 {
        return DVec2::X;
    }
    // These are `rem_euclid` and `round`, without their slow calls for the usual angles.
    let within = if degrees.abs() < 360.0 { degrees } else { degrees % 360.0 };
    let turn = if within < 0.0 { within + 360.0 } else { within };
    let quarters = f64::from(((turn / 90.0 * 2.0) as u32).div_ceil(2));
    let (sin, cos) = libm::sincos((turn - quarters * 90.0).to_radians());
    (0..quarters as u32).fold(DVec2::new(cos, sin), |turned, _| turned.perp()) + 0.0
}

/// A turn by these degrees about x, then y, then z.
pub fn rotation(degrees: DVec3) -> DMat3 {
    let [x, y, z] = degrees.to_array().map(direction);
    let about_x = DMat3::from_cols(DVec3::X, DVec3::new(0.0, x.x, x.y), DVec3::new(0.0, -x.y, x.x));
    let about_y = DMat3::from_cols(DVec3::new(y.x, 0.0, -y.y), DVec3::Y, DVec3::new(y.y, 0.0, y.x));
    let about_z = DMat3::from_cols(z.extend(0.0), z.perp().extend(0.0), DVec3::Z);
    about_z * about_y * about_x
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn right_angles_are_exact_and_counter_clockwise() {
        assert_eq!(direction(-270.0), DVec2::Y);
        assert_eq!(rotation(DVec3::new(90.0, 0.0, 0.0)) * DVec3::Y, DVec3::Z);
        assert_eq!(rotation(DVec3::new(0.0, 90.0, 0.0)) * DVec3::Z, DVec3::X);
        assert_eq!(rotation(DVec3::new(0.0, 0.0, 90.0)) * DVec3::X, DVec3::Y);
    }
}
