//! Writes a Fractint L-system as the text of a scene.
//!
//! Fractint's turtle has two separate headings, mirrored turns and numbered colours. An entry that needs none of these
//! is translated to the usual turtle, so that it reads like any other scene. The rest get `turtle: fractint`.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write as _;

use super::statements::{Number, RESERVED, System, Token};
use crate::diagnostic::words;
use crate::ir::vga_color;

/// The most segments at the depth that is chosen when none is asked for.
const SEGMENTS: f64 = 12_000.0;

/// Which of Fractint's two headings the usual turtle's one stands for.
#[derive(Clone, Copy, PartialEq)]
enum Heading {
    /// `f` and `g`, turned by `+` and `-`.
    First,
    /// `d` and `m`, turned by `\` and `/`.
    Second,
}

struct Spelling {
    /// Nothing for Fractint's own turtle.
    usual: Option<Heading>,
    /// Fractint's numbers of the usual turtle's colours.
    colors: Vec<u8>,
    letters: BTreeMap<char, char>,
}

pub fn scene(system: &System, name: &str, depth: Option<u32>) -> String {
    let used = used(system);
    let rules = || system.rules.iter().filter(|(symbol, _)| used.contains(symbol));
    let uses = |symbols: &str| symbols.chars().any(|symbol| used.contains(&symbol));
    let usual = match (uses("fg"), uses("dm")) {
        _ if uses("!<>") => None,
        (true, true) => None,
        (false, true) => Some(Heading::Second),
        _ => (system.turns.is_multiple_of(2) || !uses("|")).then_some(Heading::First),
    };
    let mut colors = vec![15];
    for token in system.axiom.iter().chain(rules().flat_map(|(_, body)| body)).filter(|token| token.symbol == 'c') {
        colors.extend(Some(color(token.number)).filter(|color| !colors.contains(color)));
    }
    let spelling = Spelling { usual, colors, letters: letters(&used, usual) };

    let mut text = if uses("c<>") { "scene { background: \"black\" }\n\n" } else { "" }.to_owned();
    _ = writeln!(text, "lsystem {name} {{");
    if usual.is_none() {
        text += "  turtle: fractint\n";
    } else if uses("c") {
        let hex = |&number: &u8| words::color(vga_color(number).map(|part| (part * 255.0).round() as u8));
        _ = writeln!(text, "  colors: [{}]", spelling.colors.iter().map(hex).collect::<Vec<_>>().join(", "));
    }
    if usual != Some(Heading::Second) {
        let is_neat = 36_000 % system.turns == 0;
        let angle =
            if is_neat { (360.0 / f64::from(system.turns)).to_string() } else { format!("360 / {}", system.turns) };
        _ = writeln!(text, "  angle: {angle}");
    }
    let axiom = Some(spelling.word(&system.axiom)).filter(|axiom| !axiom.is_empty()).unwrap_or("[]".into());
    _ = writeln!(text, "  heading: 0\n  depth: {}\n  axiom: {axiom}", depth.unwrap_or_else(|| pleasing_depth(system)));
    for (symbol, body) in rules() {
        _ = writeln!(text, "{}", format!("  rule {} -> {}", spelling.letters[symbol], spelling.word(body)).trim_end());
    }
    text + "}\n"
}

/// The symbols that the axiom leads to.
fn used(system: &System) -> BTreeSet<char> {
    let (mut used, mut waiting) = (BTreeSet::new(), vec![&system.axiom]);
    while let Some(word) = waiting.pop() {
        for token in word.iter().filter(|token| used.insert(token.symbol)) {
            waiting.extend(system.rules.iter().find(|(symbol, _)| *symbol == token.symbol).map(|(_, body)| body));
        }
    }
    used
}

/// Letters become capitals. Signs, which could mean something else in a scene, become spare letters.
fn letters(used: &BTreeSet<char>, usual: Option<Heading>) -> BTreeMap<char, char> {
    let is_free = |letter: &char| {
        !("CDFGMcdfgm".contains(*letter) || letter.is_uppercase() && used.contains(&letter.to_ascii_lowercase()))
    };
    let mut spare = ('A'..='Z').chain('a'..='z').chain('α'..='ω').chain('\u{4e00}'..).filter(is_free);
    let letter = |&symbol: &char| match symbol {
        'g' | 'm' if usual.is_some() => (symbol, 'f'),
        'd' if usual.is_some() => (symbol, 'F'),
        _ if symbol.is_ascii_alphanumeric() || RESERVED.contains(symbol) => (symbol, symbol.to_ascii_uppercase()),
        _ => (symbol, spare.next().unwrap_or('_')),
    };
    used.iter().map(letter).collect()
}

fn color(number: Number) -> u8 {
    (number.value().trunc() % 256.0) as u8
}

impl Spelling {
    fn word(&self, tokens: &[Token]) -> String {
        tokens.iter().map(|&token| self.token(token)).collect()
    }

    fn token(&self, Token { symbol, number }: Token) -> String {
        let written = if number.is_root { format!("sqrt({})", number.written) } else { number.written.to_string() };
        let amount = if number.is_inverse && number.written != 0.0 { format!("1 / {written}") } else { written };
        match (symbol, self.usual) {
            ('+' | '-' | '|', Some(Heading::Second)) | ('\\' | '/', Some(Heading::First)) => String::new(),
            ('\\', Some(_)) => format!("+({amount})"),
            ('/', Some(_)) => format!("-({amount})"),
            ('c', Some(_)) => format!("'({})", self.colors.iter().take_while(|&&known| known != color(number)).count()),
            ('c' | '<' | '>', _) => format!("{}({})", self.letters[&symbol], color(number)),
            ('\\' | '/' | '@', _) => format!("{symbol}({amount})"),
            _ => self.letters[&symbol].into(),
        }
    }
}

/// The greatest depth, up to 24, that stays within [`SEGMENTS`]. Symbols are counted without deriving the word.
fn pleasing_depth(system: &System) -> u32 {
    // The segments and the symbols that each symbol with a rule comes to.
    let total = |word: &[Token], sizes: &BTreeMap<char, [f64; 2]>| {
        let sizes = word
            .iter()
            .map(|token| sizes.get(&token.symbol).copied().unwrap_or(["fd".contains(token.symbol).into(), 1.0]));
        sizes.fold([0.0; 2], |sum, size| [sum[0] + size[0], sum[1] + size[1]])
    };
    let deeper = |sizes: &BTreeMap<_, _>| {
        Some(system.rules.iter().map(|(symbol, body)| (*symbol, total(body, sizes))).collect())
    };
    let by_depth = std::iter::successors(Some(BTreeMap::new()), deeper).map(|sizes| total(&system.axiom, &sizes));
    by_depth
        .skip(1)
        .take(24)
        .take_while(|&[segments, symbols]| segments <= SEGMENTS && symbols <= 100.0 * SEGMENTS)
        .count()
        .max(1) as u32
}
