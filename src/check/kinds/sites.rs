//! Finds the vertex of the subdivision that `mid(a, b)` names.
//!
//! A vertex is given by dyadic coordinates within a face of the initiator, which are exact. One on an edge or at a
//! corner lies in several faces, and keeps a site in each, so that it can be joined to a vertex of any of them.

use crate::ir::Site;

/// A vertex, as its place in each face of the initiator that has it. Never empty.
#[derive(Clone)]
pub struct Vertex(Vec<Site>);

impl Vertex {
    /// A point of the initiator, if some face uses it.
    pub fn corner(faces: &[Vec<u32>], point: u32) -> Option<Self> {
        let in_face = |(face, corners): (u32, &Vec<u32>)| {
            let (u, v) = match corners.iter().position(|&corner| corner == point)? {
                0 => (0, 0),
                1 => (1, 0),
                last if last + 1 == corners.len() => (0, 1),
                _ => (1, 1),
            };
            Some(Site { face, level: 0, u, v })
        };
        Self::from((0..).zip(faces).filter_map(in_face).collect())
    }

    /// The midpoint of the edge from `self` to `other`, or the centre of the quadrilateral that they face across.
    pub fn mid(&self, other: &Self, faces: &[Vec<u32>]) -> Option<Self> {
        let in_face = |a: &Site| {
            let b = other.0.iter().find(|b| b.face == a.face)?;
            between(*a, *b, faces[a.face as usize].len() == 4)
        };
        Self::from(self.0.iter().filter_map(in_face).collect())
    }

    fn from(sites: Vec<Site>) -> Option<Self> {
        (!sites.is_empty()).then_some(Self(sites))
    }

    /// Its site in the first face that has it, which is the same however the vertex was named.
    pub fn site(&self) -> Site {
        self.0[0]
    }
}

/// The site halfway between two of one face, if subdivision makes a vertex there. They must be neighbours at the finer
/// one's level, or lie opposite each other across a quadrilateral.
fn between(a: Site, b: Site, in_quadrilateral: bool) -> Option<Site> {
    let level = a.level.max(b.level);
    let [(au, av), (bu, bv)] = [a, b].map(|site| (site.u << (level - site.level), site.v << (level - site.level)));
    let halved = Site { face: a.face, level: level + 1, u: au + bu, v: av + bv };
    let centre = Site { face: a.face, level, u: (au + bu) / 2, v: (av + bv) / 2 };
    match (au.abs_diff(bu), av.abs_diff(bv)) {
        (1, 0) | (0, 1) => Some(halved),
        (1, 1) if in_quadrilateral || au + av == bu + bv => Some(halved),
        (2, 0) | (0, 2) if in_quadrilateral && centre.u % 2 == 1 && centre.v % 2 == 1 => Some(centre),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quadrilaterals_centre_has_one_site_by_any_name() {
        let faces = [vec![0, 1, 2, 3]];
        let corner = |point| Vertex::corner(&faces, point).unwrap();
        let mid = |a, b| corner(a).mid(&corner(b), &faces).unwrap();
        let centre = Site { face: 0, level: 1, u: 1, v: 1 };
        assert_eq!(mid(0, 2).site(), centre);
        assert_eq!(mid(3, 1).site(), centre);
        assert_eq!(mid(0, 1).mid(&mid(2, 3), &faces).unwrap().site(), centre);
    }

    #[test]
    fn a_corner_and_the_midpoint_across_a_triangle_share_no_edge() {
        let faces = [vec![0, 1, 2]];
        let corner = |point| Vertex::corner(&faces, point).unwrap();
        assert!(corner(0).mid(&corner(1).mid(&corner(2), &faces).unwrap(), &faces).is_none());
        assert!(corner(0).mid(&corner(0), &faces).is_none());
    }
}
