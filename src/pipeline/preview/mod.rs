//! What the live preview needs of a scene.
//!
//! Whatever is done on the page is one of the [`changes`], which are edits of a copy of the scene's text. So the
//! picture on the page is always the one that the copied text builds. The page is told what can be changed by
//! [`controls`], [`navigation`] and [`control_points`], and is shown a [`draft`] until the real picture is ready.

pub mod changes;
pub mod control_points;
pub mod controls;
pub mod draft;
pub mod navigation;

use super::Scene;
use crate::diagnostic::{FileId, Origin};
use crate::syntax::{Block, Tree};

/// The block of this kind that an object comes from, and its number among those, if it is in the scene's own file.
fn block_of<'a>(origin: &Origin, kind: &'a str, tree: &'a Tree) -> Option<(usize, &'a Block)> {
    let header = Some(origin.header).filter(|header| header.file == FileId::default())?;
    tree.blocks_of(kind).enumerate().find(|(_, block)| header.touches(block.kind.span.start))
}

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
