//! One path of light: where it is going, what it carries, and what it has gathered.
//!
//! Russian roulette ends the paths that carry little, and those that are left carry the more for it.

use glam::Vec3A;

use super::bvh::Ray;
use super::film::Sample;
use super::interaction::Interaction;
use super::sampler::Sampler;

/// The most faces that a path goes straight through, one after another.
const MOST_PASSES: u32 = 1000;
/// The least probability at Russian roulette. A path that survived a smaller one would show as a speck.
const LEAST_PROBABILITY: f32 = 0.3;
/// As multiples of white, the most light that a path may gather at once, and the brightest that a lit surface may be to
/// one that has been scattered. More would show as a speck too.
const BRIGHTEST: f32 = 40.0;
const BRIGHTEST_SCATTERED: f32 = 8.0;

/// How the camera sees what a path meets next.
#[derive(Clone, Copy, PartialEq)]
pub enum Sight {
    Direct,
    /// In mirrors, or through glass.
    Specular,
    Scattered,
}

pub struct Path<'a> {
    /// Its place in its batch, and that of the first of the paths that it is traced together with.
    pub number: usize,
    pub bundle: usize,
    pub ray: Ray,
    pub throughput: Vec3A,
    pub sight: Sight,
    pub sample: Sample,
    pub sampler: Sampler<'a>,
    /// A random number for its next turn at Russian roulette.
    pub luck: f32,
    /// Another for the next face that is not opaque, if it has just gone through one.
    pub layer_luck: Option<f32>,
    /// Where it last aimed at the lights, and the density of the direction that it took from there.
    pub aimed_from: Option<(Vec3A, f32)>,
    /// How far it has come, and how much of that its haze has been added for.
    pub travelled: f32,
    pub hazed: f32,
    pub bounces: u32,
    pub turns: u32,
    pub passes: u32,
    /// The bodies of glass that it is within, and what they absorb in a unit of length.
    pub glass_depth: u32,
    pub absorption: Vec3A,
}

impl<'a> Path<'a> {
    /// A path from the camera, whose ray has `travelled` when it starts.
    #[inline]
    pub fn new([number, bundle]: [usize; 2], ray: Ray, travelled: f32, sampler: Sampler<'a>) -> Self {
        Self {
            number,
            bundle,
            luck: 0.0,
            layer_luck: None,
            ray,
            throughput: Vec3A::ONE,
            sight: Sight::Direct,
            sample: Sample::EMPTY,
            sampler,
            aimed_from: None,
            travelled,
            hazed: 0.0,
            bounces: 0,
            turns: 0,
            passes: 0,
            glass_depth: 0,
            absorption: Vec3A::ZERO,
        }
    }

    /// Adds light that arrives along its ray.
    #[inline]
    pub fn gather(&mut self, light: Vec3A, gain: f32) {
        let most = if self.sight == Sight::Direct { f32::INFINITY } else { BRIGHTEST / gain };
        self.sample.add_light(light * self.throughput, most);
    }

    /// The most light that it may gather from a surface or a cloud, at this exposure.
    #[inline]
    pub fn brightest(&self, gain: f32) -> f32 {
        match self.sight {
            Sight::Direct => f32::INFINITY,
            Sight::Specular => BRIGHTEST / gain,
            Sight::Scattered => BRIGHTEST_SCATTERED * self.throughput.max_element() / gain,
        }
    }

    /// Russian roulette before a ray is traced. Noise matters less in a path that is bright already, so its probability is
    /// the share of its light that it may yet gather.
    #[inline]
    pub fn is_worth_a_ray(&mut self, typical_light: f32) -> bool {
        let expected = self.throughput.max_element() * typical_light;
        // Glass turns a path many times for one bounce, and one that survived them all would be a speck.
        let is_in_glass = self.glass_depth > 0 || self.aimed_from.is_none();
        let probability = expected / (expected + self.sample.light.max_element() + 1e-30);
        self.passes > 0 || is_in_glass || self.survives(probability.max(LEAST_PROBABILITY))
    }

    /// Russian roulette before a surface is shaded, by the share of light that it carries.
    #[inline]
    pub fn is_worth_shading(&mut self) -> bool {
        self.survives(self.throughput.max_element().max(LEAST_PROBABILITY))
    }

    #[inline]
    fn survives(&mut self, probability: f32) -> bool {
        if self.sight != Sight::Scattered || probability >= 1.0 {
            return true;
        }
        // What is left of the number serves again, until the path turns.
        (self.throughput, self.luck) = (self.throughput / probability, self.luck / probability);
        self.luck < 1.0
    }

    #[inline]
    pub fn pass_through(&mut self, met: &Interaction) -> bool {
        self.ray.origin = met.position - met.face_normal * met.clearance;
        self.passes += 1;
        self.passes < MOST_PASSES
    }
}
