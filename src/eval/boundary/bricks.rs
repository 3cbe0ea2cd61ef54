//! A boundary on a sparse grid: only the bricks of 8³ cells that it comes near exist.

use glam::IVec3;

use super::index::BrickIndex;
use super::mask::{Mask, OWN, number_of};
use super::{Grid, Label};

/// The state of 8³ cells. Each mask fills one cache line.
#[derive(Default)]
#[repr(C, align(64))]
pub struct Brick {
    /// The cells that have been classified, and those of them that are inside.
    pub(super) known: Mask,
    pub inside: Mask,
    /// The cells that have been looked at as boundary points, and those that are.
    pub(super) tried: Mask,
    pub found: Mask,
    /// The numbers of the 27 bricks around it, with its own in the middle. Some are absent.
    pub(super) around: [u32; 27],
    /// Its lowest cell.
    pub corner: IVec3,
    /// Kept only if phases have colours.
    phases: Option<Box<[u8; 512]>>,
}

impl Brick {
    pub(super) fn new(corner: IVec3, around: [u32; 27]) -> Self {
        Self { corner, around, ..Self::default() }
    }

    #[inline]
    pub(super) fn record(&mut self, cell: usize, label: Label, keeps_phases: bool) {
        self.inside.0[cell >> 6] |= u64::from(label > 0) << (cell & 63);
        if keeps_phases && label > 1 {
            self.phases.get_or_insert_with(|| Box::new([0; 512]))[cell] = label - 1;
        }
    }

    /// The number of the brick that lies −1, 0 or 1 bricks away along each axis. It may be absent.
    #[inline(always)]
    pub fn neighbour(&self, step: IVec3) -> usize {
        self.around[(step + 1).dot(IVec3::new(1, 3, 9)) as usize] as usize
    }

    pub fn phase(&self, cell: usize) -> usize {
        self.phases.as_ref().map_or(0, |phases| phases[cell].into())
    }
}

pub struct Boundary {
    pub grid: Grid,
    pub bricks: Vec<Brick>,
    pub(super) numbers: BrickIndex,
    pub points: usize,
}

/// Where brick number n of the 27 around one lies, in cells.
#[inline]
pub fn offset_of(neighbour: usize) -> IVec3 {
    8 * (IVec3::new(neighbour as i32 % 3, neighbour as i32 / 3 % 3, neighbour as i32 / 9) - 1)
}

/// The steps from a cell to its 26 neighbours and to itself.
pub fn steps_around() -> impl Iterator<Item = IVec3> {
    (0..27).map(|neighbour| offset_of(neighbour) / 8)
}

impl Boundary {
    #[inline]
    pub fn brick(&self, cell: IVec3) -> Option<&Brick> {
        Some(&self.bricks[self.numbers.get(cell)? as usize])
    }

    pub fn is_inside(&self, cell: IVec3) -> bool {
        self.brick(cell).is_some_and(|brick| brick.inside.has(number_of(cell)))
    }

    pub fn has(&self, cell: IVec3) -> bool {
        self.brick(cell).is_some_and(|brick| brick.found.has(number_of(cell)))
    }

    /// The phase of a cell that is inside, or else of a neighbour that is.
    pub fn phase_near(&self, cell: IVec3) -> usize {
        let mut near = (0..27).map(|step| cell + offset_of((step + OWN) % 27) / 8).filter(|&cell| self.is_inside(cell));
        near.next().and_then(|cell| Some(self.brick(cell)?.phase(number_of(cell)))).unwrap_or(0)
    }
}
