//! Derived words as text, one on each line. A word is derived as it is written, so it may be of any length.

use std::io;

use super::{Job, Sink, Specification};
use crate::geometry::{self, Representation, Shape};

pub const TXT: Specification = Specification {
    holds_only: "a .txt file holds only an L-system's word",
    ..Specification::new("txt", "Each L-system's derived word, on a line", Some(Representation::Word), write)
};

fn write(job: Job, out: &mut Sink) -> io::Result<()> {
    let mut texts =
        geometry::shapes(job.items).filter_map(|shape| if let Shape::Text(text) = shape { Some(text) } else { None });
    texts.try_for_each(|text| text.write(out).and_then(|()| writeln!(out)))
}
