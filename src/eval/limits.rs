//! The limits on what evaluation may make: the count of segments and faces, and the size of a coordinate.
//!
//! A size is checked against an estimate before anything is built, so a refusal is quick and can name the setting that
//! would fit. Where no estimate is possible, the count is checked as it grows.

use crate::diagnostic::{Code, Fault, PropertyName, words};
use crate::geometry::{Bounds, Node};

/// What a whole scene may come to.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// Its segments, faces and points.
    pub most: u64,
    /// The most for each object that leaves its detail to the picture, and so can make do with less.
    pub share: f64,
}

/// How many segments or faces an object may have.
#[derive(Clone, Copy, Debug)]
pub struct SizeLimit {
    pub budget: Budget,
    /// What the objects before it take.
    pub used: f64,
}

impl SizeLimit {
    /// Vertices are numbered in 32 bits, whatever `--limit` says.
    const MOST_IN_ONE_OBJECT: f64 = 2e9;

    pub fn new(budget: Budget) -> Self {
        Self { budget, used: 0.0 }
    }

    pub fn spend_on(&mut self, node: &Node) {
        self.used += node.size() as f64;
    }

    pub fn left(self) -> f64 {
        (self.budget.most as f64 - self.used).clamp(0.0, Self::MOST_IN_ONE_OBJECT)
    }

    /// The most for an object that states no detail.
    pub fn share(self) -> f64 {
        self.left().min(self.budget.share)
    }

    /// The warning for such an object, when it stops at `depth` short of the depth that it `wanted`.
    pub fn lowered(self, depth: u32, wanted: u32) -> Option<Fault> {
        let limit = words::count(self.budget.most as f64);
        let message =
            format!("this stops at depth {depth} and not {wanted}, to keep the scene within the limit of {limit}");
        let help = format!("write `depth: {depth}` if that is enough; or raise the limit with `--limit`");
        (depth < wanted).then(|| Fault::warning(Code::TooLarge, PropertyName::BLOCK, message, help))
    }

    /// The error for passing the limit. `amount` is such as "1,000 faces", and `remedy` such as "`depth: 9` is the most
    /// that fits".
    pub fn refusal(self, property: impl Into<PropertyName>, amount: &str, remedy: &str) -> Fault {
        let limit = words::count(self.budget.most as f64);
        let message = match self.used {
            _ if self.left() == Self::MOST_IN_ONE_OBJECT => {
                format!("this asks for {amount}, and one object can hold {}", words::count(self.left()))
            }
            0.0 => format!("this asks for {amount}, and the limit is {limit}"),
            used => format!(
                "this asks for {amount}, and the objects before it take {} of the limit of {limit}",
                words::count(used)
            ),
        };
        Fault::error(Code::TooLarge, property, message, format!("{remedy}; or raise the limit with `--limit`"))
    }
}

/// The largest coordinate that evaluation may give: the binary formats hold no more, once it is squared.
pub const MAX_RESULT: f64 = 1e18;

/// Refuses geometry that reaches past [`MAX_RESULT`]. Empty bounds stand for points that are not finite, and are
/// refused too.
pub fn require_in_range(bounds: Bounds, property: impl Into<PropertyName>, help: &str) -> Result<(), Fault> {
    if bounds.corners().iter().all(|corner| corner.length() <= MAX_RESULT) {
        return Ok(());
    }
    Err(Fault::error(
        Code::Undefined,
        property,
        format!("this grows past {MAX_RESULT:e}, which no output can hold"),
        help,
    ))
}
