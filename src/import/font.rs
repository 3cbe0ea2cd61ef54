//! Sets a line of text in a TrueType or OpenType font, as polygons.
//!
//! rustybuzz shapes it, so it has the font's kerning, ligatures and marks. The line runs in one direction, which its
//! first letter decides.

use glam::DVec2;
use rustybuzz::ttf_parser::{GlyphId, OutlineBuilder};
use rustybuzz::{Face, UnicodeBuffer};

/// As a share of a capital's height, the most that a polygon strays from its curve.
const TOLERANCE: f64 = 2e-4;
/// The most pieces in one curve.
const MOST_PIECES: f64 = 64.0;

/// In units of a capital's height, from the left end of the baseline.
pub struct Typeset {
    pub outlines: Vec<Vec<DVec2>>,
    pub advance: f64,
    /// The first character that the font lacks.
    pub missing: Option<char>,
}

/// Nothing if `font` is not one. Without it, the built-in font is used.
pub fn typeset(text: &str, font: Option<&[u8]>) -> Option<Typeset> {
    let face = Face::from_slice(font.unwrap_or(dejavu::sans::regular()), 0)?;
    let measured = face.glyph_index('H').and_then(|glyph| face.glyph_bounding_box(glyph)).map(|bounds| bounds.y_max);
    let capital = measured.or(face.capital_height()).filter(|&height| height > 0);
    let scale = 1.0 / capital.map_or(0.7 * f64::from(face.units_per_em()), f64::from);
    let mut buffer = UnicodeBuffer::new();
    buffer.push_str(&text.replace('\t', " "));
    let glyphs = rustybuzz::shape(&face, &[], buffer);
    let (mut pen, mut advance, mut missing) = (Flattener { origin: DVec2::ZERO, scale, rings: Vec::new() }, 0.0, None);
    for (glyph, place) in glyphs.glyph_infos().iter().zip(glyphs.glyph_positions()) {
        if glyph.glyph_id == 0 {
            missing = missing.or(text.get(glyph.cluster as usize..).and_then(|rest| rest.chars().next()));
        }
        pen.origin = DVec2::new(advance + f64::from(place.x_offset), place.y_offset.into());
        face.outline_glyph(GlyphId(glyph.glyph_id as u16), &mut pen);
        advance += f64::from(place.x_advance);
    }
    pen.rings.retain(|ring| ring.len() >= 3 && ring.iter().all(|point| point.abs().max_element() < 1e9));
    Some(Typeset { outlines: pen.rings, advance: advance * scale, missing })
}

/// Turns a glyph's curves into polygons.
struct Flattener {
    /// The glyph's, in the font's units.
    origin: DVec2,
    scale: f64,
    rings: Vec<Vec<DVec2>>,
}

impl Flattener {
    fn point(&self, x: f32, y: f32) -> DVec2 {
        (self.origin + DVec2::new(x.into(), y.into())) * self.scale
    }

    fn last(&self) -> DVec2 {
        self.rings.last().and_then(|ring| ring.last()).copied().unwrap_or_default()
    }

    /// Adds a cubic Bézier curve in as many even pieces as Wang's formula asks for.
    fn cubic(&mut self, [a, b, c, d]: [DVec2; 4]) {
        let bend = (a - 2.0 * b + c).length().max((b - 2.0 * c + d).length());
        let pieces = (0.75 * bend / TOLERANCE).sqrt().ceil().clamp(1.0, MOST_PIECES);
        let at = |piece: u32| {
            let share = f64::from(piece) / pieces;
            let (first, middle, last) = (a.lerp(b, share), b.lerp(c, share), c.lerp(d, share));
            first.lerp(middle, share).lerp(middle.lerp(last, share), share)
        };
        self.rings.last_mut().into_iter().for_each(|ring| ring.extend((1..pieces as u32).map(at).chain([d])));
    }
}

impl OutlineBuilder for Flattener {
    fn move_to(&mut self, x: f32, y: f32) {
        self.rings.push(vec![self.point(x, y)]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let point = self.point(x, y);
        self.rings.last_mut().into_iter().for_each(|ring| ring.push(point));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let (from, control, to) = (self.last(), self.point(x1, y1), self.point(x, y));
        self.cubic([from, from.lerp(control, 2.0 / 3.0), to.lerp(control, 2.0 / 3.0), to]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.cubic([self.last(), self.point(x1, y1), self.point(x2, y2), self.point(x, y)]);
    }

    fn close(&mut self) {
        if let Some(ring) = self.rings.last_mut().filter(|ring| ring.len() > 1 && ring.first() == ring.last()) {
            ring.pop();
        }
    }
}
