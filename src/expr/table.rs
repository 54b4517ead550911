//! A table of numbers as people save it: with any separator, a title, headings and a footer.

use std::sync::Arc;

use super::columns::{MarkedCell, refuse_thousands};
use super::number::number;
use crate::report::{Result, SourceFile, Span};

/// What may set columns apart. A space stands for any run of white space. Of those that give as
/// many numbers, the first is taken.
const SEPARATORS: [char; 5] = [';', '\t', '|', ',', ' '];
/// A line below the rows that starts with one of these sums them up.
const SUMMARY_WORDS: [&str; 12] = [
    "total", "sum", "mean", "average", "avg", "median", "min", "max", "count", "rows", "std", "end",
];

pub struct TextTable {
    /// The lines above the rows.
    pub head: Vec<TableLine>,
    pub rows: Vec<TableLine>,
}

pub struct TableLine {
    /// Without quotes and the space around them.
    pub cells: Vec<String>,
    pub span: Span,
}

impl TableLine {
    fn new(span: Span, separator: char) -> Self {
        Self {
            cells: split_cells(span.text(), separator),
            span,
        }
    }

    /// Empty if the line ends before that column.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells
            .iter()
            .map(String::as_str)
            .filter(|cell| !cell.is_empty())
    }

    fn number_count(&self) -> usize {
        self.filled()
            .filter(|cell| cell_value(cell).is_some())
            .count()
    }

    fn has_numbers(&self) -> bool {
        self.number_count() >= 2
    }

    fn starts_with_number(&self) -> bool {
        self.filled().next().and_then(cell_value).is_some()
    }

    fn is_summary(&self) -> bool {
        let first = self.filled().next().unwrap_or_default().to_lowercase();
        SUMMARY_WORDS.iter().any(|word| first.starts_with(word))
    }

    /// Whether it is rather a row with a slip in it than a remark, beside this good row.
    fn is_damaged_row(&self, row: &Self) -> bool {
        let is_as_wide = self.filled().count() == row.filled().count();
        let has_label = self
            .filled()
            .next()
            .is_some_and(|first| first.ends_with([':', '=']));
        is_as_wide && self.number_count() > 0 && !self.is_summary() && !has_label
    }
}

impl TextTable {
    pub fn read(file: &Arc<SourceFile>) -> Result<Self> {
        let spans = line_spans(file);
        let split = |&separator: &char| -> Vec<TableLine> {
            let lines = spans
                .iter()
                .map(|span| TableLine::new(span.clone(), separator));
            lines
                .filter(|line| line.filled().next().is_some())
                .collect()
        };
        let separator = best_separator(&spans);
        let mut head = split(&separator);
        let Some(first) = (0..head.len()).find(|&place| starts_rows(&head[place..])) else {
            let error = Span::new(file, 0..0).error("this file has no rows of numbers");
            return Err(error.note("set columns apart by commas, semicolons, tabs or spaces"));
        };
        let mut rows = head.split_off(first);
        // Pages of a long table may each repeat the headings.
        rows.retain(|row| !is_comment(row) && head.iter().all(|line| line.cells != row.cells));

        let is_labelled = !rows[0].starts_with_number();
        let is_row = |line: &TableLine| {
            line.has_numbers() && !line.is_summary() && (is_labelled || line.starts_with_number())
        };
        let footer = rows.split_off(rows.iter().rposition(is_row).unwrap_or(0) + 1);
        let above = head
            .last()
            .filter(|line| head.len() > 1 && !is_comment(line));
        let beside = above.into_iter().chain(footer.first());
        let mut damaged = beside.filter(|line| line.is_damaged_row(&rows[0]));
        if let Some(line) = rows
            .iter()
            .find(|row| !row.has_numbers())
            .or(damaged.next())
        {
            let error = line.span.error("this line is not a row of numbers");
            return Err(error.note("mend it, or start it with # if it is a remark"));
        }
        let table = Self { head, rows };
        table.refuse_thousands(separator)?;
        Ok(table)
    }

    pub fn width(&self) -> usize {
        let filled_width = |row: &TableLine| row.cells.iter().rposition(|cell| !cell.is_empty());
        self.rows
            .iter()
            .filter_map(filled_width)
            .max()
            .map_or(0, |last| last + 1)
    }

    /// The heading of each column and the line that it starts on. It is the last line above the rows
    /// in which `is_name` holds for two cells, joined with any line of units below it.
    pub fn headings(&self, is_name: impl Fn(&str) -> bool) -> Option<(Vec<String>, &Span)> {
        let names_columns =
            |line: &TableLine| line.filled().filter(|cell| is_name(cell)).count() > 1;
        let place = self.head.iter().rposition(names_columns)?;
        let lines = &self.head[place..];
        let heading = |column: usize| {
            let name = lines[0]
                .cell(column)
                .trim_start_matches(['#', '%', '*', ' ']);
            let has_units =
                |line: &&TableLine| line.filled().count() > 1 || line.cell(0).is_empty();
            match lines
                .get(1)
                .filter(has_units)
                .map(|units| units.cell(column))
            {
                None | Some("" | "-") => name.to_string(),
                Some(unit) if unit.starts_with(['(', '[']) => format!("{name} {unit}"),
                Some(unit) => format!("{name} ({unit})"),
            }
        };
        let width = self.width().max(lines[0].cells.len());
        Some(((0..width).map(heading).collect(), &lines[0].span))
    }

    fn refuse_thousands(&self, separator: char) -> Result<()> {
        let mut marked = Vec::new();
        for row in &self.rows {
            let numbers = row.filled().filter(|cell| cell_value(cell).is_some());
            marked.extend(
                numbers.filter_map(|text| MarkedCell::new(text, separator == ';', &row.span)),
            );
        }
        refuse_thousands(&marked)
    }
}

/// The cell's number, written with a decimal point and without marks for thousands.
pub fn plain_number(cell: &str) -> String {
    let text = cell
        .replace(['\'', '\u{a0}', '\u{202f}'], "")
        .replace('\u{2212}', "-");
    // If it has both marks, the later is the decimal one.
    match (text.rfind('.'), text.rfind(',')) {
        (Some(point), Some(comma)) if comma < point => text.replace(',', ""),
        (Some(_), Some(_)) => text.replace('.', "").replace(',', "."),
        _ => text.replace(',', "."),
    }
}

/// With SPICE's suffixes.
pub fn cell_value(cell: &str) -> Option<f64> {
    number(&plain_number(cell))
}

fn line_spans(file: &Arc<SourceFile>) -> Vec<Span> {
    let mut spans = Vec::new();
    let mut offset = 0;
    for line in file.text.split_inclusive(['\n', '\r']) {
        spans.push(Span::new(file, offset..offset + line.trim_end().len()));
        offset += line.len();
    }
    spans
}

/// The one that makes the most numbers and the least text of the lines that have numbers.
fn best_separator(spans: &[Span]) -> char {
    let score = |separator: char| -> isize {
        let lines = spans
            .iter()
            .map(|span| TableLine::new(span.clone(), separator));
        let of_line = |line: TableLine| {
            let is_split_badly = |cell: &&str| cell.contains([';', '\t', '|']);
            if line.filled().any(|cell| is_split_badly(&cell)) {
                return 0;
            }
            let is_torn = |cell: &&str| cell.contains(' ') && cell.starts_with(char::is_numeric);
            line.number_count() as isize - 2 * line.filled().filter(is_torn).count() as isize
        };
        lines.filter(TableLine::has_numbers).map(of_line).sum()
    };
    let best = SEPARATORS
        .into_iter()
        .rev()
        .max_by_key(|&separator| score(separator));
    best.unwrap_or(',')
}

/// A title may hold numbers too, but it starts with a word and no row follows it at once.
fn starts_rows(lines: &[TableLine]) -> bool {
    let line = &lines[0];
    let is_like_next = |next: &TableLine| next.has_numbers() && !next.starts_with_number();
    let is_row = line.starts_with_number() || lines.get(1).is_none_or(is_like_next);
    line.has_numbers() && is_row && !is_comment(line)
}

fn is_comment(line: &TableLine) -> bool {
    line.span.text().trim_start().starts_with(['#', '*', '%'])
}

/// Quotes protect a separator. Between spaces, so do brackets: `H (A/m)` is one cell.
fn split_cells(line: &str, separator: char) -> Vec<String> {
    let is_spaced = separator == ' ';
    let mut cells = vec![String::new()];
    let mut is_quoted = false;
    let mut brackets = 0usize;
    for (place, sign) in line.char_indices() {
        match sign {
            '"' => is_quoted = !is_quoted,
            '(' | '[' => brackets += 1,
            ')' | ']' => brackets = brackets.saturating_sub(1),
            _ => {}
        }
        let parts_cells = if is_spaced {
            let is_before_unit = line[place..].trim_start().starts_with(['(', '[']);
            let follows_name = cells.last().is_some_and(|cell| !cell.ends_with([')', ']']));
            sign.is_whitespace() && brackets == 0 && !(is_before_unit && follows_name)
        } else {
            sign == separator
        };
        if parts_cells && !is_quoted {
            cells.push(String::new());
        } else if let Some(cell) = cells.last_mut().filter(|_| sign != '"') {
            cell.push(sign);
        }
    }
    for cell in &mut cells {
        *cell = cell.trim().to_string();
    }
    if is_spaced {
        cells.retain(|cell| !cell.is_empty() && cell != "#");
    }
    cells
}
