//! Checks a `scatter` block, and that the objects which it names exist and are of the right kinds.

use super::{BlockContext, Check, SceneKinds};
use crate::check::settings::Settings;
use crate::check::validate::{Valid, Validate};
use crate::diagnostic::words::{self, quote};
use crate::diagnostic::{Code, Fault, PropertyName};
use crate::ir::{Object, Scatter};
use crate::schema::scatter::*;
use crate::schema::terrain;

impl Check for Scatter {
    fn build(settings: &mut Settings, _: &mut BlockContext) -> Self {
        let [of, on] = [OF, ON].map(|property| settings.get(property).unwrap_or_default());
        Self {
            of,
            versions: Vec::new(),
            on,
            on_part: None,
            count: settings.get(COUNT),
            condition: settings.get(WHERE),
            sizes: settings.get(SIZES),
        }
    }

    fn validate(&self) -> Valid {
        self.count.validate(COUNT)?;
        self.sizes.validate(SIZES)?;
        self.condition.validate(WHERE)
    }

    fn faults(&self, _: &Object) -> Vec<Fault> {
        let [least, most] = self.sizes;
        let sizes = (least < 1e-6 || most < least).then(|| {
            Fault::error(
                Code::Range,
                SIZES,
                "sizes are above 0, with the lesser first",
                "for copies of one size, write `[1, 1]`",
            )
        });
        Vec::from_iter(sizes)
    }
}

/// The faults in the names that a scatter gives to objects at the top level, which may come after it. `defines` are the
/// other names that `of` could have meant.
pub fn reference_faults(scatter: &Scatter, objects: &SceneKinds, defines: &[&str]) -> Vec<Fault> {
    let named = |property: PropertyName, name: &str| {
        let fits = |kind: &str| if property == ON.name { kind == terrain::KIND.name } else { kind != KIND.name };
        let fitting = || {
            objects
                .iter()
                .filter(|(_, kind)| fits(kind))
                .map(|(name, _)| *name)
                .chain(defines.iter().copied().filter(|_| property == OF.name))
        };
        let help = match words::nearest(name, fitting()) {
            Some(near) => format!("did you mean {}?", quote(near)),
            None if fitting().next().is_none() => {
                "add one, with a name after its kind: `terrain island { ... }`".into()
            }
            None => format!("write {}", words::series(fitting().take(8), "or")),
        };
        match objects.iter().find(|(other, _)| *other == name) {
            None => Some(Fault::error(
                Code::UnknownName,
                property,
                format!("there is no object named {}", quote(name)),
                help,
            )),
            Some((_, kind)) if fits(kind) => None,
            Some(_) if property == OF.name => {
                Some(Fault::error(Code::Type, property, "a `scatter` cannot be scattered", help))
            }
            Some((_, kind)) => Some(Fault::error(
                Code::Type,
                property,
                format!("copies stand on a `terrain`, and this is a `{kind}`"),
                help,
            )),
        }
    };
    let of = scatter.versions.is_empty().then(|| named(OF.name, &scatter.of));
    let on = scatter.on_part.is_none().then(|| named(ON.name, &scatter.on));
    [of, on].into_iter().flatten().flatten().collect()
}
