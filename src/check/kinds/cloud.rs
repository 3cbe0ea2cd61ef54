//! Checks a `cloud` block.

use super::{BlockContext, Check};
use crate::check::settings::Settings;
use crate::check::validate::{Valid, Validate};
use crate::diagnostic::{Code, Fault};
use crate::ir::{Cloud, Density, Object, ScalarField};
use crate::schema::cloud::*;

impl Check for Cloud {
    fn build(settings: &mut Settings, context: &mut BlockContext) -> Self {
        let stated = settings.get(DENSITY);
        for property in [COVER, DIMENSION].into_iter().filter(|_| stated.is_some()) {
            let (message, log) = ("a stated `density` takes the place of this", &mut context.interpreter.log);
            settings.warn_if_written(property, message, "remove one of them", log);
        }
        let fractal = Density::Fractal { cover: settings.get(COVER), dimension: settings.get(DIMENSION) };
        Self {
            bounds: settings.get(BOUNDS).unwrap_or_default(),
            density: stated.map_or(fractal, Density::Stated),
            color: settings.get(COLOR),
        }
    }

    fn validate(&self) -> Valid {
        self.bounds.validate(BOUNDS)?;
        self.color.validate(COLOR)?;
        match &self.density {
            Density::Fractal { cover, dimension } => cover.validate(COVER).and(dimension.validate(DIMENSION)),
            Density::Stated(density) => density.validate(DENSITY),
        }
    }

    fn faults(&self, _: &Object) -> Vec<Fault> {
        let size = self.bounds[1] - self.bounds[0];
        let flat = (size.min_element() <= (1e-6 * size.max_element()).max(1e-15)).then(|| {
            let help = "give two corners that differ in x, y and z, such as `[(-9, -9, 2), (9, 9, 3)]`";
            Fault::error(Code::Range, BOUNDS, "this box is flat, or under a millionth as thick as it is long", help)
        });
        let see_through = (self.color[3] < 1.0).then(|| {
            Fault::error(
                Code::Range,
                COLOR,
                "a cloud needs an opaque colour",
                "to see through it, give it a low `density`",
            )
        });
        let property = match self.density {
            Density::Fractal { cover: 0.0, .. } => Some(COVER.name),
            Density::Stated(ScalarField::Uniform(0.0)) => Some(DENSITY.name),
            _ => None,
        };
        let empty =
            property.map(|name| Fault::warning(Code::NoEffect, name, "this leaves no cloud", "use a number above 0"));
        [flat, see_through, empty].into_iter().flatten().collect()
    }
}
