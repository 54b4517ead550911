//! Two columns of numbers in a text file, as spreadsheets and data sheets give them.

use std::sync::Arc;

use super::number::number;
use crate::report::{Result, SourceFile, Span};

/// What may set columns apart. The first of these that a line holds does so, and a bare comma
/// comes last because it may also be a decimal one.
const SEPARATORS: [&str; 6] = ["\",\"", ";", "\t", ", ", " ", ","];

/// Each of these marks decimals in some countries, and thousands in others.
const MARKS: [char; 2] = ['.', ','];

/// A number with one of the [`MARKS`] in it.
pub(super) struct MarkedCell<'a> {
    text: &'a str,
    is_between_semicolons: bool,
    line: Span,
}

impl<'a> MarkedCell<'a> {
    /// `None` if the text has no mark.
    pub(super) fn new(text: &'a str, is_between_semicolons: bool, line: &Span) -> Option<Self> {
        text.contains(MARKS).then(|| Self {
            text,
            is_between_semicolons,
            line: line.clone(),
        })
    }
}

/// Reads columns that are set apart by semicolons, tabs, commas or spaces. Lines of text above the
/// numbers are headings.
pub fn two_columns(file: &Arc<SourceFile>) -> Result<Vec<[f64; 2]>> {
    let mut rows = Vec::new();
    let mut marked = Vec::new();
    let mut offset = 0;
    for line in file.text.split_inclusive('\n') {
        let span = Span::new(file, offset..offset + line.trim_end().len());
        offset += line.len();

        let line = line.trim();
        let separator = separator_of(line);
        let cells = split_cells(line, separator);
        let numbers: Vec<Option<f64>> = cells.iter().copied().map(cell_value).collect();

        if let [Some(first), Some(second)] = numbers[..] {
            rows.push([first, second]);
            let as_marked = |text| MarkedCell::new(text, separator == ";", &span);
            marked.extend(cells.into_iter().filter_map(as_marked));
            continue;
        }
        let is_comment = line.starts_with(['#', '*', ';']);
        let is_heading = rows.is_empty() && reads_as_heading(line, &numbers);
        if !(cells.is_empty() || is_comment || is_heading) {
            let error = span.error("this line is not two numbers");
            return Err(error.note("give two columns, with any heading at the top"));
        }
    }
    refuse_thousands(&marked)?;
    if rows.is_empty() {
        let error = Span::new(file, 0..0).error("this file has no numbers");
        return Err(error.note("give two columns of numbers"));
    }
    Ok(rows)
}

fn separator_of(line: &str) -> &'static str {
    let found = SEPARATORS.into_iter().find(|mark| line.contains(mark));
    found.unwrap_or(",")
}

fn split_cells<'a>(line: &'a str, separator: &str) -> Vec<&'a str> {
    line.split(separator)
        .map(|cell| cell.trim_matches([' ', '"', ',']))
        .filter(|cell| !cell.is_empty())
        .collect()
}

/// A comma that is left within a cell is a decimal one.
fn cell_value(cell: &str) -> Option<f64> {
    number(&cell.replace(',', "."))
}

/// A word and one number are rather a row with a slip in it.
fn reads_as_heading(line: &str, numbers: &[Option<f64>]) -> bool {
    let is_text = matches!(numbers, [None] | [None, None] | [None, _, _, ..]);
    is_text && !line.starts_with(char::is_numeric)
}

/// `2,000` may be two or two thousand, and so may `2.000` among decimal commas or semicolons.
/// Another cell must show that the mark is a decimal one.
pub(super) fn refuse_thousands(cells: &[MarkedCell]) -> Result<()> {
    let suggests_commas = |cell: &MarkedCell| cell.text.contains(',') || cell.is_between_semicolons;
    if !cells.iter().any(suggests_commas) {
        return Ok(());
    }
    for mark in MARKS {
        let mut with_mark = cells.iter().filter(|cell| cell.text.contains(mark));
        let Some(first) = with_mark.clone().next() else {
            continue;
        };
        if with_mark.all(|cell| could_be_thousands(cell.text)) {
            let text = first.text;
            let message = format!("the mark in `{text}` may set off thousands or decimals");
            return Err(first.line.error(message).note(
                "save the table without thousands separators, or with another count of decimals",
            ));
        }
    }
    Ok(())
}

/// One to three digits without a leading zero, a mark, and exactly three more.
fn could_be_thousands(cell: &str) -> bool {
    let Some((before, after)) = cell.trim_start_matches('-').split_once(MARKS) else {
        return false;
    };
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let is_first_group = matches!(before.len(), 1..=3) && !before.starts_with('0');
    is_first_group && after.len() == 3 && is_digits(before) && is_digits(after)
}
