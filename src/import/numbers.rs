//! Numbers as spreadsheets write them, with either decimal mark and with thousands marked.
//!
//! `1,234` can be read in two ways, so the decimal mark is chosen for a whole file, from the first cell that settles
//! it.

/// A cell with its signs made plain and its harmless grouping marks taken out.
fn plain(cell: &str) -> String {
    let signed = cell.replace(['−', '–'], "-");
    let spaced = |mark: char| matches!(mark, ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’');
    let whole = signed.split(['.', ',']).next().unwrap_or_default();
    match whole.chars().find(|&mark| spaced(mark)) {
        Some(mark) if is_grouped(whole, mark) => signed.replace(mark, ""),
        _ => signed,
    }
}

/// Whether `mark` stands between groups of three digits, as in 1,234,567.
fn is_grouped(whole: &str, mark: char) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = whole.trim_start_matches(['-', '+']).split(mark);
    let first = groups.next().unwrap_or_default();
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && digits(first)
        && groups.all(|group| group.len() == 3 && digits(group))
}

/// The cell's value, if it is a finite number when `decimal` is the decimal mark.
pub fn parse(cell: &str, decimal: char) -> Option<f64> {
    let grouping = if decimal == '.' { ',' } else { '.' };
    if decimal == '.'
        && let Ok(value) = cell.parse::<f64>()
    {
        return Some(value).filter(|value| value.is_finite());
    }
    let cell = plain(cell);
    let (whole, fraction) = cell.split_once(decimal).unwrap_or((&cell, ""));
    if fraction.contains(grouping) || (whole.contains(grouping) && !is_grouped(whole, grouping)) {
        return None;
    }
    cell.replace(grouping, "").replace(decimal, ".").parse().ok().filter(|value: &f64| value.is_finite())
}

pub fn is_number(cell: &str) -> bool {
    parse(cell, '.').or_else(|| parse(cell, ',')).is_some()
}

/// The decimal mark of a file with these cells, or the index of a cell that could be read in two ways.
pub fn decimal_mark<'a>(cells: impl Iterator<Item = &'a str>, semicolons: bool) -> Result<char, usize> {
    let (mut doubtful_comma, mut doubtful_point) = (None, false);
    for (index, cell) in cells.enumerate() {
        match (parse(cell, '.'), parse(cell, ',')) {
            (Some(_), None) => return Ok('.'),
            (None, Some(_)) => return Ok(','),
            (Some(_), Some(_)) if cell.contains(',') => doubtful_comma = doubtful_comma.or(Some(index)),
            _ => doubtful_point |= cell.contains('.'),
        }
    }
    match doubtful_comma {
        None => Ok('.'),
        Some(_) if semicolons && !doubtful_point => Ok(','),
        Some(index) => Err(index),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn either_mark_and_grouped_thousands() {
        assert_eq!(parse("1.234,5", ','), Some(1234.5));
        assert_eq!(parse("−1\u{a0}234.5", '.'), Some(-1234.5));
        assert_eq!(parse("2,5E-1", ','), Some(0.25));
        assert_eq!(parse("1,5", '.'), None);
        assert!(!is_number("nan") && !is_number("1 2") && !is_number(""));
    }

    #[test]
    fn a_comma_before_three_digits_needs_other_evidence() {
        assert_eq!(decimal_mark(["1,234", "0,5"].into_iter(), false), Ok(','));
        assert_eq!(decimal_mark(["1,234", "0.5"].into_iter(), false), Ok('.'));
        assert_eq!(decimal_mark(["7", "1,234"].into_iter(), false), Err(1));
    }
}
