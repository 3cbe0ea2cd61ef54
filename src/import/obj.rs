//! A mesh from Wavefront OBJ: its vertices and faces, and nothing else.
//!
//! Normals, texture coordinates, groups and materials mean nothing to a subdivision, so their lines are passed over.

use std::collections::HashMap;

use glam::DVec3;

use super::{Data, DataError, lines, numbers};
use crate::diagnostic::words::{counted, quote};

/// The axis that points up in an OBJ file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Up {
    /// As most programs expect: the scene's (x, y, z) is stored as (x, z, −y).
    #[default]
    Y,
    /// The scene's own coordinates.
    Z,
}

/// The line by which a file says that z is up.
pub const Z_UP_COMMENT: &str = "# up: z";

/// A word of the file, and where it starts.
type Word<'a> = (usize, &'a str);

pub fn read(text: &str, up: Option<Up>) -> Result<Data, DataError> {
    let up = up.unwrap_or(if text.lines().take(5).any(|line| line == Z_UP_COMMENT) { Up::Z } else { Up::Y });
    let (mut points, mut faces, mut words) = (Vec::new(), Vec::new(), Vec::<Word>::new());
    for (start, line) in lines(text).chain([(text.len(), "")]) {
        let content = line.split('#').next().unwrap_or_default().trim_end();
        let offset = |word: &str| start + (word.as_ptr() as usize - line.as_ptr() as usize);
        words.extend(content.trim_end_matches('\\').split_whitespace().map(|word| (offset(word), word)));
        if content.ends_with('\\') {
            continue;
        }
        match words.split_first() {
            Some((&tag @ (_, "v" | "V"), parts)) => points.push(vertex(tag, parts, up)?),
            Some((&tag @ (_, "f" | "F"), corners)) => faces.push(face(tag, corners, points.len())?),
            _ => {}
        }
        words.clear();
    }
    if faces.is_empty() {
        return Err(DataError::new("this OBJ file has no faces", "export a mesh, with its `f` lines"));
    }
    weld(&points, &mut faces);
    Ok(Data::Mesh(points, faces))
}

fn fault((start, word): Word, message: String, help: &str) -> DataError {
    DataError::new(message, help).at(start..start + word.len())
}

fn vertex(tag: Word, parts: &[Word], up: Up) -> Result<DVec3, DataError> {
    const HELP: &str = "a vertex is written `v 0.5 1 -2`";
    let [x, y, z, ..] = parts else { return Err(fault(tag, "this vertex has fewer than three numbers".into(), HELP)) };
    let number = |word: &Word| {
        let decimal = if word.1.contains(',') { ',' } else { '.' };
        numbers::parse(word.1, decimal).ok_or_else(|| fault(*word, format!("{} is not a number", quote(word.1)), HELP))
    };
    let (x, y, z) = (number(x)?, number(y)?, number(z)?);
    Ok(if up == Up::Y { DVec3::new(x, -z, y) } else { DVec3::new(x, y, z) } + 0.0)
}

fn face(tag: Word, corners: &[Word], vertices: usize) -> Result<Vec<u32>, DataError> {
    const HELP: &str = "a face lists vertices above it by number, from 1: `f 1 2 3`";
    if corners.len() < 3 {
        return Err(fault(tag, "this face has fewer than three corners".into(), HELP));
    }
    let corner = |word: &Word| {
        let number = word.1.split('/').next().and_then(|number| number.parse::<i64>().ok());
        // A negative number counts back from the last vertex so far.
        let index = number.map(|number| if number < 0 { vertices as i64 + number } else { number - 1 });
        index.filter(|index| (0..vertices as i64).contains(index)).map(|index| index as u32).ok_or_else(|| {
            fault(*word, format!("{} is not one of the {} so far", quote(word.1), counted(vertices, "point")), HELP)
        })
    };
    corners.iter().map(corner).collect()
}

/// Programs repeat a vertex along seams. Faces must share it, or subdivision would open a gap there.
fn weld(points: &[DVec3], faces: &mut Vec<Vec<u32>>) {
    let mut first = HashMap::new();
    let same: Vec<u32> = (0..)
        .zip(points)
        .map(|(index, point)| *first.entry(point.to_array().map(f64::to_bits)).or_insert(index))
        .collect();
    for face in faces.iter_mut() {
        face.iter_mut().for_each(|corner| *corner = same[*corner as usize]);
        face.dedup();
        if face.first() == face.last() {
            face.pop();
        }
    }
    faces.retain(|face| face.len() >= 3);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn faces_take_every_form_of_index_and_share_repeated_vertices() {
        let text = "v 0 0 0\nv 1 0 0\nv 0 2 -1 # apex\nvt 0 0\nf 1/1 2/1/1 \\\n 3//1\nv 1 0 0\nv 1 0 -1\nf -2 -1 3";
        let Ok(Data::Mesh(points, faces)) = read(text, None) else { panic!("no mesh") };
        assert_eq!(points[2], DVec3::new(0.0, 1.0, 2.0));
        assert_eq!(faces, [[0, 1, 2], [1, 4, 2]]);
    }

    #[test]
    fn a_missing_vertex_is_pointed_at() {
        let text = "v 0 0 0\nv 1 0 0\nf 1 2 7\n";
        assert_eq!(read(text, None).unwrap_err().place.map(|place| &text[place]), Some("7"));
    }
}
