//! The heights that shear or Fourier synthesis adds to one quadrilateral.
//!
//! The lattice is subdivided without vertical moves down to the method's samples, and its nodes are then raised. From
//! there it goes on as any other does. Shear has a value at every node, and so is raised at whatever level is last.

use std::sync::LazyLock;

use glam::{DVec3, I64Vec2};

use super::refine::each_row;
use super::{Block, Lattice};
use crate::eval::synthesis::shear::FaultLines;
use crate::eval::synthesis::{Samples, fourier};
use crate::ir::Synthesis;
use crate::random::{Key, Sampler};

enum Relief {
    Faults(FaultLines),
    /// Made when they are first read, which checking seldom does.
    Samples(LazyLock<Samples, Box<dyn FnOnce() -> Samples + Send>>),
}

pub struct SynthesizedSurface {
    relief: Relief,
    /// The mean side.
    size: f64,
}

impl SynthesizedSurface {
    pub fn new(synthesis: Synthesis, [a, b, c, d]: [DVec3; 4], hurst: f64, sampler: Sampler, key: Key) -> Self {
        let sides = [b - a + c - d, d - a + c - b].map(|twice| twice.truncate() / 2.0);
        let key = key.with(u64::MAX - 4);
        let relief = match synthesis {
            Synthesis::Shear { cuts } => Relief::Faults(FaultLines::new(sides, cuts, &sampler, key)),
            _ => Relief::Samples(LazyLock::new(Box::new(move || fourier::surface(sides, hurst, &sampler, key)))),
        };
        Self { relief, size: (sides[0].length() + sides[1].length()) / 2.0 }
    }

    /// The deepest level at which it gives every node's height.
    fn last_level(&self) -> u32 {
        if matches!(self.relief, Relief::Faults(_)) { u32::MAX } else { fourier::SURFACE_LEVEL }
    }

    /// What multiplies the usual displacement at a level.
    pub fn share_of_displacement(&self, level: u32) -> f64 {
        match &self.relief {
            Relief::Samples(samples) if level > self.last_level() => samples.fine_roughness,
            _ => 0.0,
        }
    }
}

impl Lattice {
    /// Whether subdivision leaves the synthesized heights out of this level.
    pub(super) fn lacks_heights(&self, level: u32) -> bool {
        self.synthesized.as_ref().is_some_and(|surface| level < surface.last_level())
    }

    /// A block that will not be refined further, with any heights that it still lacks.
    pub(super) fn completed(&self, block: Block) -> Block {
        if self.lacks_heights(block.level) { self.raised(block) } else { block }
    }

    /// Adds the synthesized heights, if there are any.
    pub(super) fn raised(&self, mut block: Block) -> Block {
        let Some(surface) = &self.synthesized else { return block };
        let (cells, level, columns) = (block.cells, block.level, block.columns());
        let heights: Box<dyn Fn(i64) -> Vec<f64> + Sync> = match &surface.relief {
            Relief::Faults(faults) => Box::new(faults.rows([cells.low, cells.high], level)),
            Relief::Samples(samples) => Box::new(move |y| {
                (cells.low.x..=cells.high.x).map(|x| samples.at_node(I64Vec2::new(x, y), level)).collect()
            }),
        };
        let (roughness, is_part) = (&self.rule.roughness, self.parts(level));
        each_row(&mut block.nodes.chunks_mut(columns).collect::<Vec<_>>(), cells.low.y, |y, row| {
            for ((x, node), height) in (cells.low.x..).zip(row).zip(heights(y)) {
                node.z +=
                    height * surface.size * roughness.scale * roughness.factor_if(is_part(I64Vec2::new(x, y)), *node);
            }
        });
        block
    }
}
