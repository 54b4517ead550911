//! Reads a table of core losses, or of the conditions for which they are wanted.

use std::sync::Arc;

use super::loss_heading::{CellUnit, LossQuantity};
use crate::expr::{TableLine, TextTable, cell_value, plain_number};
use crate::field::spec::magnetic::{FluxShape, LossCondition, LossRow, MagneticMaterial};
use crate::report::{Diagnostic, Result, SourceFile, Span, list};

const USUAL_HEADING: &str =
    "frequency_hz,peak_t,bias_a_per_m,rising,falling,temperature_c,loss_w_per_m3";
/// Rising and falling may exceed the period by this much, as thirds do when rounded.
const SHARE_ROUNDING: f64 = 2e-3;

/// The values that make sense, in SI units and °C. Any other is a slip, or in another unit.
const FREQUENCIES: [f64; 2] = [1e-3, 1e9];
const PEAKS: [f64; 2] = [1e-6, 3.0];
const BIASES: [f64; 2] = [-1e6, 1e6];
const SHARES: [f64; 2] = [1e-4, 1.0];
const TEMPERATURES: [f64; 2] = [-273.0, 1000.0];
const LOSSES: [f64; 2] = [1e-9, 1e11];

pub struct LossTable {
    /// Of every column, as they were written.
    pub headings: Vec<String>,
    heading_span: Span,
    columns: Vec<LossColumn>,
    lines: Vec<TableLine>,
}

struct LossColumn {
    quantity: LossQuantity,
    place: usize,
    unit: CellUnit,
}

impl LossTable {
    pub fn read(file: &Arc<SourceFile>) -> Result<Self> {
        let table = TextTable::read(file)?;
        let Some((headings, span)) = table.headings(|cell| LossQuantity::named(cell).is_some())
        else {
            let error = table.rows[0]
                .span
                .error("no line above names these columns");
            return Err(error.note(format!("add one such as {USUAL_HEADING}")));
        };
        let mut columns: Vec<LossColumn> = Vec::new();
        for (place, heading) in headings.iter().enumerate() {
            let Some(quantity) = LossQuantity::named(heading) else {
                continue;
            };
            let meaning = quantity.description();
            let unit = quantity.unit_in(heading).map_err(|word| {
                let error = span.error(format!(
                    "`{word}` in the heading `{heading}` is not understood"
                ));
                error.note(format!(
                    "the column seems to hold {meaning}; if not, rename it"
                ))
            })?;
            if let Some(earlier) = columns.iter().find(|column| column.quantity == quantity) {
                let earlier = &headings[earlier.place];
                let error = span.error(format!("`{earlier}` and `{heading}` both hold {meaning}"));
                return Err(error.note("remove or rename one"));
            }
            columns.push(LossColumn {
                quantity,
                place,
                unit,
            });
        }
        Ok(Self {
            headings,
            heading_span: span.clone(),
            columns,
            lines: table.rows,
        })
    }

    /// Each row's cells, with any number written plainly.
    pub fn cells(&self) -> impl Iterator<Item = Vec<String>> {
        let plain = |cell: &str| match cell_value(cell) {
            Some(_) => plain_number(cell),
            None => cell.into(),
        };
        let places = 0..self.headings.len();
        let cells_of =
            move |line: &TableLine| places.clone().map(|k| plain(line.cell(k))).collect();
        self.lines.iter().map(cells_of)
    }

    /// The line that a row stands on.
    pub fn span_of(&self, row: usize) -> &Span {
        &self.lines[row].span
    }

    /// Names the columns that play no part, since one may be a misspelt one that should.
    pub fn unused_columns(&self) -> Option<Diagnostic> {
        let is_unused =
            |heading: &&String| !heading.is_empty() && LossQuantity::named(heading).is_none();
        let unused: Vec<&String> = self.headings.iter().filter(is_unused).collect();
        (!unused.is_empty()).then(|| {
            let names = list(unused.iter().map(|heading| format!("`{heading}`")));
            let warning = self
                .heading_span
                .warning(format!("no use is made of {names}"));
            warning.note(format!("the columns that count are {USUAL_HEADING}"))
        })
    }

    pub fn conditions(&self) -> Result<Vec<LossCondition>> {
        self.lines.iter().map(|line| self.condition(line)).collect()
    }

    /// With the measured losses.
    pub fn rows(&self) -> Result<Vec<LossRow>> {
        let row = |line: &TableLine| {
            Ok(LossRow {
                condition: self.condition(line)?,
                loss: self.required(line, LossQuantity::Loss, LOSSES)?,
            })
        };
        self.lines.iter().map(row).collect()
    }

    fn column(&self, quantity: LossQuantity) -> Option<&LossColumn> {
        self.columns
            .iter()
            .find(|column| column.quantity == quantity)
    }

    fn condition(&self, line: &TableLine) -> Result<LossCondition> {
        if line
            .cells
            .iter()
            .skip(self.headings.len())
            .any(|cell| !cell.is_empty())
        {
            let error = line
                .span
                .error("this row has more cells than there are headings");
            return Err(error.note("with decimal commas, set columns apart by semicolons"));
        }
        let temperature = self.optional(line, LossQuantity::Temperature, TEMPERATURES)?;
        Ok(LossCondition {
            frequency: self.required(line, LossQuantity::Frequency, FREQUENCIES)?,
            peak: self.required(line, LossQuantity::Peak, PEAKS)?,
            bias: self
                .optional(line, LossQuantity::Bias, BIASES)?
                .unwrap_or(0.0),
            shape: self.shape(line)?,
            temperature: temperature.unwrap_or(MagneticMaterial::ROOM_TEMPERATURE),
        })
    }

    fn shape(&self, line: &TableLine) -> Result<FluxShape> {
        let word = self
            .column(LossQuantity::Waveform)
            .map(|column| line.cell(column.place));
        let word = word.unwrap_or_default().to_lowercase();
        if word.starts_with("sin") {
            return Ok(FluxShape::Sine);
        }
        let share = |quantity: LossQuantity| match self.column(quantity) {
            // MagNet's own files mark a sine so.
            Some(column) if cell_value(line.cell(column.place)) == Some(-1.0) => Ok(None),
            _ => self.optional(line, quantity, SHARES),
        };
        let is_triangle = ["tri", "square", "rect"]
            .iter()
            .any(|start| word.starts_with(start));
        let duty = share(LossQuantity::Duty)?.or(is_triangle.then_some(0.5));
        let (rising, falling) = match (
            share(LossQuantity::Rising)?,
            share(LossQuantity::Falling)?,
            duty,
        ) {
            (Some(rising), Some(falling), _) => (rising, falling),
            (None, None, Some(duty)) if !word.starts_with("trap") => (duty, 1.0 - duty),
            (None, None, None) if word.is_empty() => return Ok(FluxShape::Sine),
            _ => {
                let error = line.span.error("the waveform of this row is not clear");
                return Err(error.note("give both `rising` and `falling`, or neither for a sine"));
            }
        };
        let sum = rising + falling;
        if sum > 1.0 + SHARE_ROUNDING || falling < SHARES[0] {
            let error = line
                .span
                .error("B cannot rise and fall for these shares of a period");
            return Err(error.note("each must be above 0, and their sum at most 1"));
        }
        Ok(FluxShape::Trapezoid {
            rising: rising / sum.max(1.0),
            falling: falling / sum.max(1.0),
        })
    }

    fn required(&self, line: &TableLine, quantity: LossQuantity, range: [f64; 2]) -> Result<f64> {
        let meaning = quantity.description();
        if self.column(quantity).is_none() {
            let error = self
                .heading_span
                .error(format!("no column holds {meaning}"));
            return Err(error.note(format!("the usual headings are {USUAL_HEADING}")));
        }
        self.optional(line, quantity, range)?.ok_or_else(|| {
            let error = line.span.error(format!("this row lacks {meaning}"));
            error.note("fill it in, or remove the row")
        })
    }

    /// `None` if there is no such column, or its cell is empty.
    fn optional(
        &self,
        line: &TableLine,
        quantity: LossQuantity,
        [least, most]: [f64; 2],
    ) -> Result<Option<f64>> {
        let Some(column) = self.column(quantity) else {
            return Ok(None);
        };
        let cell = line.cell(column.place);
        if ["", "-", "nan", "na", "n/a"].contains(&cell.to_lowercase().as_str()) {
            return Ok(None);
        }
        // Of SPICE's suffixes only `k` is safe here: `0.1T` and `1MHz` would come out wrong.
        let text = plain_number(cell);
        let number = match text.strip_suffix('k') {
            Some(thousands) => thousands.parse().map(|value: f64| 1e3 * value),
            None => text.parse(),
        };
        let value = number
            .ok()
            .map(|number| column.unit.scale * number + column.unit.offset);
        match value.filter(|value| (least..=most).contains(value)) {
            Some(value) => Ok(Some(value)),
            None => {
                let heading = &self.headings[column.place];
                let error = line
                    .span
                    .error(format!("`{cell}` is no possible value of `{heading}`"));
                let meaning = quantity.description();
                Err(error.note(format!(
                    "that column holds {meaning}; put the unit in its heading"
                )))
            }
        }
    }
}
