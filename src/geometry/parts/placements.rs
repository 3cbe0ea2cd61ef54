//! The instances of figures within a part, as blocks that can be read in any order.
//!
//! A block is a range of one assembly's members, under one transform. So a million instances that share their parts
//! take a few thousand blocks, and no memory of their own.

use std::ops::Range;
use std::sync::Arc;

use glam::DAffine3;

use super::{Baked, BakedParts, compose};
use crate::geometry::{FigureSource, PlacedFigure};
use crate::ir::{Assembly, Member};

/// About how many segments and faces make a block.
const BLOCK: usize = 8192;

pub struct Placements {
    parts: Arc<BakedParts>,
    blocks: Vec<(Arc<Assembly>, Range<usize>, DAffine3)>,
}

/// Some of what a part holds, in the order in which it is drawn.
pub enum Stretch {
    Figures(Placements),
    /// Its transform is to the scene's coordinates.
    Large(Member),
}

impl Placements {
    pub fn plan(parts: &Arc<BakedParts>, root: &Member) -> Vec<Stretch> {
        let (mut stretches, entry) = (Vec::new(), parts.entry(root));
        if !entry.has_figures && !entry.has_large_objects {
            return stretches;
        }
        let mut waiting = vec![(Arc::new(Assembly { members: vec![*root], names: Vec::new() }), 0, DAffine3::IDENTITY)];
        while let Some((assembly, start, outer)) = waiting.pop() {
            // A block ends once it is full, or before a member that must be taken apart.
            let (mut end, mut size, mut has_figures, mut apart) = (start, 0, false, None);
            for member in &assembly.members[start..] {
                let entry = parts.entry(member);
                let is_divided =
                    entry.has_figures && entry.size > BLOCK && matches!(entry.content, Baked::Assembly(..));
                if entry.has_large_objects || is_divided {
                    apart = Some((entry, Member { transform: compose(outer, member.transform), ..*member }));
                }
                if apart.is_some() || size >= BLOCK {
                    break;
                }
                (end, size) = (end + 1, size + if entry.has_figures { entry.size } else { 0 });
                has_figures |= entry.has_figures;
            }
            if has_figures {
                let block = (assembly.clone(), start..end, outer);
                match stretches.last_mut() {
                    Some(Stretch::Figures(placements)) => placements.blocks.push(block),
                    _ => stretches.push(Stretch::Figures(Self { parts: parts.clone(), blocks: vec![block] })),
                }
            }
            let next = end + usize::from(apart.is_some());
            waiting.extend((next < assembly.members.len()).then_some((assembly, next, outer)));
            match apart.map(|(entry, member)| (&entry.content, member)) {
                Some((Baked::Assembly(inner, _), member)) => waiting.push((inner.clone(), 0, member.transform)),
                Some((_, member)) => stretches.push(Stretch::Large(member)),
                None => {}
            }
        }
        stretches
    }
}

impl FigureSource for Placements {
    fn blocks(&self) -> usize {
        self.blocks.len()
    }

    fn visit(&self, block: usize, visit: &mut dyn FnMut(PlacedFigure)) {
        let (assembly, range, outer) = &self.blocks[block];
        self.parts.walk(&assembly.members[range.clone()], *outer, |entry, member| {
            if let Baked::Small { figures, surfaces } = &entry.content {
                // Where it has faces, the tint is theirs.
                let tint = member.color().filter(|_| surfaces.is_empty());
                figures.iter().for_each(|figure| visit(PlacedFigure { figure, transform: &member.transform, tint }));
            }
            entry.has_figures
        });
    }
}
