//! Simplifies and clips lines and polygons on the page.
//!
//! A deep zoom puts points very far outside the picture. They are clipped here in f64, because tiny-skia and SVG
//! readers work in f32, and fail on such coordinates.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::geometry::{Bounds, Drawing, Polylines, Rgba};

/// The page with a border around it.
pub fn frame(pixels: DVec2, border: f64) -> Bounds {
    Bounds { low: DVec2::splat(-border).extend(f64::NEG_INFINITY), high: (pixels + border).extend(f64::INFINITY) }
}

pub fn simplified(points: impl IntoIterator<Item = DVec3>, tolerance: f64) -> Vec<DVec3> {
    let mut kept = Vec::new();
    simplify_into(points, tolerance, &mut kept);
    kept
}

/// Radial distance simplification. It leaves out points within `tolerance` of the last one kept, and those in the
/// middle of a straight stretch. Both ends stay.
pub fn simplify_into(points: impl IntoIterator<Item = DVec3>, tolerance: f64, kept: &mut Vec<DVec3>) {
    let mut points = points.into_iter();
    kept.clear();
    let Some(mut last) = points.next() else { return };
    let (mut heading, mut skipped) = (DVec2::ZERO, None);
    // The last point is held back until the next shows whether it is a corner.
    let mut go_to = |last: &mut DVec3, point: DVec3| {
        let step = (point - *last).truncate();
        if heading.perp_dot(step).abs() < 1e-9 * heading.dot(step) {
            heading += step;
        } else {
            kept.push(*last);
            heading = step;
        }
        *last = point;
    };
    for point in points {
        skipped = ((point - last).truncate().length_squared() < tolerance * tolerance).then_some(point);
        if skipped.is_none() {
            go_to(&mut last, point);
        }
    }
    skipped.into_iter().for_each(|end| go_to(&mut last, end));
    kept.push(last);
}

/// Adds the parts of a run that lie in `frame`, by Liang–Barsky clipping.
pub fn add_clipped(run: &[DVec3], frame: Bounds, lines: &mut Polylines) {
    let holds = |point: DVec3| point.cmpge(frame.low).all() && point.cmple(frame.high).all();
    for ends in run.windows(2) {
        let (a, b) = (ends[0], ends[1]);
        if holds(a) && holds(b) {
            lines.segment(a, b);
            continue;
        }
        let (mut enter, mut leave) = (0f64, 1f64);
        for axis in 0..2 {
            let [low, high] = [frame.low, frame.high].map(|side| (side[axis] - a[axis]) / (b[axis] - a[axis]));
            (enter, leave) = (enter.max(low.min(high)), leave.min(low.max(high)));
        }
        let at = |share: f64, end: DVec3| if holds(end) { end } else { a.lerp(b, share).clamp(frame.low, frame.high) };
        if enter < leave {
            lines.segment(at(enter, a), at(leave, b));
        }
    }
}

/// Adds the parts of a run, in the style that `lines` has, that a pen of this width can show on a page of this size.
pub fn add_on_page(run: &[DVec3], pixels: DVec2, width: f64, lines: &mut Polylines) {
    add_clipped(run, frame(pixels, width * f64::from(lines.style.width) + 2.0), lines);
}

/// The same for all of some lines.
pub fn clipped_lines(lines: &Polylines, pixels: DVec2, width: f64) -> Polylines {
    let mut clipped = Polylines::default();
    for (run, style) in lines.runs() {
        clipped.style = style;
        add_on_page(run, pixels, width, &mut clipped);
    }
    clipped
}

/// Rings in the order in which they are filled, gathered into stretches of one colour.
pub type Fills = Vec<(Rgba, Vec<Vec<DVec3>>)>;

/// A drawing's rings within `frame`. `each_piece` and then `each_ring` take its lines to the page.
pub fn fills(
    drawing: &Drawing,
    each_piece: impl Fn(&[DVec3]) -> Vec<DVec3> + Sync,
    each_ring: impl Fn(Vec<DVec3>) -> Vec<DVec3>,
    frame: Bounds,
) -> Fills {
    let (Some(fill), lines) = (drawing.fill, drawing.filled_lines()) else { return Vec::new() };
    let of_block = |index| {
        let block = lines.block(index);
        block.runs().map(|(run, style)| (each_piece(run), drawing.ring_color(style, fill))).collect::<Vec<_>>()
    };
    let blocks: Vec<_> = (0..lines.blocks()).into_par_iter().map(of_block).collect();
    // A ring may run on through several blocks, and is joined up again here.
    let mut runs: Vec<(Vec<DVec3>, Rgba)> = Vec::new();
    for (index, block) in blocks.into_iter().enumerate() {
        let mut block = block.into_iter();
        if let Some((last, _)) = runs.last_mut().filter(|_| lines.is_joined(index)) {
            last.extend(block.next().into_iter().flat_map(|(run, _)| run).skip(1));
        }
        runs.extend(block);
    }
    let mut stretches: Fills = Vec::new();
    for (ring, color) in runs.into_iter().filter_map(|(run, color)| Some((clipped_ring(each_ring(run), frame)?, color)))
    {
        match stretches.last_mut().filter(|(last, _)| *last == color) {
            Some((_, rings)) => rings.push(ring),
            None => stretches.push((color, vec![ring])),
        }
    }
    stretches
}

/// One step of Sutherland–Hodgman clipping: the part of a ring where the linear function `inside` is not negative.
pub fn cut_ring(ring: Vec<DVec3>, inside: impl Fn(DVec3) -> f64) -> Vec<DVec3> {
    if ring.iter().all(|&point| inside(point) >= 0.0) {
        return ring;
    }
    let mut kept = Vec::new();
    for (&a, &b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        let (at_a, at_b) = (inside(a), inside(b));
        kept.extend((at_a >= 0.0).then_some(a));
        // Going from the inner end keeps the precision there, and gives neighbouring faces the same point.
        match (at_a >= 0.0, at_b >= 0.0) {
            (true, false) => kept.push(a + (b - a) * (at_a / (at_a - at_b))),
            (false, true) => kept.push(b + (a - b) * (at_b / (at_b - at_a))),
            _ => {}
        }
    }
    kept
}

/// The part of a ring that lies in `frame`; nothing if that has no area.
pub fn clipped_ring(mut ring: Vec<DVec3>, frame: Bounds) -> Option<Vec<DVec3>> {
    for axis in 0..2 {
        ring = cut_ring(cut_ring(ring, |point| point[axis] - frame.low[axis]), |point| frame.high[axis] - point[axis]);
    }
    ring.iter_mut().for_each(|point| *point = point.clamp(frame.low, frame.high));
    (ring.len() >= 3).then_some(ring)
}

/// A path for tiny-skia through points that have been clipped.
pub fn path<'a>(runs: impl IntoIterator<Item = &'a [DVec3]>) -> Option<tiny_skia::Path> {
    let mut builder = tiny_skia::PathBuilder::new();
    for run in runs {
        builder.move_to(run[0].x as f32, run[0].y as f32);
        run[1..].iter().for_each(|point| builder.line_to(point.x as f32, point.y as f32));
    }
    builder.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flat(points: &[(f64, f64)]) -> Vec<DVec3> {
        points.iter().map(|&(x, y)| DVec3::new(x, y, 0.0)).collect()
    }

    #[test]
    fn thinning_keeps_the_ends_and_the_corners() {
        let run = flat(&[(0.0, 0.0), (0.1, 0.1), (1.0, 0.0), (2.0, 0.0), (2.0, 3.0), (2.1, 3.0)]);
        assert_eq!(simplified(run, 0.5), flat(&[(0.0, 0.0), (2.0, 0.0), (2.0, 3.0), (2.1, 3.0)]));
    }

    #[test]
    fn a_line_from_far_away_is_cut_at_the_frame() {
        let mut lines = Polylines::default();
        add_clipped(
            &flat(&[(-1e9, 5.0), (5.0, 5.0), (5.0, 1e9), (1e9, 1e9)]),
            frame(DVec2::splat(10.0), 0.0),
            &mut lines,
        );
        let expected = flat(&[(0.0, 5.0), (5.0, 5.0), (5.0, 10.0)]);
        assert!(lines.points.len() == 3 && lines.points.iter().zip(expected).all(|(a, b)| a.abs_diff_eq(b, 1e-6)));
    }
}
