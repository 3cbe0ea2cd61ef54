//! Checks a `curve` block.
//!
//! A generator must shrink, or subdivision by length would never end. With a stated `depth` it need not.

use super::{BlockContext, Check, appearance};
use crate::check::settings::Settings;
use crate::check::validate::{self, Valid, Validate};
use crate::diagnostic::{Code, Fault, words};
use crate::ir::{Curve, Detail, Object, Segment};
use crate::schema::curve::*;

impl Check for Curve {
    fn build(settings: &mut Settings, context: &mut BlockContext) -> Self {
        let generator = settings.get(GENERATOR);
        let segments =
            settings.get(SEGMENTS).unwrap_or_else(|| vec![Segment::Plain; generator.len().saturating_sub(1)]);
        let (stroke, fill) = appearance::line(settings, context.background);
        let (initiator, jitter) = (settings.get(INITIATOR), settings.get(JITTER));
        Self { initiator, generator, segments, jitter, detail: super::detail(settings), stroke, fill }
    }

    fn validate(&self) -> Valid {
        validate::detail(self.detail)?;
        self.stroke.validate(STROKE)?;
        self.jitter.validate(JITTER)?;
        self.fill.validate(FILL)?;
        self.initiator.validate(INITIATOR)?;
        self.generator.validate(GENERATOR)
    }

    fn faults(&self, _: &Object) -> Vec<Fault> {
        let points = self.initiator.iter().map(|point| point.extend(0.0));
        let of_line = super::line_faults(points, INITIATOR, self.stroke.is_some() || self.fill.is_some());
        generator_fault(self).into_iter().chain(of_line).collect()
    }
}

fn generator_fault(curve: &Curve) -> Option<Fault> {
    let count = curve.generator.len();
    if count < 2 {
        let help = "Koch's is `[(0, 0), (1/3, 0), (1/2, sqrt(3)/6), (2/3, 0), (1, 0)]`";
        return Some(Fault::error(Code::Shape, GENERATOR, "a generator needs two or more points", help));
    }
    if !curve.unit_generator().iter().all(|point| point.length() < 1e9) {
        let message = "this generator ends where it starts, so it cannot be laid along a segment";
        return Some(
            Fault::error(Code::Shape, GENERATOR, message, "end it somewhere else, such as at `(1, 0)`").item(count - 1),
        );
    }
    if curve.segments.len() != count - 1 {
        let (has, given) = (words::counted(count - 1, "segment"), words::counted(curve.segments.len(), "word"));
        let message = format!("the generator has {has}, and this list has {given}");
        let help = "write one word for each segment; `plain` changes nothing";
        return Some(Fault::error(Code::Shape, SEGMENTS, message, help).depends_on(GENERATOR));
    }
    if curve.segments.iter().all(|&segment| segment == Segment::Gap) {
        return Some(Fault::error(
            Code::Shape,
            SEGMENTS,
            "every segment is a gap, so nothing is drawn",
            "make one of them `plain`",
        ));
    }
    let (index, ratio) = curve.ratios().into_iter().find(|&(_, ratio)| ratio > 1.0 - 1e-9)?;
    let message = format!(
        "this generator never shrinks: its segment {} is {} as the one that it replaces",
        index + 1,
        words::as_long(ratio)
    );
    let help = "shorten that segment, mark it `fixed` in `segments`, or stop at a stated `depth`";
    let fault = Fault::error(Code::Shape, GENERATOR, message, help).depends_on(DEPTH).depends_on(SEGMENTS);
    (!matches!(curve.detail, Detail::Depth(_))).then_some(fault)
}
