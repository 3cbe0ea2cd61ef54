//! Where the lines of a grid along one axis enter and leave a union of elements (a dexel representation).
//!
//! The lines pass through whole coordinates, and are taken a row at a time. A place is inside if the closed shells wind
//! round it, or if a thickened element holds it. In this module a point is (row, column, place along the line).

use glam::{DVec2, DVec3, IVec3, Vec3};
use rayon::prelude::*;

use super::elements::Element;
use crate::eval::boundary::{Body, CrossedEdge, Label};
use crate::eval::formula::Samples;
use crate::geometry::rise_to_triangle;

/// The rows that share a list of elements.
const BAND: usize = 4;
/// In cells, a gap or a span that is only rounding, as where two bodies lie face to face.
const SLIVER: f32 = 0.01;
/// In cells, the nearest that a vertex comes to a sample, so that no two vertices meet.
const CLEARANCE: f32 = 0.02;

type Color = [u8; 3];

/// A stretch of a line that is inside, and the colour at each of its ends.
#[derive(Clone, Copy)]
struct Span {
    ends: [f32; 2],
    colors: [Color; 2],
}

#[derive(Default)]
struct Row {
    /// The first column that has a span. From there on, `starts` has the index of each column's first.
    first: i32,
    starts: Vec<u32>,
    spans: Vec<Span>,
}

struct Event {
    column: i32,
    place: f32,
    /// The change in the winding number, and in the count of thickened elements.
    change: [i8; 2],
    color: Color,
}

pub struct Rays {
    axis: usize,
    rows: Vec<Row>,
}

impl Rays {
    pub fn cast<'a>(elements: impl IntoIterator<Item = &'a Element>, axis: usize, size: IVec3) -> Self {
        let [across, down] = [(axis + 1) % 3, (axis + 2) % 3];
        let rows_of = |element: &Element| {
            let rows = Vec3::from(element.corners.map(|corner| corner[across]));
            (rows.min_element() - element.radius).ceil() as usize..=(rows.max_element() + element.radius) as usize
        };
        let mut bands = vec![Vec::new(); size[across] as usize / BAND + 1];
        for (element, rows) in
            elements.into_iter().map(|element| (element, rows_of(element))).filter(|(_, rows)| !rows.is_empty())
        {
            bands[rows.start() / BAND..=rows.end() / BAND].iter_mut().for_each(|band| band.push(element));
        }
        let of_row = |row: usize| {
            let mut events = Vec::new();
            for element in bands[row / BAND].iter().filter(|element| rows_of(element).contains(&row)) {
                let corners = element.corners.map(|at| Vec3::new(at[across], at[down], at[axis]).as_dvec3());
                let cross = if element.is_thickened() { cross_thickened } else { cross_face };
                cross(element, corners, row as f64, &mut events);
            }
            Row::sweep(events)
        };
        Self { axis, rows: (0..size[across] as usize).into_par_iter().map(of_row).collect() }
    }

    pub fn crossings(&self) -> usize {
        self.rows.iter().map(|row| 2 * row.spans.len()).sum()
    }

    /// Those of the line through a cell.
    fn spans(&self, cell: IVec3) -> &[Span] {
        let Some(row) = self.rows.get(cell[(self.axis + 1) % 3] as usize) else { return &[] };
        match row.starts.get((cell[(self.axis + 2) % 3] - row.first) as usize..) {
            Some(&[start, end, ..]) => &row.spans[start as usize..end as usize],
            _ => &[],
        }
    }

    /// The first span of that line that does not end before `place`.
    fn span_from(&self, cell: IVec3, place: f32) -> Option<Span> {
        let spans = self.spans(cell);
        spans.get(spans.partition_point(|span| span.ends[1] < place)).copied()
    }

    /// Whether this many samples in a line are inside, from this cell's on.
    pub fn holds(&self, cell: IVec3, samples: i32) -> bool {
        let first = cell[self.axis];
        self.span_from(cell, (first + samples - 1) as f32).is_some_and(|span| span.ends[0] <= first as f32)
    }

    /// The first sample in each span, of which every body and every cavity has one on its boundary.
    pub fn first_cells(&self) -> impl Iterator<Item = IVec3> {
        let columns = |(number, row): (i32, &Row)| {
            (row.first..row.first + row.starts.len() as i32).map(move |column| (number, column))
        };
        (0..).zip(&self.rows).flat_map(columns).flat_map(move |(row, column)| {
            let line = IVec3::AXES[(self.axis + 1) % 3] * row + IVec3::AXES[(self.axis + 2) % 3] * column;
            self.spans(line).iter().map(move |span| line + IVec3::AXES[self.axis] * span.ends[0].ceil() as i32)
        })
    }

    /// Where the surface crosses an edge along this axis, and its colour there.
    pub fn crossing(&self, CrossedEdge { lower, axis, is_lower_inside }: CrossedEdge) -> Option<(Vec3, Color)> {
        let (start, end) = (lower[axis] as f32, usize::from(is_lower_inside));
        let span = self.span_from(lower, start + if is_lower_inside { -SLIVER } else { 1.0 - SLIVER })?;
        let share = Some(span.ends[end] - start).filter(|share| (-SLIVER..=1.0 + SLIVER).contains(share))?;
        Some((lower.as_vec3() + Vec3::AXES[axis] * share.clamp(CLEARANCE, 1.0 - CLEARANCE), span.colors[end]))
    }

    /// The middle of any edge, for where its own line grazes the surface and so disagrees with these.
    pub fn halfway(&self, CrossedEdge { lower, axis, is_lower_inside }: CrossedEdge) -> (Vec3, Color) {
        let inside = lower + IVec3::AXES[axis] * i32::from(!is_lower_inside);
        let color = self.span_from(inside, inside[self.axis] as f32).map_or([0; 3], |span| span.colors[0]);
        (lower.as_vec3() + Vec3::AXES[axis] / 2.0, color)
    }
}

impl Body for Rays {
    fn classify(&self, samples: &Samples) -> Vec<Label> {
        samples.iter().map(|sample| self.holds(sample.as_ivec3(), 1).into()).collect()
    }
}

impl Row {
    fn sweep(mut events: Vec<Event>) -> Self {
        events.sort_by_key(|event| (event.column, event.place.to_bits()));
        let mut row = Self { first: events.first().map_or(0, |event| event.column), ..Self::default() };
        for line in events.chunk_by(|a, b| a.column == b.column) {
            let first = row.spans.len();
            row.starts.resize((line[0].column - row.first) as usize + 1, first as u32);
            let (mut counts, mut entry) = ([0; 2], None);
            for event in line {
                counts = [0, 1].map(|kind| counts[kind] + i32::from(event.change[kind]));
                let (mut start, mut color) = *entry.get_or_insert((event.place, event.color));
                if counts != [0; 2] {
                    continue;
                }
                let has_earlier = row.spans.len() > first;
                if let Some(last) = row.spans.pop_if(|last| has_earlier && start - last.ends[1] < SLIVER) {
                    (start, color) = (last.ends[0], last.colors[0]);
                }
                let span = Span { ends: [start, event.place], colors: [color, event.color] };
                row.spans.extend((event.place - start >= SLIVER).then_some(span));
                entry = None;
            }
        }
        row.starts.push(row.spans.len() as u32);
        row.spans.shrink_to_fit();
        row
    }
}

/// An edge is always cut from its lower end, and a line on it belongs to one side, so no line passes between two faces.
fn cross_face(element: &Element, corners: [DVec3; 3], row: f64, events: &mut Vec<Event>) {
    let cut = |rises: bool| {
        let is_cut = |&(from, to): &(usize, usize)| (corners[from].x > row) != rises && (corners[to].x > row) == rises;
        let (from, to) = [(0, 1), (1, 2), (2, 0)].into_iter().find(is_cut)?;
        let [low, high] = if rises { [from, to] } else { [to, from] };
        let share = (row - corners[low].x) / (corners[high].x - corners[low].x);
        let [low_color, high_color] = [low, high].map(|corner| DVec3::from(element.colors[corner].map(f64::from)));
        Some((corners[low].lerp(corners[high], share), low_color.lerp(high_color, share)))
    };
    let Some((rising, falling)) = cut(true).zip(cut(false)) else { return };
    let change = [if rising.0.y > falling.0.y { 1 } else { -1 }, 0];
    for column in rising.0.y.min(falling.0.y).ceil() as i32..rising.0.y.max(falling.0.y).ceil() as i32 {
        let share = (f64::from(column) - rising.0.y) / (falling.0.y - rising.0.y);
        let color = rising.1.lerp(falling.1, share).to_array().map(|part| (part + 0.5) as u8);
        events.push(Event { column, place: rising.0.lerp(falling.0, share).z as f32, change, color });
    }
}

/// A thickened element is convex, so a line meets it in one span. That ends on a ball round a corner, on a cylinder
/// round an edge, or on one of the two faces.
fn cross_thickened(element: &Element, corners @ [a, b, c]: [DVec3; 3], row: f64, events: &mut Vec<Event>) {
    let (radius, count) = (f64::from(element.radius), 1 + usize::from(a != b || b != c) + usize::from(b != c));
    let edges = &[[a, b], [b, c], [c, a]][..if count == 3 { 3 } else { 1 }];
    let mut columns = Extent::EMPTY;
    for &[from, to] in
        edges.iter().filter(|[from, to]| from.x.min(to.x) <= row + radius && from.x.max(to.x) >= row - radius)
    {
        let share =
            |side: f64| if from.x == to.x { side.max(0.0) } else { (row + side * radius - from.x) / (to.x - from.x) };
        [-1.0, 1.0].into_iter().for_each(|side| columns.include(from.lerp(to, share(side).clamp(0.0, 1.0)).y));
    }
    let lift = (b - a).cross(c - a).normalize_or_zero() * radius;
    for column in (columns.0 - radius).ceil() as i32..=(columns.1 + radius).floor() as i32 {
        let (line, mut span) = (DVec2::new(row, column.into()), Extent::EMPTY);
        for corner in &corners[..count] {
            let half = (radius * radius - corner.truncate().distance_squared(line)).sqrt();
            [-half, half].into_iter().for_each(|reach| span.include(corner.z + reach));
        }
        edges.iter().filter(|_| count > 1).for_each(|&ends| span.include_cylinder(ends, radius, line));
        for side in [-lift, lift].into_iter().filter(|_| lift.z != 0.0) {
            let (inside, place) = rise_to_triangle(corners, line.extend(0.0) - side);
            span.include(if inside >= 0.0 { place } else { f64::NAN });
        }
        if span.0 < span.1 {
            let distance = |corner: &usize| corners[*corner].distance_squared(line.extend(span.0.midpoint(span.1)));
            let color = element.colors[(0..count).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)];
            let event = |(place, change): (f64, i8)| Event { column, place: place as f32, change: [0, change], color };
            events.extend([(span.0, 1), (span.1, -1)].map(event));
        }
    }
}

/// The least and the greatest of some numbers. NaN, which stands for a miss, is passed over.
struct Extent(f64, f64);

impl Extent {
    const EMPTY: Self = Self(f64::INFINITY, f64::NEG_INFINITY);

    fn include(&mut self, value: f64) {
        *self = Self(self.0.min(value), self.1.max(value));
    }

    /// Includes the places where a line meets the side of a cylinder.
    fn include_cylinder(&mut self, [from, to]: [DVec3; 2], radius: f64, line: DVec2) {
        let ((heading, length), offset) = ((to - from).normalize_and_length(), line - from.truncate());
        let (level, along) = (heading.truncate().length_squared(), heading.truncate().dot(offset));
        let aside = heading.truncate().perp_dot(offset);
        let root = (level * radius * radius - aside * aside).sqrt();
        for rise in [-root, root].map(|root| (along * heading.z + root) / level) {
            let is_on_side = (0.0..=length).contains(&(along + rise * heading.z));
            self.include(if is_on_side { from.z + rise } else { f64::NAN });
        }
    }
}
