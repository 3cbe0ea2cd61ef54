//! Helpers for the text of messages: suggestions, quotations, lists and numbers.
//!
//! Whatever comes from a user's file passes through [`excerpt`] or [`printable`], so a message stays short, and cannot
//! carry a terminal's escape codes.

/// The candidate that `written` is most likely a slip for, if any is close.
///
/// Closeness is edit distance with transpositions (optimal string alignment), ignoring case. A third of the letters may
/// differ, or one word may be the start of the other.
pub fn nearest<'a>(written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = written.to_lowercase();
    let length = lower.chars().count();
    if length > 64 {
        return None;
    }
    let closeness = |candidate: &str| {
        let other = candidate.to_lowercase();
        let distance = strsim::osa_distance(&lower, &other);
        let shorter = length.min(other.chars().count());
        let slip = distance <= length.max(other.chars().count()) / 3;
        let shortened = shorter >= 4 && (other.starts_with(&lower) || lower.starts_with(&other));
        (slip || shortened).then_some(distance)
    };
    candidates.into_iter().filter_map(|candidate| Some((closeness(candidate)?, candidate))).min().map(|(_, best)| best)
}

/// The author's own text, short enough and plain enough to stand in a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 48;
    let mut short: String = text.chars().take(LONGEST).map(printable).collect();
    if text.chars().nth(LONGEST).is_some() {
        short.push('…');
    }
    short
}

/// The author's own text in backticks.
pub fn quote(text: &str) -> String {
    format!("`{}`", excerpt(text))
}

/// Replaces control characters and bidirectional overrides, which could rewrite or reorder a terminal's text.
pub fn printable(character: char) -> char {
    match character {
        '\t' | '\n' | '\r' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ if character.is_control() => '\u{fffd}',
        _ => character,
    }
}

/// "`a`, `b` or `c`", with `last` as the final joining word.
pub fn series<'a>(names: impl IntoIterator<Item = &'a str>, last: &str) -> String {
    let mut names: Vec<String> = names.into_iter().map(quote).collect();
    match names.pop() {
        Some(end) if !names.is_empty() => format!("{} {last} {end}", names.join(", ")),
        end => end.unwrap_or_default(),
    }
}

/// A count with its thousands marked, or a power of ten once digits no longer help.
pub fn count(amount: f64) -> String {
    if !amount.is_finite() {
        return "more than 1e308".into();
    }
    if amount >= 1e15 {
        return format!("{amount:.1e}");
    }
    let digits = format!("{amount:.0}");
    let mut marked = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index) % 3 == 0 {
            marked.push(',');
        }
        marked.push(digit);
    }
    marked
}

/// "1 point", "1,024 points".
pub fn counted(amount: usize, noun: &str) -> String {
    let ending = match (amount, noun.ends_with("ch")) {
        (1, _) => "",
        (_, true) => "es",
        (_, false) => "s",
    };
    format!("{} {noun}{ending}", count(amount as f64))
}

/// "300 MB", "1.5 GB", in powers of 1024.
pub fn memory(bytes: f64) -> String {
    let (size, unit) = [(30, "GB"), (20, "MB")]
        .map(|(power, unit)| (bytes / f64::from(1 << power), unit))
        .into_iter()
        .find(|(size, _)| *size >= 1.0)
        .unwrap_or((bytes / 1024.0, "kB"));
    format!("{} {unit}", if size < 10.0 { number((size * 10.0).round() / 10.0) } else { count(size) })
}

/// A number to six significant digits, as it would be typed.
pub fn number(value: f64) -> String {
    significant(value, 6)
}

/// The same with every digit but those that are the noise of rounding.
pub fn exact_number(value: f64) -> String {
    significant(value, 15)
}

fn significant(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits - 1).parse().unwrap_or(value) + 0.0;
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}

/// "1.5 times as long", or "as long".
pub fn as_long(ratio: f64) -> String {
    match number(ratio).as_str() {
        "1" => "as long".into(),
        times => format!("{times} times as long"),
    }
}

/// A point as it would be typed.
pub fn point(parts: &[f64]) -> String {
    spelt_point(parts, number)
}

pub fn exact_point(parts: &[f64]) -> String {
    spelt_point(parts, exact_number)
}

fn spelt_point(parts: &[f64], spell: fn(f64) -> String) -> String {
    format!("({})", parts.iter().copied().map(spell).collect::<Vec<_>>().join(", "))
}

/// A colour as it would be typed, with its opacity only if it is not opaque.
pub fn color(parts: [u8; 4]) -> String {
    let shown = &parts[..if parts[3] == u8::MAX { 3 } else { 4 }];
    format!("\"#{}\"", shown.iter().map(|part| format!("{part:02x}")).collect::<String>())
}

/// A number rounded to its first digit, to be suggested.
pub fn one_digit(value: f64) -> f64 {
    format!("{value:.0e}").parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_close_names_are_suggested() {
        let names = ["depth", "width", "roughness", "at"];
        assert_eq!(nearest("widht", names), Some("width"));
        assert_eq!(nearest("Depth", names), Some("depth"));
        assert_eq!(nearest("rough", names), Some("roughness"));
        assert_eq!(nearest("banana", names), None);
        assert_eq!(nearest("a", names), None);
    }

    #[test]
    fn numbers_read_naturally() {
        assert_eq!(count(1_048_576.0), "1,048,576");
        assert_eq!(counted(2, "patch"), "2 patches");
        assert_eq!(point(&[1.0 / 3.0, -0.0, 2e12]), "(0.333333, 0, 2e12)");
        assert_eq!(series(["a", "b", "c"], "or"), "`a`, `b` or `c`");
    }
}
