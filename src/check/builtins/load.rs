//! The `load` function, which reads points or a mesh from a data file.
//!
//! A fault in the data points into the data file, with the call as a second label.

use super::Call;
use super::shapes::{MAX_CORNERS, mesh_value};
use crate::check::Outcome;
use crate::check::language::{Operand, Value};
use crate::check::loader::{MapOrigin, SourceLoader};
use crate::diagnostic::{Code, Diagnostic, Span, words};
use crate::import::{Data, Points, Up};

/// The second argument is the up axis for a mesh, and the origin for points in degrees.
pub fn load(call: &mut Call) -> Outcome<Value> {
    let (name, option) = (&call.arguments[0], call.arguments.get(1));
    let path = call.loader.locate(&name.text("the name of a file, in quotes")?, name.span());
    let bytes = call.loader.read(&path, name.span())?;
    let up = option.and_then(|option| match &option.value {
        Value::Text(axis) if &**axis == "y" => Some(Up::Y),
        Value::Text(axis) if &**axis == "z" => Some(Up::Z),
        _ => None,
    });
    let loaded_here = |error: Box<Diagnostic>| error.related(call.span, "loaded here");
    let file = call.loader.add_data(&path, &bytes, Some(name.span())).map_err(loaded_here)?;
    match (call.loader.parse_data(file, up).map_err(loaded_here)?, option) {
        (Data::Mesh(..), Some(option)) if up.is_none() => Err(option
            .mismatch("the axis that points up in this mesh")
            .help("write `\"y\"`, the default, or `\"z\"`")
            .into()),
        (Data::Mesh(_, faces), _) if faces.iter().any(|face| face.len() > MAX_CORNERS) => {
            let error = Diagnostic::error(
                Code::Limit,
                name.span(),
                format!("a face of this mesh has more than {MAX_CORNERS} corners"),
            );
            Err(error.help("export the mesh as triangles").into())
        }
        (Data::Mesh(points, faces), _) => Ok(mesh_value(points, faces)),
        (Data::Points(mut found), _) => {
            let stated = option.map(|operand| origin(operand, &found)).transpose()?;
            if let Some(origin) = SourceLoader::project(file, &mut found, stated, call.log).map_err(loaded_here)? {
                let this = MapOrigin { call: call.span, origin, is_stated: stated.is_some() };
                if let Some(warning) = out_of_register(*call.loader.first_map.get_or_insert(this), this, name.span()) {
                    call.log.add(warning);
                }
            }
            Ok(Value::list(found.points.iter().map(|&point| Value::point(point, found.has_heights)).collect()))
        }
    }
}

fn origin(operand: &Operand, found: &Points) -> Outcome<glam::DVec2> {
    if !found.in_degrees {
        let error = Diagnostic::error(
            Code::Conflict,
            operand.span(),
            "an origin is for degrees, and this file holds plain x and y",
        );
        return Err(error
            .help("remove the origin, or if the file is a table in degrees, name its columns `lon` and `lat`")
            .into());
    }
    let origin = operand.flat_point()?;
    if origin.x.abs() > 360.0 || origin.y.abs() >= 90.0 {
        let error =
            operand.refuse(Code::Range, "an origin of (longitude, latitude)", &words::point(&origin.to_array()));
        return Err(error.help("the longitude comes first, and latitudes lie between -90 and 90").into());
    }
    Ok(origin)
}

/// A warning if two files in degrees have different origins, unless the scene states both. `path` is the second's.
fn out_of_register(first: MapOrigin, second: MapOrigin, path: Span) -> Option<Diagnostic> {
    if first.origin.abs_diff_eq(second.origin, 1e-9) || (first.is_stated && second.is_stated) {
        return None;
    }
    let (unstated, other) = if second.is_stated { (first, second) } else { (second, first) };
    let origin = words::point(&other.origin.to_array());
    let message = "this file is centred on itself, so it is out of register with another file in degrees";
    let warning = Diagnostic::warning(Code::LikelyMistake, unstated.call, message)
        .related(other.call, format!("this one has the origin {origin}"))
        .help(format!("give both the same origin, as in `load(path, {origin})`"));
    Some(if first.is_stated { warning.fix_at(path.after(), format!(", {origin}")) } else { warning })
}
