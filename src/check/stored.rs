//! Checks a stored `.ron` scene.
//!
//! It may have been edited or damaged, so it is input like any other. Its values are held to the schema, and then to
//! each kind's rules, before evaluation sees them.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::validate::require;
use super::{Overrides, kinds, whole_scene};
use crate::diagnostic::{Code, Diagnostic, Fault, FileId, Log, Origin, Origins, PropertyName, Span};
use crate::stored::{self, ReadError};
use crate::{ir, syntax};

const REBUILD: &str = "correct it, or write the file again from its scene with `frac build scene.frac -o scene.ron`";

/// Whether a file is a stored scene. Its ending decides, or if it has none, its first character.
pub fn is_stored(path: &Path, text: &str) -> bool {
    path.extension().map_or_else(|| text.starts_with('('), |ending| ending.eq_ignore_ascii_case("ron"))
}

pub fn read(text: &str, overrides: Overrides, log: &mut Log) -> (ir::Scene, Origins) {
    if overrides.seed.is_some() || !overrides.defines.is_empty() {
        let error = Diagnostic::error(Code::Conflict, whole_scene(), "a stored scene's values and seeds are settled");
        log.add(error.help("give `-D` and `--seed` to the .frac scene instead"));
    }
    let scene = parse(text).unwrap_or_else(|error| {
        log.add(*error);
        kinds::empty_scene()
    });
    let origin = |name: &str| Origin { name: name.into(), header: whole_scene(), properties: HashMap::new() };
    let mut report = |name: &str, found: Result<Vec<Fault>, String>| {
        for fault in
            found.unwrap_or_else(|problem| vec![Fault::error(Code::Data, PropertyName::BLOCK, problem, REBUILD)])
        {
            log.add(origin(name).locate(fault));
        }
    };
    report("scene", kinds::validate_stage(&scene.stage).map(|()| kinds::stage_faults(&scene.stage)));
    let (mut names, objects): (_, Vec<_>) =
        (HashSet::new(), scene.objects.iter().map(|object| (object.name.as_str(), object.kind.name())).collect());
    for stored in &scene.objects {
        let named =
            require(syntax::is_name(&stored.name) && names.insert(&stored.name), "a name is one word, used once");
        report(
            &stored.name,
            named.and_then(|()| kinds::validate_object(stored)).map(|()| kinds::object_faults(stored, &objects)),
        );
    }
    if log.errors() > 0 {
        return (kinds::empty_scene(), Origins::default());
    }
    let objects = scene.objects.iter().map(|object| origin(&object.name)).collect();
    (scene, Origins { objects, stage: Vec::new() })
}

fn parse(text: &str) -> super::Outcome<ir::Scene> {
    let scene = stored::read(text).map_err(|error| match error {
        ReadError::UnknownVersion(version) => {
            let message = format!(
                "this scene is stored in format version {version}, and this frac reads versions 1 to {}",
                stored::VERSION
            );
            Diagnostic::error(Code::Data, whole_scene(), message)
                .help("install a newer frac, or write the file again from its .frac scene")
        }
        ReadError::Malformed(at, problem) => {
            let message = format!("this is not a stored scene: {problem:.200}");
            Diagnostic::error(Code::Data, Span::new(FileId::default(), at..at), message).help(REBUILD)
        }
    })?;
    kinds::too_many_objects(scene.objects.len(), |_| whole_scene()).map_or(Ok(scene), |error| Err(error.into()))
}
