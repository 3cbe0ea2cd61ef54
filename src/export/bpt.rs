//! Bicubic Bézier patches as text: their count, and then for each the line `3 3` and sixteen control points.

use std::io;

use super::decimal::Decimals;
use super::{Job, Sink, Specification, stream};
use crate::geometry::{self, Representation, Shape};

/// The patches in one block.
const BLOCK: usize = 256;

pub const BPT: Specification = Specification {
    holds_only: "a .bpt file holds only surfaces",
    ..Specification::new("bpt", "Bicubic Bézier patches as text", Some(Representation::Patches), write)
};

fn write(job: Job, out: &mut Sink) -> io::Result<()> {
    let all = || {
        geometry::shapes(job.items)
            .filter_map(|shape| if let Shape::Patches(patches) = shape { Some(patches) } else { None })
    };
    writeln!(out, "{}", all().map(|patches| patches.count).sum::<usize>())?;
    for patches in all() {
        let decimals = Decimals::for_extent(patches.bounds());
        stream::ranges(patches.count, BLOCK, job.progress, out, |range, text| {
            for index in range {
                text.extend_from_slice(b"3 3\n");
                for point in patches.get(index).into_iter().flatten() {
                    decimals.push_point(point, text);
                    text.push(b'\n');
                }
            }
        })?;
    }
    Ok(())
}
