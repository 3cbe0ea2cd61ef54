//! The `curve` block.

use crate::check::block::Settings;
use crate::diagnostic::{Code, Fault, words};
use crate::ir::{Color, Curve, Detail, Segment};

pub fn build(settings: &Settings, background: Color) -> Curve {
    let generator = settings.polyline("generator");
    let segments = match settings.words("segments") {
        Some(written) => written.iter().map(|word| segment(word)).collect(),
        None => vec![Segment::Plain; generator.len().saturating_sub(1)],
    };
    let (stroke, fill) = super::line_look(settings, background);
    Curve {
        initiator: settings.polyline("initiator"),
        generator,
        segments,
        jitter: settings.number("jitter").unwrap_or_default(),
        detail: super::detail(settings),
        stroke,
        fill,
    }
}

fn segment(word: &str) -> Segment {
    match word {
        "mirror" => Segment::Mirror,
        "reverse" => Segment::Reverse,
        "both" => Segment::Both,
        "gap" => Segment::Gap,
        "fixed" => Segment::Fixed,
        _ => Segment::Plain,
    }
}

pub fn faults(curve: &Curve) -> Vec<Fault> {
    let of_line = super::line_faults(&curve.initiator, curve.stroke.is_some() || curve.fill.is_some());
    generator_fault(curve).into_iter().chain(of_line).collect()
}

fn generator_fault(curve: &Curve) -> Option<Fault> {
    let count = curve.generator.len();
    if count < 2 {
        let help = "Koch's is `[(0, 0), (1/3, 0), (1/2, sqrt(3)/6), (2/3, 0), (1, 0)]`";
        return Some(Fault::error(Code::Shape, "generator", "a generator needs two or more points", help));
    }
    if !curve.unit_generator().iter().all(|point| point.length() < 1e9) {
        let message = "this generator ends where it starts, so it cannot be laid along a segment";
        return Some(
            Fault::error(Code::Shape, "generator", message, "end it somewhere else, such as at `(1, 0)`")
                .item(count - 1),
        );
    }
    if curve.segments.len() != count - 1 {
        let (has, given) = (words::counted(count - 1, "segment"), words::counted(curve.segments.len(), "word"));
        let message = format!("the generator has {has}, and this list has {given}");
        let help = "write one word for each segment; `plain` changes nothing";
        return Some(Fault::error(Code::Shape, "segments", message, help).given(&["generator"]));
    }
    if curve.segments.iter().all(|&segment| segment == Segment::Gap) {
        return Some(Fault::error(
            Code::Shape,
            "segments",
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
    let fault = Fault::error(Code::Shape, "generator", message, help).given(&["depth", "segments"]);
    (!matches!(curve.detail, Detail::Depth(_))).then_some(fault)
}
