//! Two columns of numbers in a text file, as spreadsheets and data sheets give them.

use std::sync::Arc;

use super::number;
use crate::report::{Result, SourceFile, Span};

/// Columns are set apart by semicolons, tabs, commas or spaces. Lines of text above the numbers are headings.
pub fn two_columns(file: &Arc<SourceFile>) -> Result<Vec<[f64; 2]>> {
    let (mut rows, mut start) = (Vec::new(), 0);
    for line in file.text.split_inclusive('\n') {
        let span = Span::new(file, start..start + line.trim_end().len());
        start += line.len();
        let line = line.trim();
        let separator = if line.contains("\",\"") {
            "\",\""
        } else {
            [";", "\t", ", ", " ", ","].into_iter().find(|mark| line.contains(mark)).unwrap_or(",")
        };
        let cells =
            line.split(separator).map(|cell| cell.trim_matches([' ', '"', ','])).filter(|cell| !cell.is_empty());
        // Where commas do not separate the columns, they are decimal commas.
        let numbers: Vec<Option<f64>> = cells.map(|cell| number(&cell.replace(',', "."))).collect();
        match numbers[..] {
            [Some(first), Some(second)] => rows.push([first, second]),
            [] => {}
            _ if line.starts_with(['#', '*', ';']) => {}
            _ if rows.is_empty() && numbers.iter().all(Option::is_none) && !line.starts_with(char::is_numeric) => {}
            _ => {
                return Err(span
                    .error("this line is not two numbers")
                    .note("give two columns, with any heading at the top"));
            }
        }
    }
    match rows.is_empty() {
        true => Err(Span::new(file, 0..0).error("this file has no numbers").note("give two columns of numbers")),
        false => Ok(rows),
    }
}
