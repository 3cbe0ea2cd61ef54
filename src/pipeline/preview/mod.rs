//! What the live preview needs of a scene.

pub mod draft;

use super::Scene;

impl Scene {
    /// The width and height of the picture that it is, or is a draft of.
    pub(crate) fn real_size(&self) -> [u32; 2] {
        self.full_size.unwrap_or(self.crop().size)
    }

    pub(crate) fn is_full_size(&self) -> bool {
        self.real_size() == self.crop().size
    }

    /// The factor by which a draft's picture is smaller than the real one.
    pub(super) fn draft_scale(&self) -> f64 {
        f64::from(self.crop().size[0].max(self.crop().size[1]))
            / f64::from(self.real_size()[0].max(self.real_size()[1]))
    }
}
