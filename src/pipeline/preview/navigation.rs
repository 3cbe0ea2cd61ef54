//! Where a picture is seen from, in the terms in which the page moves it and writes it back.

use glam::{DAffine3, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::block_of;
use crate::diagnostic::words;
use crate::geometry::Item;
use crate::ir::{Camera, Decimal, Kind};
use crate::pipeline::{Output, Scene};
use crate::render::{flat, spatial};
use crate::schema::escape;
use crate::schema::stage::{camera, scene};
use crate::syntax::{Editor, Tree};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Navigation {
    /// A scene in space. `fov` is written only for an orthographic camera, whose scale it sets.
    Orbit { from: DVec3, at: DVec3, fov: f64, is_orthographic: bool },
    /// A flat scene. The centre is decimal text, since a deep zoom has more digits than a number holds. `decades` is
    /// the decimal logarithm of half the picture's shorter side, and `angle` the direction of its x axis in degrees.
    Plane { center: [String; 2], decades: f64, angle: f64, window: Window },
}

/// What frames a flat scene.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Window {
    /// The scene's `view`. Its sides are as these are to each other, the shorter being 1.
    View { sides: DVec2 },
    /// The `center` and `radius` of the `escape` with this number, which fills this share of the picture.
    Escape { number: usize, share: f64 },
}

impl Output<'_> {
    /// For a picture of a scene with this syntax tree. Nothing if its text cannot state another view.
    pub(crate) fn navigation(&self, tree: &Tree) -> Option<Navigation> {
        let (scene, items) = self.parts();
        if tree.statements.is_empty() || scene.options.crop.is_some() {
            return None;
        }
        if scene.is_flat {
            return Some(scene.plane(items, tree));
        }
        let Camera { from, at, fov, orthographic, .. } = spatial::settled(items, &scene.ir.stage).camera?;
        let fov = fov.unwrap_or(Camera::USUAL_FOV);
        Some(Navigation::Orbit { from: from?, at: at?, fov, is_orthographic: orthographic })
    }
}

impl Scene {
    fn plane(&self, items: &[Item], tree: &Tree) -> Navigation {
        let (stage, page) = (&self.ir.stage, flat::Page::fitted(items, &self.ir.stage));
        let shorter = page.pixels.min_element();
        let (center, decades) =
            (page.centre.to_array().map(|part| format!("{part:e}")), libm::log10(shorter / 2.0 / page.scale));
        // An `escape` that is the whole picture is moved by its own properties, so that it has no edge.
        let of_escape = || {
            let [number] = self.ir.drawn()[..] else { return None };
            let object = &self.ir.objects[number];
            let Kind::Escape(picture) = &object.kind else { return None };
            let is_whole_picture = stage.view.is_none() && object.placement.transform() == DAffine3::IDENTITY;
            let (number, _) =
                block_of(&self.origins.objects[number], escape::KIND.name, tree).filter(|_| is_whole_picture)?;
            let has_margin =
                self.origins.stage.iter().any(|origin| origin.properties.contains_key(&scene::MARGIN.name));
            let window = Window::Escape { number, share: if has_margin { 1.0 - 2.0 * stage.margin } else { 1.0 } };
            Some(match &picture.zoom {
                Some(zoom) => Navigation::Plane {
                    center: zoom.center.clone(),
                    decades: zoom.decades() + decades,
                    angle: zoom.angle,
                    window,
                },
                None => Navigation::Plane { center: center.clone(), decades, angle: 0.0, window },
            })
        };
        let window = Window::View { sides: page.pixels / shorter };
        of_escape().unwrap_or(Navigation::Plane { center, decades, angle: 0.0, window })
    }
}

impl Navigation {
    /// Makes the scene's text state this view.
    pub(super) fn write(&self, editor: &mut Editor) {
        match self {
            &Self::Orbit { from, at, fov, is_orthographic } => {
                let block = (camera::KIND.name, 0);
                editor.require_block(block.0);
                let mut set = |name, alternative, value: &str| editor.set(block, name, alternative, value);
                set(
                    camera::FROM.name.as_str(),
                    Some(camera::VIEW.name.as_str()),
                    &words::exact_point(&from.to_array()),
                );
                set(camera::AT.name.as_str(), None, &words::exact_point(&at.to_array()));
                if is_orthographic {
                    set(camera::FOV.name.as_str(), None, &words::exact_number(fov));
                    set(camera::PROJECTION.name.as_str(), None, "orthographic");
                }
            }
            Self::Plane { center, decades, window, .. } => {
                let [Some(x), Some(y)] = center.each_ref().map(|part| Decimal::parse(part)) else { return };
                match *window {
                    Window::View { sides } => {
                        let (middle, half) = (DVec2::new(x.rounded(), y.rounded()), sides * libm::exp10(*decades));
                        // The corners keep four digits more than it takes to tell them apart.
                        let places = (4.0 - decades).clamp(0.0, 300.0) as usize;
                        let rounded = |part: f64| format!("{part:.places$}").parse().unwrap_or(part);
                        let [low, high] = [middle - half, middle + half]
                            .map(|corner| words::exact_point(&corner.to_array().map(rounded)));
                        editor.require_block(scene::KIND.name);
                        editor.set((scene::KIND.name, 0), scene::VIEW.name.as_str(), None, &format!("[{low}, {high}]"));
                    }
                    Window::Escape { number, share } => {
                        let (block, [real, imaginary]) = ((escape::KIND.name, number), center);
                        let (sign, imaginary) =
                            (if y.is_negative { '-' } else { '+' }, imaginary.trim_start_matches(['+', '-']));
                        let center = format!("\"{real} {sign} {imaginary}i\"");
                        editor.set(block, escape::CENTER.name.as_str(), Some(escape::REGION.name.as_str()), &center);
                        editor.set(block, escape::RADIUS.name.as_str(), None, &radius(decades + libm::log10(share)));
                    }
                }
            }
        }
    }
}

/// Ten to this power, as text where it is too small for a number.
fn radius(decades: f64) -> String {
    if decades > -300.0 {
        return words::number(libm::exp10(decades));
    }
    format!("\"{}e{}\"", words::number(libm::exp10(decades - decades.floor())), decades.floor())
}
