//! The stage: the page, the camera, the lights and the ground.
//!
//! It says how the objects are seen. Evaluation never reads it, and gets only the level of detail that follows from it.

use glam::{DVec2, DVec3};

use super::{Color, Motion};

#[derive(Debug, Clone, PartialEq)]
pub struct Stage {
    /// Width and height in pixels.
    pub size: [u32; 2],
    pub background: Color,
    /// A share of the shorter side.
    pub margin: f64,
    /// The lower and upper corners of the part of a flat scene that is shown.
    pub view: Option<[DVec2; 2]>,
    /// The width and height of a vector picture in millimetres.
    pub page: Option<DVec2>,
    /// The width of a plotter's pen in millimetres.
    pub pen: f64,
    /// From the bottom up. With none, the background is the sky.
    pub sky: Vec<Color>,
    /// The sky is a physical one instead, and the first light is its sun.
    pub daylight: bool,
    /// The strength of the light from the sky. Without it, the renderer chooses.
    pub ambient: Option<f64>,
    /// The share of light that is lost between the camera and what it looks at.
    pub haze: f64,
    pub ground: Option<Ground>,
    /// The supersampling factor along each axis.
    pub samples: u32,
    /// Each pixel of an `escape` is the colour at its centre, with no smoothing of edges or filaments.
    pub is_point_sampled: bool,
    pub camera: Option<Camera>,
    /// With none, the renderer supplies its own.
    pub lights: Vec<Light>,
    pub rendering: Rendering,
    /// Only a frame of an animation has one.
    pub motion: Option<Motion>,
}

/// How a scene in space becomes pixels.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rendering {
    pub renderer: Renderer,
    /// For the path tracer: the paths in each pixel, and the indirect bounces in each path.
    pub paths: u32,
    pub bounces: u32,
    pub denoise: bool,
    /// In stops.
    pub exposure: f64,
    /// Without it, the renderer chooses.
    pub tone: Option<Tone>,
}

/// What draws a scene in space.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Renderer {
    /// The rasteriser, which is quick.
    Raster,
    /// The path tracer.
    Traced,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Tone {
    Filmic,
    /// Light is only clipped.
    Linear,
}

impl Stage {
    /// 96 to the inch, as in CSS.
    pub const PIXELS_IN_A_MILLIMETRE: f64 = 96.0 / 25.4;

    pub fn is_traced(&self) -> bool {
        self.rendering.renderer == Renderer::Traced
    }

    /// Whether the page, the camera or the ground is fitted to the objects.
    pub fn is_fitted(&self, is_flat: bool) -> bool {
        let is_stated =
            |camera: Camera| camera.from.and(camera.at).is_some() && (!camera.orthographic || camera.fov.is_some());
        match is_flat {
            true => self.view.is_none(),
            false => !self.camera.is_some_and(is_stated) || self.ground.is_some_and(|ground| ground.height.is_none()),
        }
    }

    pub fn has_sky(&self) -> bool {
        self.daylight || !self.sky.is_empty()
    }

    /// Whether a picture may have pixels that are not opaque.
    pub fn is_translucent(&self) -> bool {
        self.background[3] < 1.0 || self.sky.iter().any(|color| color[3] < 1.0)
    }

    pub fn pixels(&self) -> DVec2 {
        DVec2::new(self.size[0].into(), self.size[1].into())
    }

    /// The pixels left inside the margin.
    pub fn inner_size(&self) -> DVec2 {
        self.pixels() - 2.0 * self.margin * self.pixels().min_element()
    }
}

/// Whatever is left out is fitted to the scene.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Camera {
    pub view: Option<View>,
    pub from: Option<DVec3>,
    pub at: Option<DVec3>,
    /// Vertical, in degrees.
    pub fov: Option<f64>,
    pub orthographic: bool,
    /// The diameter of the lens.
    pub aperture: f64,
    /// The distance that is sharp.
    pub focus: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum View {
    Top,
    Front,
    Side,
}

/// A sun, whose rays are parallel, or a lamp.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Light {
    /// The direction toward a sun, or the place of a lamp.
    pub from: DVec3,
    pub is_lamp: bool,
    /// Its width in degrees, which for a lamp is as seen from a distance of 1.
    pub size: f64,
    pub color: Color,
    pub intensity: f64,
    pub shadows: bool,
    pub glow: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ground {
    /// Without it, that of the scene's lowest point.
    pub height: Option<f64>,
    pub color: Color,
    pub gloss: f64,
    pub waves: f64,
    pub clarity: f64,
}

impl Camera {
    pub const USUAL_FOV: f64 = 35.0;

    /// The focal length in pixels, for a picture of this size.
    pub fn focal(&self, pixels: DVec2) -> f64 {
        pixels.y / 2.0 / libm::tan(self.fov.unwrap_or(Self::USUAL_FOV).to_radians() / 2.0)
    }
}
