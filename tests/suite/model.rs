//! An OBJ file read back, and what can be measured on it.

use std::collections::HashSet;

use glam::{DVec2, DVec3};

#[derive(Default)]
pub struct Model {
    pub names: Vec<String>,
    pub vertices: Vec<DVec3>,
    pub colors: Vec<DVec3>,
    pub normals: Vec<DVec3>,
    pub segments: Vec<[usize; 2]>,
    pub triangles: Vec<[usize; 3]>,
    /// The vertex and the normal at each corner of a face that has normals.
    pub shaded_corners: Vec<(usize, usize)>,
}

impl Model {
    pub fn parse(bytes: &[u8]) -> Self {
        let mut model = Self::default();
        for line in std::str::from_utf8(bytes).unwrap().lines() {
            let (tag, rest) = line.split_once(' ').unwrap();
            let numbers = || {
                rest.split(' ')
                    .map(|word| word.parse::<f64>().unwrap())
                    .inspect(|number| assert!(number.is_finite()))
                    .collect::<Vec<_>>()
            };
            let index = |word: &str| word.split('/').next().unwrap().parse::<usize>().unwrap() - 1;
            match tag {
                "o" => model.names.push(rest.into()),
                "v" => {
                    let numbers = numbers();
                    model.vertices.push(DVec3::from_slice(&numbers));
                    model.colors.extend(numbers.get(3..6).map(DVec3::from_slice));
                }
                "vn" => model.normals.push(DVec3::from_slice(&numbers())),
                "l" => model.segments.push(rest.split(' ').map(index).collect::<Vec<_>>().try_into().unwrap()),
                "f" => {
                    let corners: Vec<usize> = rest.split(' ').map(index).collect();
                    model.triangles.extend(corners[1..].windows(2).map(|edge| [corners[0], edge[0], edge[1]]));
                    model.shaded_corners.extend(
                        rest.split(' ').filter_map(|word| word.split_once("//")).map(|(a, b)| (index(a), index(b))),
                    );
                }
                _ => {}
            }
        }
        model
    }

    pub fn corners(&self) -> impl Iterator<Item = [DVec3; 3]> {
        self.triangles.iter().map(|triangle| triangle.map(|corner| self.vertices[corner]))
    }

    pub fn length(&self) -> f64 {
        self.segments.iter().map(|&[a, b]| self.vertices[a].distance(self.vertices[b])).sum()
    }

    /// Fails if the segments do not follow on from each other.
    pub fn polyline(&self) -> Vec<DVec3> {
        assert!(self.segments.windows(2).all(|pair| pair[0][1] == pair[1][0]), "the curve is broken");
        [self.segments[0][0]]
            .into_iter()
            .chain(self.segments.iter().map(|ends| ends[1]))
            .map(|vertex| self.vertices[vertex])
            .collect()
    }

    /// Each triangle's area seen from above; negative where it looks down.
    pub fn plan_areas(&self) -> impl Iterator<Item = f64> {
        self.corners().map(|[a, b, c]| (b - a).cross(c - a).z / 2.0)
    }

    pub fn looks_up(&self) -> bool {
        self.plan_areas().all(|area| area > 0.0)
    }

    pub fn volume(&self) -> f64 {
        self.corners().map(|[a, b, c]| a.dot(b.cross(c))).sum::<f64>() / 6.0
    }

    /// The edges with one face. Fails where faces disagree in winding, or three share an edge.
    pub fn rim(&self) -> Vec<[usize; 2]> {
        let edges: HashSet<[usize; 2]> =
            self.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
        assert_eq!(edges.len(), 3 * self.triangles.len(), "an edge is used twice in one direction");
        edges.iter().copied().filter(|&[a, b]| !edges.contains(&[b, a])).collect()
    }

    pub fn heights(&self) -> impl Iterator<Item = f64> {
        self.vertices.iter().map(|vertex| vertex.z)
    }

    pub fn height_range(&self) -> (f64, f64) {
        (self.heights().fold(f64::INFINITY, f64::min), self.heights().fold(f64::NEG_INFINITY, f64::max))
    }

    /// Nothing if the place is off the surface.
    pub fn height_at(&self, x: f64, y: f64) -> Option<f64> {
        self.corners().find_map(|corners| {
            let [a, b, c] = corners.map(|corner| corner - DVec3::new(x, y, 0.0));
            let weights = DVec3::new(b.cross(c).z, c.cross(a).z, a.cross(b).z);
            let weights = weights / weights.element_sum();
            (weights.min_element() > -1e-6).then(|| weights.dot(DVec3::new(a.z, b.z, c.z)))
        })
    }

    /// Whether each of the points is a vertex.
    pub fn passes_through(&self, points: &[DVec3], tolerance: f64) -> bool {
        let mut sorted = self.vertices.clone();
        sorted.sort_by(|a, b| a.x.total_cmp(&b.x));
        points.iter().all(|point| {
            let near = sorted[sorted.partition_point(|vertex| vertex.x < point.x - tolerance)..].iter();
            near.take_while(|vertex| vertex.x <= point.x + tolerance)
                .any(|vertex| vertex.abs_diff_eq(*point, tolerance))
        })
    }

    /// A square lattice's heights, as `[y][x]`.
    pub fn lattice(&self) -> Vec<Vec<f64>> {
        let side = self.vertices.len().isqrt();
        let plan = || self.vertices.iter().map(|vertex| vertex.truncate());
        let (low, high) = (plan().fold(DVec2::INFINITY, DVec2::min), plan().fold(DVec2::NEG_INFINITY, DVec2::max));
        let mut rows = vec![vec![f64::NAN; side]; side];
        for vertex in &self.vertices {
            let place = ((vertex.truncate() - low) / (high - low) * (side - 1) as f64).round();
            rows[place.y as usize][place.x as usize] = vertex.z;
        }
        assert!(side * side == self.vertices.len() && rows.iter().flatten().all(|height| !height.is_nan()));
        rows
    }
}
