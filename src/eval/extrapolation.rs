//! The law by which an endless curve or terrain is carried on: midpoint displacement, run backward.
//!
//! Carpenter chooses a new far end for which the old end is a valid midpoint. Simply undoing the midpoint's rule would
//! keep all of the slope at every step, and the curve would run away. Instead the longer piece is drawn from its
//! distribution given the shorter one, in a process whose sizes grow by 2^H at each doubling. So the Hurst exponent is the
//! same at any distance.

pub struct Doubling {
    /// 2^H. Above an exponent of 1 slopes have no such distribution, and simply carry on.
    growth: f64,
}

impl Doubling {
    pub fn new(hurst: f64) -> Self {
        Self { growth: libm::exp2(hurst.min(1.0)) }
    }

    /// A measure of the longer piece, such as its rise, from the same measure of the `shorter`. A split gives the shorter
    /// piece a share of the longer's, `handed_down`, plus a random amount, of which `noise` is a new draw.
    pub fn draw(&self, shorter: f64, handed_down: f64, noise: f64) -> f64 {
        self.growth * (self.growth * handed_down * shorter - noise)
    }
}
