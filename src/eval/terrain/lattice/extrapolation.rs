//! Carpenter's extrapolation of a parallelogram: it is one cell of ever coarser levels.
//!
//! Those levels are a lattice of their own, whose finest nodes are the corners of the tiles. It is built from the inside
//! out. The cell so far becomes a quarter of the next, toward one corner and then the opposite one, and three new corners
//! are drawn. The corners of all these cells are pinned, and ordinary subdivision fills in the rest.

use glam::{DVec3, I64Vec2};

use super::{Block, CellRange, Fixed, Lattice};
use crate::eval::extrapolation::Doubling;
use crate::ir::Method;

/// The coarser levels. The outermost cell reaches over 65,536 tiles each way.
pub const OUTER_LEVELS: u32 = 18;
/// The initiator's cell among those of the finest outer level. Its bits say which quarter each cell is of the next.
const ORIGIN: I64Vec2 = I64Vec2::splat(((1 << OUTER_LEVELS) - 1) / 3 * 2);

/// A cell's corners, row by row, each with its place in tiles.
type Corners = [(I64Vec2, DVec3); 4];

impl Lattice {
    /// Makes the land beyond the initiator a part of coarser levels.
    ///
    /// A wide stencil reads nodes beyond the initiator. If `keeps_border`, those stay as they are without extrapolation,
    /// so that nothing changes inside.
    pub(super) fn extrapolate(&mut self, keeps_border: bool) {
        let kept = self.initiator(0).grown(keeps_border.into());
        let mut known: Vec<(I64Vec2, DVec3)> = kept.nodes().map(|node| (node, self.root(node))).collect();
        if self.rule.method == Method::Smooth {
            let (border, inside) = (self.block(kept.finer(), 1), self.initiator(1));
            let midpoints = border.cells.nodes().filter(|&node| !inside.has_node(node) && (node.x | node.y) & 1 == 1);
            self.fixed.extend(midpoints.map(|node| Fixed { level: 1, node, to: border.at(node) }));
        }
        let rule = self.rule.coarser(OUTER_LEVELS);
        let key = self.key.with(u64::MAX - 3);
        let side = kept.high.x;
        let mut cell: Corners =
            [(0, 0), (side, 0), (0, side), (side, side)].map(I64Vec2::from).map(|node| (node, self.root(node)));
        for doubling in u32::from(keeps_border)..OUTER_LEVELS {
            let is_backward = ORIGIN.x >> doubling & 1 == 1;
            let turned = |[a, b, c, d]: Corners| if is_backward { [d, c, b, a] } else { [a, b, c, d] };
            let amplitude = rule.amplitude(OUTER_LEVELS - doubling);
            let deviates = [0, 1, 2].map(|index| rule.sampler.at(key.with(u64::MAX).with(doubling.into()).with(index)));
            let doubled = self.doubled(turned(cell), amplitude, deviates);
            known.extend(&doubled[1..]);
            cell = turned(doubled);
        }
        let pin = |(node, to): (I64Vec2, DVec3)| {
            let node = node + ORIGIN;
            let above = (node.x | node.y).trailing_zeros().min(OUTER_LEVELS);
            Fixed { level: OUTER_LEVELS - above, node: node >> above, to }
        };
        self.outer = Some(Box::new(Self {
            rule,
            key,
            first: Block { level: 0, cells: self.first.cells, nodes: cell.map(|(_, corner)| corner).into() },
            fixed: known.into_iter().map(pin).collect(),
            is_pinned: true,
            synthesized: None,
            outer: None,
            wrap: false,
            tiles_the_plane: true,
            window: None,
        }));
    }

    /// The cell of twice the size that shares this one's first corner.
    ///
    /// Its heights are drawn as three independent parts: the mean rise along it, that across it, and its twist. The
    /// share of each that a split hands down, and the deviation that a split adds, follow from Carpenter's rule.
    fn doubled(&self, corners: Corners, amplitude: f64, deviates: [f64; 3]) -> Corners {
        let (nodes, [a, b, c, d]) = (corners.map(|(node, _)| node), corners.map(|(_, corner)| corner));
        let deviation = amplitude * self.rule.roughness.factor(d) * (self.rule.length(a, b) + self.rule.length(a, c));
        let doubling = Doubling::new(self.rule.hurst);
        let along = doubling.draw((b.z - a.z + d.z - c.z) / 2.0, 0.5, 0.9 * deviation * deviates[0]);
        let across = doubling.draw((c.z - a.z + d.z - b.z) / 2.0, 0.5, 0.9 * deviation * deviates[1]);
        let twist = doubling.draw(a.z - b.z - c.z + d.z, 0.25, 1.5 * deviation * deviates[2]);
        let rises = [along - twist / 2.0, across - twist / 2.0, along + across];
        std::array::from_fn(|index| match index {
            0 => corners[0],
            _ => {
                let node = 2 * nodes[index] - nodes[0];
                (node, self.frame().transform_point2(node.as_dvec2()).extend(a.z + rises[index - 1]))
            }
        })
    }

    /// The nodes of level 0 from the outer levels, if there are any and these cells need them.
    pub(super) fn extrapolated(&self, cells: CellRange) -> Option<Block> {
        let outer = self.outer.as_ref().filter(|_| cells != self.first.cells)?;
        Some(as_roots(outer.block(cells.moved(ORIGIN), OUTER_LEVELS)))
    }
}

/// A block of the finest outer level, numbered as the lattice's level 0.
pub(super) fn as_roots(block: Block) -> Block {
    Block { level: 0, cells: block.cells.moved(-ORIGIN), nodes: block.nodes }
}
