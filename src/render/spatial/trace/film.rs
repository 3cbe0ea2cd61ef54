//! Sums the paths of a pixel, and turns the sums into its colour.

use glam::{Vec3, Vec3A, Vec4};

use crate::ir::Tone;
use crate::render::spatial::srgb;
use crate::render::spatial::tone::ToneMap;

/// A pixel's paths are summed in this many groups, whose spread shows how much noise is left. The spread of single paths
/// would overstate it, since they are placed to make up for each other.
const GROUPS: usize = 4;
/// Light is divided by albedo for denoising, so that is never less than this.
const LEAST_ALBEDO: f32 = 0.01;

/// What one path has gathered, or the mean of many.
#[derive(Clone, Copy)]
pub struct Sample {
    pub light: Vec3A,
    /// Light from the air in front of it, which has little noise.
    pub haze: Vec3A,
    /// Colours that are shown as they are stated, premultiplied; and the share of the pixel that they take.
    plain: Vec4,
    plain_share: f32,
    /// The share that shows the background, whose colour is worked out once for the pixel.
    pub background: f32,
    /// Lines, premultiplied. They are blended in sRGB, as in every other picture, or thin ones would look faint.
    pub ink: Vec4,
    /// Of the first surface, to guide the denoiser.
    pub albedo: Vec3A,
    pub normal: Vec3A,
    pub distance: f32,
}

impl Sample {
    pub const EMPTY: Self = Self {
        light: Vec3A::ZERO,
        haze: Vec3A::ZERO,
        plain: Vec4::ZERO,
        plain_share: 0.0,
        background: 0.0,
        ink: Vec4::ZERO,
        albedo: Vec3A::ZERO,
        normal: Vec3A::ZERO,
        distance: 0.0,
    };

    #[inline]
    pub fn describe(&mut self, albedo: Vec3A, normal: Vec3A, distance: f32) {
        (self.albedo, self.normal, self.distance) = (albedo, normal, distance);
    }

    /// Light that is brighter than `most` is cut down to that.
    #[inline]
    pub fn add_light(&mut self, light: Vec3A, most: f32) {
        let excess = light.max_element() / most;
        if light.is_finite() {
            self.light += if excess > 1.0 { light / excess } else { light };
        }
    }

    #[inline]
    pub fn add_plain(&mut self, premultiplied: Vec4, throughput: Vec3A) {
        self.plain += premultiplied * throughput.y;
        self.plain_share += throughput.y;
    }

    /// The colour as it is stored. `dither` is within half a level either way.
    pub fn developed(mut self, background: impl Fn() -> Vec4, tone_map: ToneMap, dither: f32) -> [u8; 4] {
        if self.background > 0.0 {
            self.add_plain(background(), Vec3A::splat(self.background));
        }
        let (light, share) = (Vec3::from(self.light + self.haze), (1.0 - self.plain_share - self.ink.w).max(0.0));
        // Light is tone-mapped by itself, so that an edge against the background stays smooth. What is brighter than
        // white spills over the rest of the pixel, as that of a light out of focus does.
        let white = if tone_map.tone == Some(Tone::Linear) { 1.0 } else { 8.0 };
        let spill =
            (light * tone_map.gain / white - share).clamp(Vec3::ZERO, Vec3::splat((1.0 - share - self.ink.w).max(0.0)));
        let lit = if share > 0.0 { tone_map.apply(light / share) * share } else { Vec3::ZERO };
        let color = self.plain + (lit + spill).extend(share + spill.max_element());
        let under = Vec3::from(srgb::encoded(color.truncate() / color.w.clamp(1e-9, 1.0))).extend(1.0) * color.w;
        let dither = if tone_map.tone == Some(Tone::Filmic) { dither * share / 255.0 } else { 0.0 };
        let color = under + self.ink;
        (color.truncate() / color.w.clamp(1e-9, 1.0) + dither).extend(color.w).to_array().map(crate::geometry::byte)
    }

    #[inline]
    pub fn divisor(&self) -> Vec3A {
        self.albedo + LEAST_ALBEDO
    }
}

#[derive(Clone, Copy)]
pub struct Pixel {
    pub mean: Sample,
    /// That of the mean of its light over its albedo.
    pub variance: f32,
}

/// The sums for one pixel. Its paths must be added in order, so that they round alike every time.
pub struct Sums {
    sum: Sample,
    /// Each group's light and divisor.
    groups: [[Vec3A; 2]; GROUPS],
    added: u32,
    paths: u32,
}

impl Sums {
    pub fn new(paths: u32) -> Self {
        Self { sum: Sample::EMPTY, groups: [[Vec3A::ZERO; 2]; GROUPS], added: 0, paths }
    }

    /// Returns the pixel once its last path has been added, and starts on the next.
    #[inline]
    pub fn add(&mut self, sample: &Sample) -> Option<Pixel> {
        let (sum, [light, divisor]) =
            (&mut self.sum, &mut self.groups[self.added as usize * GROUPS / self.paths as usize]);
        (*light, *divisor) = (*light + sample.light, *divisor + sample.divisor());
        (sum.light, sum.haze) = (sum.light + sample.light, sum.haze + sample.haze);
        (sum.plain, sum.plain_share) = (sum.plain + sample.plain, sum.plain_share + sample.plain_share);
        (sum.background, sum.ink) = (sum.background + sample.background, sum.ink + sample.ink);
        sum.describe(sum.albedo + sample.albedo, sum.normal + sample.normal, sum.distance + sample.distance);
        self.added += 1;
        (self.added == self.paths).then(|| std::mem::replace(self, Self::new(self.paths)).pixel())
    }

    fn pixel(self) -> Pixel {
        let (Sample { light, haze, plain, plain_share, background, ink, albedo, normal, distance }, count) =
            (self.sum, self.paths as f32);
        let [light, haze, albedo, normal] = [light, haze, albedo, normal].map(|sum| sum / count);
        let mean = Sample {
            light,
            haze,
            plain: plain / count,
            plain_share: plain_share / count,
            background: background / count,
            ink: ink / count,
            albedo,
            normal,
            distance: distance / count,
        };
        let overall = mean.light / mean.divisor();
        let deviations =
            self.groups.iter().filter(|[_, divisor]| divisor.x > 0.0).map(|[light, divisor]| light / divisor - overall);
        let (groups, squares) =
            deviations.fold((0.0, 0.0), |(groups, sum), deviation| (groups + 1.0, sum + deviation.length_squared()));
        // One path says nothing of its noise, which is then taken to be as large as its light.
        Pixel {
            mean,
            variance: if groups > 1.0 { squares / (groups * (groups - 1.0)) } else { overall.length_squared() },
        }
    }
}
