//! The fills of lines in mesh files, which have no way to fill a line but with faces.

use crate::diagnostic::{Code, Fault, words};
use crate::geometry::{Drawing, Item, Shape};
use crate::schema::shared::FILL;

/// Ear clipping may take quadratic time, so a longer line is not filled.
const MOST_SEGMENTS: usize = 1 << 18;

fn filled(shape: &Shape) -> Option<&Drawing> {
    shape.drawing().filter(|drawing| drawing.fill.is_some())
}

/// Puts the faces of each fill before its line, with a warning where they cannot be made or are not exact.
pub fn triangulate(item: &mut Item) -> Vec<Fault> {
    let mut warnings = Vec::new();
    let mut warn = |message: String, help| warnings.push(Fault::warning(Code::Format, FILL, message, help));
    for shape in std::mem::take(&mut item.shapes) {
        match filled(&shape) {
            Some(drawing) if drawing.filled_lines().segments > MOST_SEGMENTS => {
                let most = words::count(MOST_SEGMENTS as f64);
                warn(
                    format!("this fill is left out: a line of more than {most} segments is not made into faces"),
                    "use a smaller `depth`",
                );
            }
            Some(drawing) => {
                let (mut faces, enclosed) = (drawing.faces(), drawing.polygons().area());
                let mesh = faces.mesh.whole();
                let covered = mesh.faces.iter().map(|face| face.normal(&mesh.points).length()).sum::<f64>() / 2.0;
                if (covered - enclosed).abs() > 0.005 * enclosed {
                    warn(
                        "this line crosses itself, so its faces do not follow it exactly".into(),
                        "a picture fills it exactly",
                    );
                }
                faces.material.color = drawing.fill.unwrap_or_default();
                item.shapes.extend((faces.face_count() > 0).then_some(Shape::Surface(faces)));
            }
            None => {}
        }
        item.shapes.push(shape);
    }
    warnings
}

/// The warning for a format that keeps only the line.
pub fn left_out(item: &Item) -> Option<Fault> {
    let (message, help) =
        ("this fill is left out: an OBJ holds only the line round it", "write .glb or .ply to get it as faces");
    item.shapes.iter().find_map(filled).map(|_| Fault::warning(Code::Format, FILL, message, help))
}
