//! The checked scene itself, in the newest version of the stored format.

use std::io;

use super::{Job, Sink, Specification};
use crate::stored;

pub const RON: Specification = Specification::new("ron", "The checked scene, which can be built again", None, write);

fn write(job: Job, out: &mut Sink) -> io::Result<()> {
    writeln!(out, "{}", stored::write(job.scene).map_err(io::Error::other)?)
}
