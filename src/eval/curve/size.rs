//! Predicts a curve's size from its generator's ratios: its count of segments, how far it strays, and its dimension.
//!
//! The count at a depth is a simple recurrence. The count at a tolerance follows a histogram of lengths from level to
//! level, so its cost does not grow with the count.

use std::collections::BTreeMap;

use glam::DVec2;

use crate::eval::subdivision::{MAX_LEVELS, StopRule, similarity_dimension};
use crate::ir::{Curve, Segment};

/// Lengths, with how many there are of each. Those within a part in 4,096 share a bin, which keeps the bins few.
#[derive(Default)]
struct LengthHistogram(BTreeMap<i64, (f64, f64)>);

impl LengthHistogram {
    fn add(&mut self, length: f64, count: f64) {
        self.0.entry((libm::log(length) * 4096.0) as i64).or_insert((length, 0.0)).1 += count;
    }

    fn of(lengths: impl Iterator<Item = f64>) -> Self {
        let mut histogram = Self::default();
        lengths.for_each(|length| histogram.add(length, 1.0));
        histogram
    }

    fn total(&self) -> f64 {
        self.0.values().map(|(_, count)| count).sum()
    }
}

pub struct Growth<'a> {
    curve: &'a Curve,
    ratios: Vec<f64>,
    /// The segments of the generator that are drawn and not replaced.
    fixed: f64,
}

impl<'a> Growth<'a> {
    pub fn new(curve: &'a Curve) -> Self {
        let fixed = curve.segments.iter().filter(|&&segment| segment == Segment::Fixed).count() as f64;
        Self { curve, ratios: curve.ratios().into_iter().map(|(_, ratio)| ratio).collect(), fixed }
    }

    /// The segments that one becomes at depth 0, 1, 2 and so on.
    pub fn segments_by_depth(&self) -> impl Iterator<Item = f64> {
        std::iter::successors(Some(1.0), |below| Some(self.fixed + self.ratios.len() as f64 * below))
    }

    /// The count of segments, before any jitter. When it stops at a length, counting ends once it passes `enough`.
    /// Nothing if that takes too many levels.
    pub fn segments(&self, stop: StopRule, enough: f64) -> Option<f64> {
        let lengths =
            self.curve.initiator.windows(2).map(|ends| ends[0].distance(ends[1])).filter(|&length| length > 0.0);
        if stop.length == 0.0 {
            return Some(self.segments_by_depth().nth(stop.depth as usize)? * lengths.count() as f64);
        }
        let (ratios, mut open, mut done) =
            (LengthHistogram::of(self.ratios.iter().copied()), LengthHistogram::of(lengths), 0.0);
        for _ in 0..=MAX_LEVELS {
            let mut next = LengthHistogram::default();
            for &(length, count) in open.0.values() {
                if stop.is_short(length * length) {
                    done += count;
                    continue;
                }
                done += count * self.fixed;
                ratios.0.values().for_each(|&(ratio, copies)| next.add(length * ratio, count * copies));
            }
            if next.0.is_empty() || done + next.total() > enough {
                return Some(done + next.total());
            }
            open = next;
        }
        None
    }

    /// How far all that replaces a segment of length 1 can lie from its middle. Nothing if it may not shrink.
    pub fn reach(&self) -> Option<f64> {
        // Jitter is taken to move a point by up to four standard deviations.
        let (unit, slack) = (self.curve.unit_generator(), 4.0 * self.curve.jitter);
        let of_segment = |(ends, segment): (&[DVec2], &Segment)| {
            let (offset, ratio) =
                (((ends[0] + ends[1]) / 2.0).distance(DVec2::X / 2.0) + slack, ends[0].distance(ends[1]) + slack);
            // A disc of radius R about the middle holds this segment's own disc if offset + ratio · R ≤ R.
            if segment.is_replaced() {
                (ratio < 1.0 - 1e-9).then(|| offset / (1.0 - ratio))
            } else {
                Some(offset + ratio / 2.0)
            }
        };
        unit.windows(2)
            .zip(&self.curve.segments)
            .map(of_segment)
            .try_fold(0.5, |most: f64, reach| Some(most.max(reach?)))
    }

    /// The D at which the ratios' D-th powers add up to 1. Nothing if the generator does not shrink.
    pub fn dimension(&self) -> Option<f64> {
        if self.ratios.iter().any(|&ratio| ratio > 1.0 - 1e-9) {
            return None;
        }
        Some(similarity_dimension(&self.ratios).max(self.fixed.min(1.0)))
    }
}
