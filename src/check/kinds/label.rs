//! Checks a `label` block, and sets its text in its font.

use super::{BlockContext, Check, appearance};
use crate::check::settings::Settings;
use crate::check::validate::{Valid, Validate, require};
use crate::diagnostic::{Code, Fault, words};
use crate::import::font::{self, Typeset};
use crate::ir::{Label, Object};
use crate::schema::MAX_COORDINATE;
use crate::schema::label::*;

const MOST_CHARACTERS: usize = 10_000;

impl Check for Label {
    fn build(settings: &mut Settings, context: &mut BlockContext) -> Self {
        let color = settings.get(COLOR).unwrap_or(appearance::contrasting(context.background));
        let Some(Typeset { mut outlines, advance, .. }) = typeset(settings, context) else {
            settings.mark_broken(TEXT);
            return Self { outlines: Vec::new(), color };
        };
        let shift = match settings.get(ALIGN) {
            Alignment::Left => 0.0,
            Alignment::Center => advance / 2.0,
            Alignment::Right => advance,
        };
        let size = settings.get(SIZE);
        outlines.iter_mut().flatten().for_each(|point| *point = point.with_x(point.x - shift) * size);
        Self { outlines, color }
    }

    fn validate(&self) -> Valid {
        require(self.outlines.iter().all(|ring| ring.len() >= 3), "an outline has three or more points")?;
        self.outlines.iter().try_for_each(|ring| ring.validate(TEXT))?;
        self.color.validate(COLOR)
    }

    fn faults(&self, _: &Object) -> Vec<Fault> {
        let blank =
            Fault::warning(Code::Empty, TEXT, "this text has nothing to draw", "write some, or remove the label");
        let is_too_large = self.outlines.iter().flatten().any(|point| point.abs().max_element() > MAX_COORDINATE);
        let too_large = Fault::error(Code::Range, SIZE, "at this size the label reaches past 1e15", "make it smaller");
        self.outlines.is_empty().then_some(blank).into_iter().chain(is_too_large.then_some(too_large)).collect()
    }
}

/// Nothing if the text or the font is at fault, which has then been reported.
fn typeset(settings: &mut Settings, context: &mut BlockContext) -> Option<Typeset> {
    let (text, interpreter) = (settings.get(TEXT)?, &mut *context.interpreter);
    let log = &mut interpreter.log;
    if text.chars().count() > MOST_CHARACTERS {
        let message = format!("a label may have {} characters", words::count(MOST_CHARACTERS as f64));
        settings.report(Fault::error(Code::Limit, TEXT, message, "split it among several"), log);
        return None;
    }
    let file = match settings.get(FONT).zip(settings.written(FONT)) {
        Some((path, written)) => {
            Some(interpreter.loader.font(&path, written.value).map_err(|error| log.add(*error)).ok()?)
        }
        None => None,
    };
    let Some(typeset) = font::typeset(&text, file.as_deref()) else {
        let help = "name a .ttf, .otf or .ttc file that has outlines; WOFF must be converted first";
        settings.report(Fault::error(Code::Data, FONT, "this file is not a font that can be read", help), log);
        return None;
    };
    if let Some(character) = typeset.missing {
        let message =
            format!("the font has no {}, and draws a blank or a box for it", words::quote(&character.to_string()));
        let help = "name a file that has it, as in `font: \"NotoSansKR.ttf\"`";
        settings.report(Fault::warning(Code::LikelyMistake, TEXT, message, help).depends_on(FONT), log);
    }
    Some(typeset)
}
