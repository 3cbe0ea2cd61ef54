//! How an object's faces take the light.

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Finish {
    Lit(Optics),
    Unlit,
    /// Only its pen draws, and its faces hide what is behind them.
    Wire,
}

/// What a lit face does with light, beside giving it a colour. All but `emit` run from 0 to 1.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Optics {
    pub gloss: f64,
    pub metal: f64,
    /// Of what is not metal, the share that is glass.
    pub glass: f64,
    /// Of what is neither, the share of the light that is scattered to the other side.
    pub translucent: f64,
    /// The multiple of its colour that it shines with.
    pub emit: f64,
}

impl Optics {
    /// The index of refraction of glass, and of a glossy coat.
    pub const INDEX: f32 = 1.5;

    /// Whether it has no more than a colour and a gloss.
    pub fn is_paint(&self) -> bool {
        *self == Self { gloss: self.gloss, ..Self::default() }
    }

    /// The share of the face that light passes straight through.
    #[inline]
    pub fn clear_share(&self) -> f64 {
        self.glass * (1.0 - self.metal)
    }
}

impl Finish {
    /// A face that is not lit counts as matt.
    #[inline]
    pub fn optics(self) -> Optics {
        if let Self::Lit(optics) = self { optics } else { Optics::default() }
    }

    /// Equal for equal finishes, and fit to be hashed.
    pub fn key(self) -> (std::mem::Discriminant<Self>, [u64; 5]) {
        let Optics { gloss, metal, glass, translucent, emit } = self.optics();
        (std::mem::discriminant(&self), [gloss, metal, glass, translucent, emit].map(f64::to_bits))
    }
}
