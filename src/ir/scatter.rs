//! Copies of one object that stand on a terrain.

use super::{Formula, Generator, Member};

#[derive(Debug, Clone, PartialEq)]
pub struct Scatter {
    /// The object of the scene that is copied, which is then not drawn by itself. It is empty if there is none.
    pub of: String,
    /// The parts that are copied. With none, that object is.
    pub versions: Vec<u32>,
    /// The terrain of the scene that the copies stand on, unless they stand on a part.
    pub on: String,
    pub on_part: Option<Member>,
    pub count: u32,
    /// Takes the inputs in [`surface_input`](super::surface_input).
    pub condition: Formula,
    pub sizes: [f64; 2],
}

impl Generator for Scatter {
    fn is_spatial(&self) -> bool {
        true
    }

    fn is_random(&self) -> bool {
        true
    }
}
