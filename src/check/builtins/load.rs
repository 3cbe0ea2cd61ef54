//! The `load` function, which reads points or a mesh from a data file.
//!
//! A fault in the data points into the data file, with the call as a second label.

use super::Call;
use super::shapes::{MAX_CORNERS, mesh_value};
use crate::check::Outcome;
use crate::check::language::{Operand, Value};
use crate::diagnostic::{Code, Diagnostic, words};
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
    let data = call.loader.add_data(&path, &bytes).and_then(|file| call.loader.parse_data(file, up));
    match (data.map_err(|error| error.related(call.span, "loaded here"))?, option) {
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
            found.project(option.map(|operand| origin(operand, &found)).transpose()?);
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
        return Err(error.help("remove the origin, or name the file's columns `lon` and `lat`").into());
    }
    let origin = operand.flat_point()?;
    if origin.x.abs() > 360.0 || origin.y.abs() >= 90.0 {
        let error =
            operand.refuse(Code::Range, "an origin of (longitude, latitude)", &words::point(&origin.to_array()));
        return Err(error.help("the longitude comes first, and latitudes lie between -90 and 90").into());
    }
    Ok(origin)
}
