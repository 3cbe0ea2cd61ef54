//! The points that a terrain must pass through, the view from above on which they are dragged, and their way back into
//! the text.

use std::collections::HashSet;

use glam::{DAffine3, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::block_of;
use crate::diagnostic::{Origin, Span, words};
use crate::geometry::Bounds;
use crate::ir::{Camera, Ground, Initiator, Kind, Object, Renderer, Rendering, Stage, Terrain};
use crate::pipeline::Scene;
use crate::schema::{FIX, terrain};
use crate::syntax::{Editor, Expr, ExprKind, Statement, Tree};

/// More than this in one list are data, and no hand would drag them.
const MOST_POINTS: usize = 500;
/// The pixels along each side of the view from above.
const PLAN_SIDE: u32 = 720;

/// The points of one property, or of the `fix` lines, in the terrain's own coordinates.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct PointList {
    /// The block's number among the terrains in the text.
    terrain: usize,
    property: String,
    points: Vec<ControlPoint>,
}

/// Only what has changed is written, so a height that is an expression survives a sideways drag.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct ControlPoint {
    at: DVec3,
    is_moved: bool,
    is_raised: bool,
}

/// A list with what the page needs to show it.
#[derive(Serialize)]
pub struct Handles {
    list: PointList,
    /// The images of the terrain's three axes and of its origin, seen from above.
    axes: [DVec2; 4],
    /// The corners of the terrain and its points: in the scene's plan, and in its own heights.
    corners: [DVec3; 2],
}

/// The square that the view from above shows.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    center: DVec2,
    radius: f64,
}

/// A terrain where it stands, and the number of the top-level object that it is, or is within.
struct Placed<'a> {
    owner: usize,
    terrain: &'a Terrain,
    origin: &'a Origin,
    transform: DAffine3,
}

impl Scene {
    /// Each terrain that has control points. One that stands in several places is given in the first.
    fn controlled_terrains(&self) -> Vec<Placed<'_>> {
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        for (owner, object) in self.ir.objects.iter().enumerate() {
            let mut objects = vec![(object, &self.origins.objects[owner], object.placement.transform())];
            let mut waiting = Vec::from_iter(object.group().map(|group| (group.part as usize, objects[0].2)));
            while let Some((number, transform)) = waiting.pop() {
                if seen.insert(number) {
                    let part = &self.ir.parts[number];
                    objects.extend(part.object().map(|object| (object, &self.origins.parts[number], transform)));
                    let members = part.members().iter().rev();
                    waiting.extend(members.map(|member| (member.part as usize, transform * member.transform)));
                }
            }
            found.extend(objects.into_iter().filter_map(|(object, origin, transform)| match &object.kind {
                Kind::Terrain(terrain) if !terrain.pins.is_empty() || !terrain.through.is_empty() => {
                    Some(Placed { owner, terrain, origin, transform })
                }
                _ => None,
            }));
        }
        found
    }

    /// For a scene with this syntax tree.
    pub(crate) fn handles(&self, tree: &Tree) -> Vec<Handles> {
        let (mut handles, mut seen) = (Vec::new(), HashSet::new());
        for Placed { terrain, origin, transform, .. } in self.controlled_terrains() {
            let axes =
                [transform.x_axis, transform.y_axis, transform.z_axis, transform.translation].map(DVec3::truncate);
            let Some((number, block)) = block_of(origin, terrain::KIND.name, tree) else { continue };
            // A terrain that stands on its edge has no plan.
            if axes[0].perp_dot(axes[1]) == 0.0 || !seen.insert(number) {
                continue;
            }
            let pins = Vec::from_iter(terrain.pins.iter().map(|pin| pin.to));
            let mut own =
                Bounds::of_many(terrain.initiator.points()).union(Bounds::of([&pins[..], &terrain.through].concat()));
            if let Initiator::Outline(shores) = &terrain.initiator {
                own = own.union(Bounds::of(shores.iter().flatten().map(|point| point.extend(0.0))));
            }
            let placed = own.transformed(&transform);
            let corners = [placed.low.with_z(own.low.z), placed.high.with_z(own.high.z)];
            let (midpoints, fixed) = pins.split_at(pins.len().saturating_sub(block.pins.len()));
            let lists =
                [(terrain::THROUGH.name, &terrain.through[..]), (terrain::MIDPOINTS.name, midpoints), (FIX, fixed)];
            for (property, points) in lists.into_iter().filter(|(_, points)| (1..=MOST_POINTS).contains(&points.len()))
            {
                let points = points.iter().map(|&at| ControlPoint { at, is_moved: false, is_raised: false }).collect();
                let list = PointList { terrain: number, property: property.to_string(), points };
                handles.push(Handles { list, axes, corners });
            }
        }
        handles
    }

    /// Those terrains alone, seen from straight above and lit as a map is.
    pub(crate) fn seen_from_above(&self, Plan { center, radius }: Plan) -> Self {
        let owners: HashSet<usize> = self.controlled_terrains().iter().map(|placed| placed.owner).collect();
        let (mut above, stage) = (self.clone(), &self.ir.stage);
        for (number, Object { hidden, .. }) in above.ir.objects.iter_mut().enumerate() {
            *hidden = !owners.contains(&number);
        }
        // With a right angle of view, half of the picture is as wide as the camera is far.
        let (from, at) = (Some(center.extend(radius)), Some(center.extend(0.0)));
        above.ir.stage = Stage {
            size: [PLAN_SIDE; 2],
            samples: 1,
            view: None,
            camera: Some(Camera { from, at, fov: Some(90.0), orthographic: true, ..Camera::default() }),
            ground: stage.ground.map(|ground| Ground { gloss: 0.0, waves: 0.0, clarity: 0.0, ..ground }),
            rendering: Rendering { renderer: Renderer::Raster, exposure: 0.0, tone: None, ..stage.rendering },
            lights: Vec::new(),
            sky: Vec::new(),
            daylight: false,
            ambient: None,
            haze: 0.0,
            motion: None,
            ..stage.clone()
        };
        (above.is_flat, above.animation, above.options.crop) = (false, None, None);
        above.draft(self.options.draft.unwrap_or(super::draft::Quality::Best))
    }
}

impl PointList {
    /// Writes each changed point where it is spelt out, which may be in a `let`. A list that is computed or loaded is
    /// replaced by its points.
    pub(super) fn write(&self, editor: &mut Editor) {
        let tree = editor.tree();
        let Some(block) = tree.blocks_of(terrain::KIND.name).nth(self.terrain) else { return };
        let items: Vec<&Expr> = match block.value(&self.property) {
            _ if self.property == FIX.as_str() => block.pins.iter().map(|pin| &pin.value).collect(),
            Some(value) => match &spelt_out(value, &tree).kind {
                ExprKind::List(items) => items.iter().collect(),
                _ => {
                    let points =
                        Vec::from_iter(self.points.iter().map(|point| words::exact_point(&point.at.to_array())));
                    return editor.replace(vec![(value.span, format!("[{}]", points.join(", ")))]);
                }
            },
            None => return,
        };
        if items.len() == self.points.len() {
            editor.replace(
                items.into_iter().zip(&self.points).flat_map(|(item, point)| point.edits(item, &tree)).collect(),
            );
        }
    }
}

impl ControlPoint {
    fn edits(self, item: &Expr, tree: &Tree) -> Vec<(Span, String)> {
        let (at, is_changed) = (self.at.to_array(), [self.is_moved, self.is_moved, self.is_raised]);
        match &spelt_out(item, tree).kind {
            ExprKind::Point(parts) if parts.len() == 3 || !self.is_raised => {
                let changed = (0..parts.len().min(3)).filter(|&axis| is_changed[axis]);
                changed.map(|axis| (parts[axis].span, words::exact_number(at[axis]))).collect()
            }
            _ if is_changed.contains(&true) => vec![(item.span, words::exact_point(&at))],
            _ => Vec::new(),
        }
    }
}

/// The expression, or if it only names a top-level `let`, that one's value.
fn spelt_out<'a>(mut expr: &'a Expr, tree: &'a Tree) -> &'a Expr {
    while let ExprKind::Name(name) = &expr.kind {
        let binds = |statement: &&Statement| match statement {
            Statement::Let(binding) => binding.name.text == name.text,
            Statement::For(each, _) => each.name.text == name.text,
            Statement::Define(define) => define.parameters.iter().flatten().any(|other| other.name.text == name.text),
            _ => false,
        };
        // A name that is bound twice may not mean the `let`. One that is further up cannot lead round in a circle.
        let is_meant =
            |value: &Expr| value.span.end <= name.span.start && tree.all_statements().filter(binds).count() == 1;
        match tree.lets().find(|binding| binding.name.text == name.text).filter(|binding| is_meant(&binding.value)) {
            Some(binding) => expr = &binding.value,
            None => break,
        }
    }
    expr
}
