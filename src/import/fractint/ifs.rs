//! An entry of an `.ifs` file as a scene.
//!
//! Each row holds an affine map and its probability: 7 numbers in the plane, and 13 in space.

use super::Entry;
use crate::diagnostic::words::{counted, quote};
use crate::import::DataError;

pub fn scene(entry: &Entry, name: &str) -> Result<String, DataError> {
    let is_spatial = entry.header.text.to_lowercase().contains("(3d)");
    let mut numbers = Vec::new();
    // Fractint reads nothing more of the header's line, so that counts only where it is the whole entry.
    for line in &entry.body[usize::from(entry.body.len() > 1)..] {
        for word in line
            .text
            .split(|symbol: char| symbol.is_whitespace() || matches!(symbol, ',' | '\''))
            .filter(|word| !word.is_empty())
        {
            // Whatever follows a number within one word is ignored, so the longest prefix that parses is taken.
            let prefixes = (1..=word.len().min(64)).rev().filter_map(|end| word.get(..end)?.parse::<f64>().ok());
            let error = || {
                DataError::new(format!("{} is not a number", quote(word)), "a comment starts with `;`").at(line.place())
            };
            numbers.push(prefixes.into_iter().find(|number| number.is_finite()).ok_or_else(error)?);
        }
    }
    let length = if is_spatial { 13 } else { 7 };
    if numbers.is_empty() || numbers.len() % length != 0 {
        let message = format!("this entry has {}, and each map takes {length}", counted(numbers.len(), "number"));
        let help = "a row is the matrix, the shift and the probability; an entry in space has `(3D)` after its name";
        return Err(DataError::new(message, help).at(entry.header.place()));
    }
    let listed =
        |numbers: &[f64]| numbers.iter().map(|number| (number + 0.0).to_string()).collect::<Vec<_>>().join(", ");
    let maps: String =
        numbers.chunks(length).map(|row| format!("    affine({}),\n", listed(&row[..length - 1]))).collect();
    let weights = listed(&weights(numbers.chunks(length).map(|row| row[length - 1]).collect(), is_spatial));
    Ok(format!("ifs {name} {{\n  maps: [\n{maps}  ]\n  weights: [{weights}]\n  points: 2000000\n}}\n"))
}

/// Fractint does not scale the probabilities: it stops at a sum of 1, and gives what is lacking to the last map that it
/// looks at. In space, that is the one before a probability of 0.
fn weights(mut shares: Vec<f64>, is_spatial: bool) -> Vec<f64> {
    let early = (2..shares.len()).find(|&next| is_spatial && shares[next] == 0.0);
    let (last, mut left) = (early.unwrap_or(shares.len()) - 1, 1f64);
    for (index, share) in shares.iter_mut().enumerate() {
        let taken = if index == last { left } else { share.clamp(0.0, left) };
        (*share, left) = ((taken * 1e6).round() / 1e6, left - taken);
    }
    shares
}
