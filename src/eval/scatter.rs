//! Instances of one object, placed at random on a terrain.
//!
//! Sites come from rejection sampling: points are drawn over the surface, faces weighted by area, and kept where the
//! condition holds. The result is a list of transforms for each version of the prototype.
//!
//! Sites are chosen on a mesh whose detail does not depend on the output, so a picture and a model agree on them.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};
use rayon::prelude::*;

use super::ground::{self, Ground, named};
use super::paint::{self, ColorScale};
use super::{Contents, Context, Culprit, Estimate, Evaluate, Failure, Outcome, Request, SizeHint, SizeLimit, terrain};
use crate::diagnostic::{Code, Fault, PropertyName, words};
use crate::geometry::{Bounds, Content, Face, Mesh, Node, Representation, SurfacePoint, pick};
use crate::ir::{self, Displace, Kind, Object, Scatter};
use crate::random::Key;
use crate::schema::scatter::{COUNT, SIZES, WHERE};

/// The points that are tried at once, and the fewest that are tried before giving up.
const BATCH: u64 = 1 << 12;
const MIN_ATTEMPTS: u64 = 2_000_000;
/// For a first look, only the instances that fit within this many faces are kept.
const ROUGH_FACES: f64 = 250_000.0;

impl Evaluate for Scatter {
    fn offers(&self, representation: Representation, contents: Contents) -> bool {
        let of_object =
            || named(contents.objects, &self.of).is_some_and(|(_, of)| super::offers(of, representation, contents));
        let of_part = |&part: &u32| contents.surveys[part as usize].offers(representation);
        representation != Representation::Heights && (self.versions.iter().any(of_part) || of_object())
    }

    fn size_property(&self) -> PropertyName {
        COUNT.name
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::Unit("segments and faces")
    }

    fn estimate(&self, _: &Object, context: Context) -> Estimate {
        let of_parts = self.versions.iter().map(|&part| context.contents.surveys[part as usize].count);
        let of_object = || {
            named(context.contents.objects, &self.of)
                .map(|(number, of)| super::reuse::estimate(Culprit::Object(number), of, context.alone()).count)
        };
        let each = mean(of_parts).or_else(of_object).unwrap_or(0.0);
        require_room(each, self, context.limit).map_or_else(Estimate::refused, Estimate::of)
    }

    fn evaluate(&self, object: &Object, context: Context) -> Outcome {
        let prototypes = prototypes(self, context)?;
        let Some(ground) = Ground::of(object, context) else {
            return Ok(Node::group(DAffine3::IDENTITY, Vec::new()).into());
        };
        let (on, land) = (&ground.object, ground.terrain);
        if context.wants(Representation::Word) {
            return Ok(Node::group(DAffine3::IDENTITY, prototypes).into());
        }
        let mut instances = vec![Vec::new(); prototypes.len()];
        if let Some(each) = mean(prototypes.iter().map(|prototype| prototype.size() as f64)).filter(|_| self.count > 0)
        {
            require_room(each, self, context.limit)?;
            let key = || (on.clone(), self.condition.clone());
            let surface =
                context.shared(key, || terrain::scatter_surface(on, land, &self.condition, context).map(Arc::new));
            let (mesh, color_scale) = &*surface.map_err(|fault| ground.blamed(fault))?;
            let key = || (on.clone(), object.clone());
            let mut sites = context.shared(key, || sites(object, self, on, mesh, color_scale))?;
            if context.detail().is_rough {
                sites.truncate((ROUGH_FACES / each).ceil() as usize);
            }
            // This request may have the terrain at another level of detail, and the instances must stand on that.
            if let Some(drawn) = ground.drawn.filter(|drawn| drawn.vertex_count() != mesh.points.len()) {
                let mut places: Vec<DVec3> = sites.iter().map(|(_, site)| site.position).collect();
                ground::drop_onto(&mut places, drawn.clone().transformed(&on.placement.transform()).whole());
                sites.iter_mut().zip(places).for_each(|((_, site), place)| site.position = place);
            }
            for (key, site) in &sites {
                let version = key.with(6).bits() % prototypes.len() as u64;
                instances[version as usize].push(instance(object, self, land.displace, *key, site));
            }
            let reach =
                instances.iter().flatten().flat_map(|each| [each.translation, each.x_axis, each.y_axis, each.z_axis]);
            super::require_in_range(Bounds::of(reach), SIZES, "use a smaller `scale`")?;
        }
        let instanced = |(prototype, instances)| Node {
            transform: DAffine3::IDENTITY,
            content: Content::Instances(Arc::new(prototype), instances),
        };
        Ok(Node::group(DAffine3::IDENTITY, prototypes.into_iter().zip(instances).map(instanced).collect()).into())
    }
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> Option<f64> {
    let count = values.len() as f64;
    values.reduce(|a, b| a + b).map(|sum| sum / count)
}

/// Each version of what is copied.
fn prototypes(scatter: &Scatter, context: Context) -> Result<Vec<Node>, Box<Failure>> {
    let Some((number, of)) = named(context.contents.objects, &scatter.of).filter(|_| scatter.versions.is_empty())
    else {
        let content = |&part: &u32| Content::Part(part, context.library.0[part as usize].size);
        return Ok(scatter
            .versions
            .iter()
            .map(|part| Node { transform: DAffine3::IDENTITY, content: content(part) })
            .collect());
    };
    let request = Request { detail: context.request.instance_detail, ..*context.request };
    let prototype =
        super::reuse::evaluate(Culprit::Object(number), of, Context { request: &request, ..context.alone() });
    Ok(vec![prototype.map_err(|failure| Failure { culprit: Some(Culprit::Object(number)), ..*failure })?.node])
}

/// The size of all the instances together, if that fits the limit.
fn require_room(each: f64, scatter: &Scatter, limit: SizeLimit) -> Result<f64, Fault> {
    let all = each * f64::from(scatter.count);
    let most = (limit.left() / each).floor();
    let copied = if scatter.of.is_empty() { "what it copies".into() } else { words::quote(&scatter.of) };
    let remedy = format!("`count: {most}` is the most that fits, unless {copied} has less detail");
    if all <= limit.left() {
        Ok(all)
    } else {
        Err(limit.refusal(COUNT, &format!("{} segments and faces", words::count(all)), &remedy).fix(Some(most)))
    }
}

/// The scatter's own placement acts on each instance, before it is sized and turned at random and stood on its site.
fn instance(object: &Object, scatter: &Scatter, displace: Displace, key: Key, site: &SurfacePoint) -> DAffine3 {
    let size = scatter.sizes[0] + (scatter.sizes[1] - scatter.sizes[0]) * key.with(3).uniform();
    let up = if displace == Displace::Normal { site.normal } else { DVec3::Z };
    let across = up.any_orthonormal_vector();
    let turn = DMat3::from_cols(across, up.cross(across), up) * ir::rotation(DVec3::Z * 360.0 * key.with(4).uniform());
    DAffine3::from_mat3_translation(turn * size, site.position) * object.placement.transform()
}

/// The first `count` points of an endless random sequence at which the condition holds. So a greater count only adds
/// instances, and moves none.
fn sites(
    object: &Object,
    scatter: &Scatter,
    on: &Object,
    mesh: &Mesh,
    color_scale: &ColorScale,
) -> Result<Vec<(Key, SurfacePoint)>, Fault> {
    let areas = mesh.faces.iter().scan(0.0, |sum, face| {
        *sum += face.normal(&mesh.points).length();
        Some(*sum)
    });
    let areas: Vec<f64> = areas.collect();
    // Two scatters with one seed must not stand in the same places.
    let root = Key::new(object.seed).with_name(&object.name);
    let up = matches!(&on.kind, Kind::Terrain(land) if land.displace == Displace::Vertical)
        .then(|| on.placement.transform().z_axis);
    let place = |key: Key| {
        let index =
            areas.partition_point(|&area| area < key.with(0).uniform() * areas[areas.len() - 1]).min(areas.len() - 1);
        let face = mesh.faces[index];
        let [a, b, c] = pick(&mesh.points, face.half(half_for(key, face, mesh, up)));
        // The square root makes the point uniform over the triangle.
        let (far, side) = (key.with(1).uniform().sqrt(), key.with(2).uniform());
        SurfacePoint {
            position: a.lerp(b.lerp(c, side), far),
            normal: face.normal(&mesh.points).normalize_or(DVec3::Z),
            color: [0.0; 3],
        }
    };
    let (count, mut sites) = (scatter.count as usize, Vec::new());
    for first in (0..MIN_ATTEMPTS.max(50 * u64::from(scatter.count))).step_by(BATCH as usize) {
        let keys: Vec<Key> = (first..first + BATCH).map(|index| root.with(index)).collect();
        let places: Vec<SurfacePoint> = keys.par_iter().with_min_len(512).map(|&key| place(key)).collect();
        let holds = paint::holds(&scatter.condition, color_scale, on, &places);
        sites.extend(
            keys.into_iter()
                .zip(places)
                .zip(holds)
                .filter(|(_, holds)| *holds)
                .map(|(site, _)| site)
                .take(count - sites.len()),
        );
        if sites.len() == count {
            return Ok(sites);
        }
        if sites.is_empty() && first > MIN_ATTEMPTS {
            break;
        }
    }
    let own = Bounds::of(mesh.points.iter().map(|&point| on.placement.transform().inverse().transform_point3(point)));
    let message = format!(
        "this holds {} on {}",
        if sites.is_empty() { "nowhere" } else { "in too few places" },
        words::quote(&on.name)
    );
    let help = format!(
        "its `height` runs from {} to {}, before it is placed",
        words::number(own.low.z),
        words::number(own.high.z)
    );
    Err(Fault::error(Code::Range, WHERE, message, help))
}

/// One of a face's triangles, each as often as its area seen along `up`, or else along the face's normal.
///
/// A fair coin chooses, and the smaller triangle hands a share of its choices to the larger. So on a parallelogram, the
/// coin alone decides, which released scenes rely on.
fn half_for(key: Key, face: Face, mesh: &Mesh, up: Option<DVec3>) -> usize {
    if !face.is_quad() {
        return 0;
    }
    let (half, normal) = ((key.bits() & 1) as usize, face.normal(&mesh.points));
    let ([a, b, c], up) = (pick(&mesh.points, face.half(half)), up.unwrap_or(normal));
    let share = (b - a).cross(c - a).dot(up) / normal.dot(up);
    if key.with(5).uniform() > 2.0 * share + 1e-9 { 1 - half } else { half }
}
