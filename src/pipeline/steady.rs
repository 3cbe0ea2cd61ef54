//! Holds steady, over a whole animation, what a still picture fits to itself.
//!
//! Every frame is built coarsely, once. The framing is fitted to the hull of them all, and each `escape`'s range of
//! colours is smoothed over time. Both are then written into a frame's IR, so a stored frame needs no other.

use std::collections::BTreeMap;

use glam::DVec2;

use super::Scene;
use super::animation::Animation;
use super::in_order::in_order;
use crate::eval;
use crate::geometry::Hull;
use crate::ir::{Escape, Motion, Timeline};
use crate::progress::Progress;
use crate::render::{flat, spatial};

/// In seconds, the standard deviation of the time over which colours are smoothed.
const SMOOTHING: f64 = 0.4;

/// An `escape`'s name, and its number among the others.
type EscapeName = (String, usize);

#[derive(Debug)]
pub struct WholeMotion {
    pub motion: Motion,
    /// For each `escape`, the frames that give it a range, and those ranges.
    color_ranges: BTreeMap<EscapeName, Vec<(u32, DVec2)>>,
}

impl Scene {
    /// Looks at every frame, the first time that it is called.
    pub(super) fn whole_motion<'a>(&self, animation: &'a Animation, progress: &Progress) -> &'a WholeMotion {
        animation.whole_motion.get_or_init(|| {
            let variety = animation.variety;
            // Land that is refined toward the camera has slightly different bounds in each frame.
            let needs_hull = variety.is_fitted && (variety.objects_change || variety.has_land);
            let needs_colors = variety.has_escape && (variety.objects_change || variety.view_changes);
            let count = if variety.objects_change || needs_colors { animation.timeline.frames } else { 1 };
            let frames = 0..if needs_hull || needs_colors { count } else { 0 };
            // A frame that cannot be built is reported when it is asked for.
            let look = |frame: u32| {
                let mut scene = self.frames(frame..frame + 1).ok()?;
                let hull = needs_hull.then(|| scene.hull(&progress.within())).flatten();
                Some((frame, hull, if needs_colors { scene.color_ranges() } else { Vec::new() }))
            };
            let (mut hull, mut color_ranges) = (Hull::default(), BTreeMap::<_, Vec<_>>::new());
            progress.begin("framing", frames.len());
            in_order(frames, self.workers(), progress, look, |frames| {
                for (frame, own, ranges) in frames.flatten() {
                    hull = own.into_iter().fold(std::mem::take(&mut hull), Hull::union);
                    ranges
                        .into_iter()
                        .for_each(|(name, range)| color_ranges.entry(name).or_default().push((frame, range)));
                }
            });
            WholeMotion { motion: Motion { hull: hull.points(), turns: variety.camera_turns }, color_ranges }
        })
    }

    /// This frame with what the whole motion has settled, if it is one.
    pub(super) fn steadied(&self, progress: &Progress) -> Option<Self> {
        let animation = self.animation.as_ref()?;
        let (whole, mut scene) = (self.whole_motion(animation, progress), self.clone());
        scene.ir.stage.motion = Some(whole.motion.clone());
        for (number, (name, escape)) in scene.ir.escapes_mut().enumerate() {
            let ranges = whole.color_ranges.get(&(name.into(), number));
            let range = ranges.map(|ranges| smoothed(ranges, self.frames.start, animation.timeline).as_vec2());
            escape.color_range = range.map(|range| Escape::widened_range(range.x, range.y));
        }
        Some(scene)
    }

    fn hull(&self, progress: &Progress) -> Option<Hull> {
        let add = if self.is_flat { flat::add_to_hull } else { spatial::add_to_hull };
        Some(add(Hull::default(), &self.coarse_items(&self.ir.drawn(), &self.hull_request(), progress).ok()?))
    }

    fn color_ranges(&mut self) -> Vec<(EscapeName, DVec2)> {
        let ranges =
            eval::color_ranges(self.context(&self.coarse_request(512, self.ir.stage.view), &Progress::default()));
        let named = self.ir.escapes_mut().zip(ranges).enumerate();
        named
            .filter_map(|(number, ((name, _), range))| Some(((name.into(), number), range?.map(f64::from).into())))
            .collect()
    }
}

/// Local linear regression with Gaussian weights, which follows a zoom to its ends. A loop is smoothed across its seam,
/// unless the values jump there.
fn smoothed(values: &[(u32, DVec2)], frame: u32, timeline: Timeline) -> DVec2 {
    let steps = values.windows(2).map(|pair| pair[0].1.distance(pair[1].1));
    let is_cyclic =
        timeline.loops && values[0].1.distance(values[values.len() - 1].1) <= 1.5 * steps.fold(0.0, f64::max);
    let (period, deviation) = (f64::from(timeline.frames), (SMOOTHING * timeline.fps).max(2.0));
    let (count, middle) = (values.len() as i64, values.partition_point(|&(at, _)| at < frame) as i64);
    let (reach, mut sums, mut moments) = ((4.0 * deviation) as i64, [0.0; 3], [DVec2::ZERO; 2]);
    for index in (middle - reach..=middle + reach).filter(|index| is_cyclic || (0..count).contains(index)) {
        let (at, value) = values[index.rem_euclid(count) as usize];
        let offset = (f64::from(at) + index.div_euclid(count) as f64 * period - f64::from(frame)) / deviation;
        let weight = libm::exp(-(offset * offset / 2.0).min(30.0));
        sums = [sums[0] + weight, sums[1] + weight * offset, sums[2] + weight * offset * offset];
        moments = [moments[0] + value * weight, moments[1] + value * weight * offset];
    }
    // A little weight toward a slope of 0 covers a single value.
    let spread = sums[2] + 1e-6 * sums[0] + 1e-9;
    (moments[0] * spread - moments[1] * sums[1]) / (sums[0] * spread - sums[1] * sums[1])
}

#[test]
fn smoothing_keeps_a_trend_and_a_loop_and_takes_out_flicker() {
    let timeline = Timeline { frames: 120, fps: 30.0, loops: true };
    let series =
        |value: fn(f64) -> f64| Vec::from_iter((0..120).map(|frame| (frame, DVec2::splat(value(frame.into())))));
    let zoom = series(|frame| frame / 10.0 + if frame % 2.0 == 0.0 { 0.3 } else { -0.3 });
    assert!((0..120).all(|frame| (smoothed(&zoom, frame, timeline).x - f64::from(frame) / 10.0).abs() < 0.05));
    let wave = series(|frame| libm::sin(frame.to_radians() * 3.0));
    assert!(smoothed(&wave, 119, timeline).distance(smoothed(&wave, 0, timeline)) < 0.08);
    assert!((smoothed(&[(7, DVec2::ONE)], 7, timeline).x - 1.0).abs() < 1e-9);
}
