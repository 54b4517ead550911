//! Reads B-H points from a file, in the order and the units that its heading names.

use std::sync::Arc;

use super::bh_heading::{BhHeading, column_named};
use super::bh_units::BhColumn;
use crate::expr::{TableLine, TextTable, cell_value, two_columns};
use crate::field::constants::MU_0;
use crate::report::{Result, SourceFile, Span};

const UNITS: &str =
    "give H in A/m, A/cm, A/in or Oe, and B in T or G; a unit may start with m or k";
/// A third column is the permeability of the first two if it is within this share of that.
const PERMEABILITY_TOLERANCE: f64 = 0.05;

/// Points [H, B] in A/m and T, by rising H.
pub fn read_bh_file(file: &Arc<SourceFile>) -> Result<Vec<[f64; 2]>> {
    let mut points = match two_columns(file) {
        Ok(pairs) => in_si_units(pairs, &heading_of(file))?,
        Err(_) => read_table(file)?,
    };
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    points.dedup();
    // A curve may be drawn through both quadrants, and the second says nothing new.
    let has_first_quadrant = points.iter().any(|&[field, _]| field > 0.0);
    points.retain(|&[field, density]| !(has_first_quadrant && field < 0.0 && density < 0.0));
    Ok(points)
}

/// The lines before the first that starts with a number.
fn heading_of(file: &Arc<SourceFile>) -> Span {
    let is_row = |line: &str| {
        let start = line.trim_start_matches([' ', '\t', '"', '.', '+', '-']);
        start.starts_with(char::is_numeric)
    };
    let lines = file
        .text
        .split_inclusive('\n')
        .take_while(|line| !is_row(line));
    let heading = &file.text[..lines.map(str::len).sum()];
    Span::new(file, 0..heading.trim_end().len())
}

fn in_si_units(pairs: Vec<[f64; 2]>, heading: &Span) -> Result<Vec<[f64; 2]>> {
    let read = BhHeading::read(heading.text()).map_err(|error| error.at(heading).note(UNITS))?;
    let point = |[first, second]: [f64; 2]| {
        let [h, b] = if read.has_b_first {
            [second, first]
        } else {
            [first, second]
        };
        [h * read.units[0], b * read.units[1]]
    };
    Ok(pairs.into_iter().map(point).collect())
}

/// One with a footer, or with more than two columns.
fn read_table(file: &Arc<SourceFile>) -> Result<Vec<[f64; 2]>> {
    let table = TextTable::read(file)?;
    let head = Span::new(
        file,
        0..table.head.last().map_or(0, |line| line.span.range().end),
    );
    if table.width() == 2 {
        return in_si_units(pairs(&table, [0, 1])?, &head);
    }
    let Some((headings, span)) = table.headings(|cell| column_named(cell).is_some()) else {
        return in_si_units(pairs(&table, unnamed_columns(&table)?)?, &head);
    };
    let only = |wanted: BhColumn| {
        let holds_it = |&column: &usize| column_named(&headings[column]) == Some(wanted);
        match (0..headings.len()).filter(holds_it).collect::<Vec<_>>()[..] {
            [column] => Ok(column),
            [] => Err(span
                .error(format!("no column is named {wanted}"))
                .note(UNITS)),
            _ => {
                let error = span.error(format!("more than one column holds {wanted}"));
                Err(error.note("keep the one that is meant, or rename the others"))
            }
        }
    };
    let columns = [only(BhColumn::H)?, only(BhColumn::B)?];
    let both = format!("{} {}", headings[columns[0]], headings[columns[1]]);
    let read = BhHeading::read(&both).map_err(|error| error.at(span).note(UNITS))?;
    let scaled = |[h, b]: [f64; 2]| [h * read.units[0], b * read.units[1]];
    Ok(pairs(&table, columns)?.into_iter().map(scaled).collect())
}

/// Three columns without names can be told apart if the first counts the rows, or the last is the
/// permeability.
fn unnamed_columns(table: &TextTable) -> Result<[usize; 2]> {
    let value = |row: &TableLine, column: usize| cell_value(row.cell(column)).unwrap_or(f64::NAN);
    let counts_on = |pair: &[TableLine]| value(&pair[1], 0) == value(&pair[0], 0) + 1.0;
    let has_permeability = |row: &TableLine| {
        let permeability = value(row, 1) / (MU_0 * value(row, 0));
        value(row, 0) == 0.0 || (value(row, 2) / permeability - 1.0).abs() < PERMEABILITY_TOLERANCE
    };
    if table.width() == 3 && table.rows.iter().all(has_permeability) {
        return Ok([0, 1]);
    }
    if table.width() == 3 && table.rows.len() > 1 && table.rows.windows(2).all(counts_on) {
        return Ok([1, 2]);
    }
    let error = table.rows[0]
        .span
        .error("it is not clear which columns are H and B");
    Err(error.note("name them in a line above, such as `H (A/m), B (T), mu_r`"))
}

fn pairs(table: &TextTable, columns: [usize; 2]) -> Result<Vec<[f64; 2]>> {
    let pair = |row: &TableLine| match columns.map(|column| cell_value(row.cell(column))) {
        [Some(first), Some(second)] => Ok([first, second]),
        _ => Err(row
            .span
            .error("this row lacks H or B")
            .note("give both, or remove the row")),
    };
    table.rows.iter().map(pair).collect()
}
