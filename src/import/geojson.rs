//! Reads points from GeoJSON.
//!
//! A file gives the outer ring of its largest polygon, or else its line, or else its points. They are returned in
//! degrees, for the caller to project.

use geojson::{Feature, FeatureCollection, Geometry, GeometryValue, Position};
use glam::DVec3;

use super::{DataError, Points, degrees, lines};

#[derive(Default)]
struct Found {
    rings: Vec<Vec<Position>>,
    lines: Vec<Vec<Position>>,
    points: Vec<Position>,
}

pub fn read(text: &str) -> Result<Points, DataError> {
    let mut found = Found::default();
    geometries(text).map_err(|error| unreadable(text, &error))?.into_iter().for_each(|geometry| found.add(geometry));
    let mut rings = found.rings.iter().map(|ring| positions(ring)).collect::<Result<Vec<_>, _>>()?;
    rings.sort_by(|a, b| area(&a.points).total_cmp(&area(&b.points)));
    if let Some(mut ring) = rings.pop().filter(|ring| !ring.points.is_empty()) {
        ring.points.iter_mut().for_each(|point| point.z = 0.0);
        if ring.points.first() != ring.points.last() {
            ring.points.push(ring.points[0]);
        }
        return Ok(Points { has_heights: false, ..ring });
    }
    let chosen = if found.lines.is_empty() { found.points } else { joined(found.lines)? };
    if chosen.is_empty() {
        return Err(DataError::new(
            "this GeoJSON file holds no polygon, line or point",
            "export it again with its geometry",
        ));
    }
    positions(&chosen)
}

/// Reads the type first, so that a fault inside the document keeps its line and column.
fn geometries(text: &str) -> serde_json::Result<Vec<Geometry>> {
    #[derive(serde::Deserialize)]
    #[serde(expecting = "an object with a \"type\"")]
    struct Head {
        r#type: String,
    }
    let features = match serde_json::from_str::<Head>(text)?.r#type.as_str() {
        "FeatureCollection" => serde_json::from_str::<FeatureCollection>(text)?.features,
        "Feature" => vec![serde_json::from_str::<Feature>(text)?],
        _ => return Ok(vec![serde_json::from_str(text)?]),
    };
    Ok(features.into_iter().filter_map(|feature| feature.geometry).collect())
}

fn unreadable(text: &str, error: &serde_json::Error) -> DataError {
    let reason = error.to_string();
    let reason = reason.rsplit_once(" at line ").map_or(reason.as_str(), |(reason, _)| reason);
    let problem =
        DataError::new(format!("this is not valid GeoJSON: {reason:.200}"), "export it again as GeoJSON (RFC 7946)");
    match error.line().checked_sub(1).and_then(|line| lines(text).nth(line)) {
        Some((start, line)) => {
            let at = start + line.floor_char_boundary(error.column().saturating_sub(1));
            problem.at(at..at)
        }
        None => problem,
    }
}

impl Found {
    fn add(&mut self, geometry: Geometry) {
        match geometry.value {
            GeometryValue::Point { coordinates } => self.points.push(coordinates),
            GeometryValue::MultiPoint { coordinates } => self.points.extend(coordinates),
            GeometryValue::LineString { coordinates } => self.lines.push(coordinates),
            GeometryValue::MultiLineString { coordinates } => self.lines.extend(coordinates),
            GeometryValue::Polygon { coordinates } => self.rings.extend(coordinates.into_iter().next()),
            GeometryValue::MultiPolygon { coordinates } => {
                self.rings.extend(coordinates.into_iter().filter_map(|rings| rings.into_iter().next()));
            }
            GeometryValue::GeometryCollection { geometries } => {
                geometries.into_iter().for_each(|inner| self.add(inner))
            }
        }
    }
}

/// Map exports cut a long line into pieces that follow on from each other.
fn joined(pieces: Vec<Vec<Position>>) -> Result<Vec<Position>, DataError> {
    let mut whole: Vec<Position> = Vec::new();
    for piece in pieces.into_iter().filter(|piece| !piece.is_empty()) {
        if whole.pop().is_some_and(|end| end != piece[0]) {
            return Err(DataError::new(
                "this GeoJSON file holds several lines that do not follow on from each other",
                "keep one line in the file, or save the shore as a polygon",
            ));
        }
        whole.extend(piece);
    }
    Ok(whole)
}

fn positions(positions: &[Position]) -> Result<Points, DataError> {
    let point = |position: &Position| match *position.as_slice() {
        // GeoJSON's heights are metres.
        [longitude, latitude, ref rest @ ..] => {
            match DVec3::new(longitude, latitude, rest.first().map_or(0.0, |z| z / 1000.0)) {
                point if degrees::is_on_earth(point) => Ok(point),
                _ => Err(DataError::new(
                    format!("[{longitude}, {latitude}] is not a longitude and a latitude"),
                    "GeoJSON holds degrees, longitude first; export it in WGS 84 (EPSG:4326), or as CSV with columns x and y",
                )),
            }
        }
        _ => Err(DataError::new("a position has fewer than two numbers", "write each as [longitude, latitude]")),
    };
    let has_heights = positions.iter().all(|position| position.len() > 2);
    Ok(Points { points: positions.iter().map(point).collect::<Result<_, _>>()?, has_heights, in_degrees: true })
}

/// Twice the ring's area in square kilometres, by the shoelace formula.
fn area(ring: &[DVec3]) -> f64 {
    let mut plan = ring.to_vec();
    degrees::to_kilometres(&mut plan, None);
    plan.iter().zip(plan.iter().cycle().skip(1)).map(|(a, b)| a.cross(*b).z).sum::<f64>().abs()
}
