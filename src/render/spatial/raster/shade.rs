//! Deferred shading: from the multisample buffer to colours, a row of pixels at a time.
//!
//! The samples of a pixel that show one surface at about one depth are lit once, by the mean of their normals. So
//! multisampling smooths edges without lighting each pixel four times, and faces smaller than a pixel are averaged.

use glam::{DVec2, DVec3, Vec3, Vec4};

use super::ambient_occlusion::AmbientOcclusion;
use super::depth::{self, MultisampleBuffer};
use super::draw_list::{DrawKind, DrawList, Drawable};
use super::ground::GroundPlane;
use super::interior::{InteriorPixel, Interiors, TOGETHER};
use super::lighting::{Lighting, ShadingPoint};
use super::translucency::Fragments;
use crate::geometry::{Finish, SurfacePoint};
use crate::render::spatial::atmosphere::Atmosphere;
use crate::render::spatial::hit::{self, Hit};
use crate::render::spatial::srgb;

pub struct Shader<'a> {
    pub draw_list: &'a DrawList<'a>,
    pub samples: &'a MultisampleBuffer,
    pub fragments: Option<&'a Fragments>,
    pub lighting: &'a Lighting,
    pub ambient_occlusion: Option<&'a AmbientOcclusion>,
    pub atmosphere: &'a Atmosphere,
    pub ground_plane: Option<&'a GroundPlane>,
    /// Leaves the sky clear.
    pub is_cut_out: bool,
    /// Leaves all but this shape clear.
    pub only: Option<usize>,
    /// From this picture to the whole one at its own size: where its first row lies, and how much finer it is.
    pub top: f64,
    pub supersampling: f64,
}

/// The samples of one pixel that are lit together.
struct Group {
    column: usize,
    drawable: usize,
    /// How many samples it has.
    weight: f32,
    /// The place and the nearness of its first.
    seen: DVec3,
    position: DVec3,
    /// Its normal and its colour are sums.
    hit: Hit,
    /// The share of its light that the water above it lets through, if there is any.
    water_transmittance: Option<f32>,
}

impl Shader<'_> {
    /// Adds each pixel's premultiplied linear colour to `pixels`, `supersampling` of them to one.
    pub fn add_row(&self, row: usize, interiors: &mut Interiors, pixels: &mut [Vec4]) {
        let share = self.supersampling as usize;
        if share == 1 && self.fragments.is_none() {
            return self.add_opaque(row, interiors, pixels);
        }
        let mut own = vec![Vec4::ZERO; self.samples.width];
        self.add_opaque(row, interiors, &mut own);
        self.fragments.into_iter().for_each(|fragments| self.blend(fragments, row, &mut own));
        for (pixel, colors) in pixels.iter_mut().zip(own.chunks(share)) {
            colors.iter().for_each(|color| *pixel += *color);
        }
    }

    fn blend(&self, fragments: &Fragments, row: usize, pixels: &mut [Vec4]) {
        let view = &self.samples.view;
        fragments.blend(row, self.draw_list, pixels, |drawable, triangle, seen| {
            let (DrawKind::Faces(surface, mesh), position) = (drawable.kind, view.unproject(seen)) else {
                return Vec4::ZERO;
            };
            let hit = hit::on_face(surface, mesh, triangle, position, view.toward_eye(position));
            // The ambient occlusion is that of what lies behind.
            let point =
                ShadingPoint { sky_visibility: 1.0, ..self.shading_point(seen, position, hit.normal, hit.face_normal) };
            self.atmosphere.through_haze(
                self.lighting.shade(drawable.material.finish, hit.color.into(), &point),
                position,
                view,
            )
        });
    }

    /// Adds the colours of one row of the buffer, without translucent faces.
    fn add_opaque(&self, row: usize, interiors: &mut Interiors, pixels: &mut [Vec4]) {
        let (mut groups, mut grounds) = (Vec::with_capacity(self.samples.width), Vec::new());
        let plain = self.atmosphere.plain();
        for (column, color) in pixels.iter_mut().enumerate() {
            let (sky, ground) = if self.samples.pixel(column, row)[0] == [0; 4] && self.samples.ground.is_none() {
                (1.0, None)
            } else if let Some(pixel) = interiors.pixel(column, row, |drawable| self.shows(drawable)) {
                let InteriorPixel { drawable, seen, position, hit } = pixel;
                groups.push(Group { column, drawable, weight: 4.0, seen, position, hit, water_transmittance: None });
                continue;
            } else {
                self.gather(column, row, &mut groups)
            };
            if sky > 0.0 && !self.is_cut_out {
                *color += plain.unwrap_or_else(|| {
                    self.atmosphere.behind(self.in_whole(DVec2::new(column as f64, row as f64) + 0.5))
                }) * sky;
            }
            grounds.extend(ground.filter(|_| self.only.is_none()).map(|(seen, weight)| (column, seen, weight)));
        }
        self.apply_fields(&mut groups);
        // For each column, the light from under the water, and how much of the ground's own that replaces.
        let mut bottoms = vec![Vec4::ZERO; if grounds.is_empty() { 0 } else { self.samples.width }];
        for group in &groups {
            let (light, weight) = (self.lit(group), group.weight / 4.0);
            match group.water_transmittance {
                Some(clear) => bottoms
                    .get_mut(group.column)
                    .into_iter()
                    .for_each(|bottom| *bottom += light.extend(1.0) * clear * weight),
                None => {
                    pixels[group.column] +=
                        self.atmosphere.through_haze(light, group.position, &self.samples.view) * weight
                }
            }
        }
        for (column, seen, weight) in grounds {
            pixels[column] += self.ground(seen, bottoms[column] / weight) * weight;
        }
    }

    fn in_whole(&self, place: DVec2) -> DVec2 {
        (place + DVec2::Y * self.top) / self.supersampling
    }

    #[inline]
    fn shows(&self, drawable: &Drawable) -> bool {
        drawable.material.finish != Finish::Wire && self.only.is_none_or(|only| only == drawable.shape)
    }

    /// Sorts a pixel's samples into groups, and adds those. Returns the share of the pixel that shows the sky, and a
    /// sample of the ground with its share.
    #[inline(never)]
    fn gather(&self, column: usize, row: usize, groups: &mut Vec<Group>) -> (f32, Option<(DVec3, f32)>) {
        let (samples, view, first) = (self.samples, &self.samples.view, groups.len());
        let (mut sky, mut ground, mut last) = (0.0, None::<(DVec3, f32)>, None::<(u32, Hit)>);
        for sample in 0..4 {
            let ((nearness, id), place) = (samples.at(column, row, sample), depth::place(column, row, sample));
            let (level, seen) = (samples.ground_at(place), place.extend(nearness.into()));
            let mut water_transmittance = None;
            // The ground is in front. What lies under it still shows if the water is clear, and fades with depth.
            if level > nearness {
                ground.get_or_insert((place.extend(level.into()), 0.0)).1 += 0.25;
                let clarity = self.ground_plane.map_or(0.0, |ground_plane| ground_plane.ground.clarity);
                let depth = || (self.draw_list.ground.unwrap_or(0.0) - view.unproject(seen).z).abs() / clarity;
                if !(clarity > 0.0 && nearness.is_finite() && depth() < 7.0) {
                    continue;
                }
                water_transmittance = Some(0.85 * libm::exp2f(-depth() as f32));
            } else if nearness == f32::NEG_INFINITY {
                sky += 0.25;
                continue;
            }
            let number = self.draw_list.drawable(id);
            let drawable = &self.draw_list.drawables[number];
            if !self.shows(drawable) {
                sky += if water_transmittance.is_none() { 0.25 } else { 0.0 };
                continue;
            }
            // A colour that can jump within a pixel must be evaluated at every sample.
            let shares = !drawable.material.has_edges();
            let is_near = |group: &&mut Group| {
                let gap = view.nearer_by(seen.z, TOGETHER) - seen.z;
                shares
                    && group.drawable == number
                    && (group.seen.z - seen.z).abs() < gap
                    && group.water_transmittance.is_some() == water_transmittance.is_some()
            };
            let group = groups[first..].iter_mut().find(is_near);
            let hit = match (last.filter(|&(other, _)| other == id && group.is_some()), drawable.kind) {
                (Some((_, hit)), _) => hit,
                (None, DrawKind::Faces(surface, mesh)) => {
                    let position = view.unproject(seen);
                    hit::on_face(surface, mesh, id - drawable.first_id, position, view.toward_eye(position))
                }
                (None, kind) => {
                    let normal = match (kind, &group) {
                        (DrawKind::Splats(_, spacing), None) => {
                            super::splats::normal_from_depths(samples, seen, spacing)
                        }
                        _ => Vec3::ZERO,
                    };
                    Hit {
                        normal,
                        face_normal: normal,
                        color: drawable.color(id - drawable.first_id).into(),
                        own_position: view.unproject(seen),
                    }
                }
            };
            last = Some((id, hit));
            match group {
                Some(group) => {
                    group.weight += 1.0;
                    group.hit.normal += hit.normal;
                    group.hit.color += hit.color;
                }
                None => groups.push(Group {
                    column,
                    drawable: number,
                    weight: 1.0,
                    seen,
                    position: view.unproject(seen),
                    hit,
                    water_transmittance,
                }),
            }
        }
        for group in &mut groups[first..] {
            group.hit.normal = group.hit.normal.normalize_or(group.hit.face_normal);
            group.hit.color /= group.weight;
        }
        (sky, ground)
    }

    /// Colours that are formulas are worked out in batches, one for each surface.
    fn apply_fields(&self, groups: &mut [Group]) {
        let mut painted: Vec<&mut Group> = groups
            .iter_mut()
            .filter(|group| self.draw_list.drawables[group.drawable].material.field.is_some())
            .collect();
        painted.sort_by_key(|group| group.drawable);
        for batch in painted.chunk_by_mut(|a, b| a.drawable == b.drawable) {
            let point = |Group { hit, .. }: &Group| SurfacePoint {
                position: hit.own_position,
                normal: hit.normal.as_dvec3(),
                color: hit.color.into(),
            };
            let colors = self.draw_list.drawables[batch[0].drawable]
                .material
                .colors_at(&batch.iter().map(|group| point(group)).collect::<Vec<_>>());
            batch.iter_mut().zip(colors).for_each(|(group, color)| group.hit.color = color.into());
        }
    }

    #[inline(always)]
    fn shading_point(&self, seen: DVec3, position: DVec3, normal: Vec3, face_normal: Vec3) -> ShadingPoint {
        let view = &self.samples.view;
        let sky_visibility = self
            .ambient_occlusion
            .map_or(1.0, |ambient_occlusion| ambient_occlusion.at(seen.truncate(), view.depth(seen.z)));
        ShadingPoint {
            position,
            normal,
            face_normal,
            to_eye: view.toward_eye(position).normalize_or(DVec3::Z).as_vec3(),
            sky_visibility,
        }
    }

    #[inline]
    fn lit(&self, group: &Group) -> Vec3 {
        let (drawable, hit) = (&self.draw_list.drawables[group.drawable], &group.hit);
        if drawable.material.finish == Finish::Unlit {
            return srgb::linear(hit.color.into());
        }
        // A point is drawn as a square, and must be clear of its neighbours' squares not to be shaded by them.
        let lift = if let DrawKind::Splats(_, spacing) = drawable.kind {
            2.2 * spacing * hit.normal.as_dvec3()
        } else {
            DVec3::ZERO
        };
        self.lighting.shade(
            drawable.material.finish,
            hit.color.into(),
            &self.shading_point(group.seen, group.position + lift, hit.normal, hit.face_normal),
        )
    }

    /// The ground's colour at a sample. `bottom` is what shows through from below, premultiplied.
    fn ground(&self, seen: DVec3, bottom: Vec4) -> Vec4 {
        let (view, Some(ground_plane)) = (&self.samples.view, self.ground_plane) else { return Vec4::ZERO };
        let position = view.unproject(seen).with_z(self.draw_list.ground.unwrap_or(0.0));
        let up = Vec3::Z * view.toward_eye(position).z.signum() as f32;
        let side = |step: DVec2| {
            let place = seen.truncate() + step;
            (view.unproject(place.extend(self.samples.ground_at(place).into())) - position).truncate()
        };
        let sides = if ground_plane.ground.waves > 0.0 { DVec2::AXES.map(side) } else { DVec2::AXES };
        let focal = if view.near.is_some() { view.scale.x } else { view.pixels.x } / self.supersampling;
        let shading = ground_plane.shade(
            self.shading_point(seen, position, up, up),
            sides,
            self.in_whole(seen.truncate()),
            focal,
            self.lighting,
            self.atmosphere,
        );
        let light = (shading.diffuse * (1.0 - bottom.w) + bottom.truncate()) * shading.transmittance + shading.specular;
        self.atmosphere.through_haze(self.atmosphere.tone_map.apply(light), position, view)
    }
}
