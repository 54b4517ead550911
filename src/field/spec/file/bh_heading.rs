//! Finds the columns and the units of H and B in the heading of a file.
//!
//! A heading is free text. Where it seems to name a unit that cannot be understood, the file is
//! refused, because a guess would scale the whole curve.

use super::bh_units::{BhColumn, BhUnit};
use crate::report::{Diagnostic, Result};

/// Words that name a column. What stands in brackets after one is that column's unit.
const LABELS: [(&str, BhColumn); 8] = [
    ("h", BhColumn::H),
    ("field", BhColumn::H),
    ("strength", BhColumn::H),
    ("force", BhColumn::H),
    ("intensity", BhColumn::H),
    ("b", BhColumn::B),
    ("density", BhColumn::B),
    ("induction", BhColumn::B),
];

/// Each is replaced in turn, to leave one spelling of a unit.
const RESPELLINGS: [(&str, &str); 9] = [
    // The Greek letter mu becomes the micro sign, and the minus sign a hyphen.
    ("\u{3bc}", "\u{b5}"),
    ("\u{2212}", "-"),
    ("⁻¹", "-1"),
    ("^-1", "-1"),
    (" /", "/"),
    ("/ ", "/"),
    (" per ", "/"),
    ("-turn", "turn"),
    (" turn", "turn"),
];
const PRODUCT_SIGNS: [&str; 6] = [" ", "·", "⋅", "*", ".", ""];

/// What the heading of two columns says.
pub struct BhHeading {
    /// The sizes of the units of H and of B, which are 1 where it names none.
    pub units: [f64; 2],
    pub has_b_first: bool,
}

impl BhHeading {
    pub fn read(heading: &str) -> Result<Self> {
        let text = without_remarks(&respelled(heading))?;
        check_brackets(&text)?;

        // The last mention counts, since a title may come before the columns' names.
        let units: Vec<BhUnit> = words(&text).filter_map(BhUnit::parse).collect();
        let last_of = |column| units.iter().rposition(|unit| unit.column == column);
        let places = [BhColumn::H, BhColumn::B].map(last_of);
        let names = text
            .lines()
            .rfind(|line| has_label(line))
            .unwrap_or_default();
        let has_b_first = match places {
            [Some(h), Some(b)] => b < h,
            _ => names_b_then_h(names),
        };
        Ok(Self {
            units: places.map(|place| place.map_or(1.0, |place| units[place].size)),
            has_b_first,
        })
    }
}

/// Whether the line is the two names alone, unlike the title `B-H curve` or `B(H)`.
fn names_b_then_h(line: &str) -> bool {
    let is_name = |word: &&str| BhUnit::parse(word).is_none();
    let names: Vec<_> = words(line).filter(is_name).map(column_labelled).collect();
    let is_title = line.contains("b-h") || line.contains("b(h");
    !is_title && names == [Some(BhColumn::B), Some(BhColumn::H)]
}

/// What the heading of one column among many says that it holds, if that is H or B.
pub fn column_named(heading: &str) -> Option<BhColumn> {
    let text = respelled(heading);
    let name = text.split(['(', '[']).next().unwrap_or_default();
    // `B/H` and `dB/dH` are permeabilities.
    if name.contains("b/h") || name.contains("/d") {
        return None;
    }
    words(name).filter_map(column_labelled).last()
}

/// In lower case, with `kA m⁻¹`, `kA / m` and the like all as `ka/m`.
fn respelled(heading: &str) -> String {
    let mut text = heading.to_lowercase();
    for (from, to) in RESPELLINGS {
        text = text.replace(from, to);
    }
    for sign in PRODUCT_SIGNS {
        for length in ["m", "cm", "mm", "in"] {
            text = text.replace(&format!("a{sign}{length}-1"), &format!("a/{length}"));
        }
    }
    text
}

/// Runs of letters and slashes. In `H/Oe` only the unit is kept.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphabetic() && letter != '/')
        .filter(|word| !word.is_empty())
        .map(|word| word.trim_start_matches("h/").trim_start_matches("b/"))
}

fn column_labelled(word: &str) -> Option<BhColumn> {
    let &(_, column) = LABELS.iter().find(|(label, _)| *label == word)?;
    Some(column)
}

fn has_label(line: &str) -> bool {
    words(line).any(|word| column_labelled(word).is_some())
}

/// Whether a unit follows a number somewhere in the line.
fn has_quantity(line: &str) -> bool {
    line.split(char::is_numeric)
        .skip(1)
        .map(|rest| rest.trim_start_matches([' ', ')']))
        .filter(|rest| rest.starts_with(char::is_alphabetic))
        .filter_map(|rest| words(rest).next())
        .any(|word| BhUnit::parse(word).is_some())
}

/// Drops the lines above the columns' names that have a quantity, as `measured up to 15 Oe` has.
/// In a line that gives the columns' units the number could be a factor, so there it is refused.
fn without_remarks(text: &str) -> Result<String> {
    let lines: Vec<&str> = text.lines().collect();
    let names_start = lines.iter().rposition(|line| has_label(line)).unwrap_or(0);
    let mut kept = Vec::new();
    for (index, &line) in lines.iter().enumerate() {
        let gives_units = index >= names_start || has_label(line) && line.contains(['(', '[']);
        if !has_quantity(line) {
            kept.push(line);
        } else if gives_units {
            let message = "a unit in this heading has a number before it";
            return Err(Diagnostic::error(message));
        }
    }
    Ok(kept.join("\n"))
}

/// Brackets after a column's label must hold a unit of that column, or an argument as in `B(H)`.
fn check_brackets(text: &str) -> Result<()> {
    for (place, _) in text.match_indices(['(', '[']) {
        let Some(column) = words(&text[..place]).last().and_then(column_labelled) else {
            continue;
        };
        let after = &text[place + 1..];
        let inside = after.split([')', ']']).next().unwrap_or_default();
        let mut units = words(inside).filter_map(BhUnit::parse);
        let has_unit = units.any(|unit| unit.column == column);
        if !has_unit && !matches!(inside, "h" | "b") {
            let message = format!("`{inside}` in this heading is no known unit of {column}");
            return Err(Diagnostic::error(message));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::BhHeading;

    #[test]
    fn reads_the_units_of_data_sheets() {
        for (heading, wanted) in [
            ("H,B", [1.0, 1.0]),
            ("# N87 (25 °C), T = 25, B(H)\nH [A/m];B [mT]", [1.0, 1e-3]),
            ("H (At/cm),B (T)", [100.0, 1.0]),
            ("H (kA m-1),B (Wb/m²)", [1e3, 1.0]),
            ("H / A·cm⁻¹\tB / µT", [100.0, 1e-6]),
            (
                "Field strength (A/in),Flux density (kilogauss)",
                [39.37, 0.1],
            ),
            ("H (ampere-turns per inch) B (kG)", [39.37, 0.1]),
            ("H,B\nmA/cm,Tesla", [0.1, 1.0]),
            (
                "# B-H curve up to 15 Oe\nN87 (Bsat 490 mT)\nH,B",
                [1.0, 1.0],
            ),
            ("H_kOe,B_G", [79577.0, 1e-4]),
        ] {
            let units = BhHeading::read(heading).unwrap().units;
            for (unit, wanted) in units.into_iter().zip(wanted) {
                assert!((unit / wanted - 1.0).abs() < 1e-4, "{heading}: {units:?}");
            }
        }
    }

    #[test]
    fn refuses_unknown_units_and_factors() {
        for heading in [
            "H (A/ft),B (T)",
            "H (A/m),B (lines/in2)",
            "H (10^3 A/m),B (T)",
            "H (x1000 A/m),B (T)",
            "H,B\n1000 A/m,T",
            "mu0*H (mT),B (T)",
        ] {
            assert!(BhHeading::read(heading).is_err(), "{heading}");
        }
    }
}
