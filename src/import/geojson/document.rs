//! The parts of a GeoJSON document (RFC 7946) that hold geometry.
//!
//! Real exports have empty geometries, features without `properties`, and the `crs` of the 2008 specification. Strict
//! readers refuse such a file whole, so these types require no more than is used.

use std::fmt;

use glam::DVec3;
use serde::Deserialize;
use serde::de::{self, Deserializer, SeqAccess};

/// A geometry, a feature, or a collection of either.
#[derive(Deserialize)]
#[serde(expecting = "an object with a \"type\"")]
pub struct Object {
    pub r#type: Type,
    pub coordinates: Option<Coordinates>,
    pub geometry: Option<Box<Object>>,
    #[serde(alias = "features")]
    pub geometries: Option<Vec<Option<Object>>>,
    pub crs: Option<serde_json::Value>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub enum Type {
    Point,
    MultiPoint,
    LineString,
    MultiLineString,
    Polygon,
    MultiPolygon,
    GeometryCollection,
    Feature,
    FeatureCollection,
}

#[derive(Clone, Copy)]
pub struct Position {
    pub point: DVec3,
    pub has_height: bool,
}

/// Lists that are nested to any depth. The type, which says how deep, may come after them.
pub enum Coordinates {
    Number(f64),
    Position(Position),
    List(Vec<Coordinates>),
}

impl Coordinates {
    /// The positions in it, unless it is nested more or less deeply than a list of them.
    pub fn positions(self) -> Option<Vec<Position>> {
        let position = |item| if let Self::Position(position) = item { Some(position) } else { None };
        self.items()?.filter(|item| !item.is_empty()).map(position).collect()
    }

    pub fn items(self) -> Option<impl Iterator<Item = Self>> {
        if let Self::List(items) = self { Some(items.into_iter()) } else { None }
    }

    fn is_empty(&self) -> bool {
        matches!(self, Self::List(items) if items.is_empty())
    }
}

impl<'de> Deserialize<'de> for Coordinates {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Visitor)
    }
}

struct Visitor;

impl<'de> de::Visitor<'de> for Visitor {
    type Value = Coordinates;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a number or a list of coordinates")
    }

    fn visit_f64<E>(self, number: f64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(number))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(number as f64))
    }

    /// Some programs write an empty point as `[null, null]`, and a missing height as `null`.
    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Coordinates, A::Error> {
        use Coordinates::Number;
        let mut items = Vec::new();
        while let Some(item) = list.next_element::<Option<Coordinates>>()? {
            items.push(item);
        }
        let position = |x, y, z, has_height| Coordinates::Position(Position { point: DVec3::new(x, y, z), has_height });
        match items[..] {
            [Some(Number(x)), Some(Number(y)), Some(Number(z)), ..] => Ok(position(x, y, z, true)),
            [Some(Number(x)), Some(Number(y)), ..] => Ok(position(x, y, 0.0, false)),
            _ if items.iter().any(|item| matches!(item, Some(Number(_)))) => {
                Err(de::Error::custom("a position has fewer than two numbers"))
            }
            _ => Ok(Coordinates::List(items.into_iter().flatten().collect())),
        }
    }
}
