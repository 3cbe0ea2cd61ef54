//! Joins the edges of a mesh into long polylines, so that a plotter seldom lifts its pen.
//!
//! The method is greedy. A path grows from an unused edge at both ends, each time along the straightest unused edge,
//! and stops at a sharp turn. On a grid this gives whole rows and columns.

use super::{Edges, Mesh};

impl Mesh {
    /// Lists of vertices, which together cover each edge once.
    pub fn edge_paths(&self) -> Vec<Vec<u32>> {
        let ends = Edges::of(&self.faces).ends;
        // Each edge from both of its ends, as (from, to, edge), sorted so that those at a vertex can be found by
        // bisection.
        let mut leaving: Vec<(u32, u32, u32)> =
            (0..).zip(&ends).flat_map(|(edge, &[a, b])| [(a, b, edge), (b, a, edge)]).collect();
        leaving.sort_unstable();
        let (mut is_drawn, mut paths) = (vec![false; ends.len()], Vec::new());
        let heading = |from: u32, to: u32| (self.points[to as usize] - self.points[from as usize]).normalize_or_zero();
        for (edge, &first) in ends.iter().enumerate() {
            if std::mem::replace(&mut is_drawn[edge], true) {
                continue;
            }
            let mut path = first.to_vec();
            for _ in 0..2 {
                path.reverse();
                while let [.., before, at] = path[..] {
                    let ways =
                        leaving[leaving.partition_point(|way| way.0 < at)..].iter().take_while(|way| way.0 == at);
                    let open = ways
                        .filter(|way| !is_drawn[way.2 as usize])
                        .map(|way| (heading(before, at).dot(heading(at, way.1)), way));
                    let Some((_, &(_, to, edge))) =
                        open.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(straightness, _)| *straightness > 0.2)
                    else {
                        break;
                    };
                    is_drawn[edge as usize] = true;
                    path.push(to);
                }
            }
            paths.push(path);
        }
        paths
    }
}
