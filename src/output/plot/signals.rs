//! Chooses the signals that a plot shows, and finds their columns in the rows.

use num_complex::Complex64;

use crate::analysis::{Header, Variable};
use crate::circuit::Unit;
use crate::report::{Diagnostic, Result, suggest};

/// Where nothing names any signals, this many of each unit are drawn: few enough that each has a
/// colour of its own.
const DEFAULT_SIGNALS_PER_UNIT: usize = 8;

pub struct PlottedSignal {
    pub name: String,
    pub unit: Unit,
    pub columns: SignalColumns,
}

/// A variable, or the difference of two, by their places in the header.
#[derive(Clone, Copy, PartialEq)]
pub struct SignalColumns {
    pub plus: usize,
    pub minus: Option<usize>,
}

impl SignalColumns {
    /// The signal's value in a real row.
    pub fn value(self, row: &[f64]) -> f64 {
        row[self.plus] - self.minus.map_or(0.0, |minus| row[minus])
    }

    /// The signal's value in a complex row, which has two numbers for each variable.
    pub fn phasor(self, row: &[f64]) -> Complex64 {
        let variable = |place: usize| Complex64::new(row[2 * place], row[2 * place + 1]);
        variable(self.plus) - self.minus.map_or(Complex64::ZERO, variable)
    }
}

/// The `wanted` signals, which must all exist. Failing any, those that the netlist measures or
/// prints, and failing those the first few of each unit. No signal comes twice.
pub fn choose_signals(header: &Header, wanted: &[String]) -> Result<Vec<PlottedSignal>> {
    let mut signals = Vec::new();
    for name in wanted {
        signals.push(find_signal(header, name)?);
    }
    if signals.is_empty() {
        signals.extend(header.featured.iter().filter_map(|name| find(header, name)));
    }
    if signals.is_empty() {
        signals = first_of_each_unit(header);
    }
    Ok(without_repeats(signals))
}

/// One that must exist.
pub fn find_signal(header: &Header, name: &str) -> Result<PlottedSignal> {
    find(header, name).ok_or_else(|| no_such_signal(header, name))
}

fn first_of_each_unit(header: &Header) -> Vec<PlottedSignal> {
    let mut signals = Vec::new();
    for unit in Unit::ALL {
        let of_unit = ordinates(header).filter(|variable| variable.unit == unit);
        let first = of_unit.take(DEFAULT_SIGNALS_PER_UNIT);
        signals.extend(first.filter_map(|variable| find(header, &variable.name)));
    }
    signals
}

fn without_repeats(signals: Vec<PlottedSignal>) -> Vec<PlottedSignal> {
    let mut distinct: Vec<PlottedSignal> = Vec::new();
    for signal in signals {
        if distinct.iter().all(|kept| kept.columns != signal.columns) {
            distinct.push(signal);
        }
    }
    distinct
}

/// `name` is that of a variable, that of a node, or `v(a,b)`.
fn find(header: &Header, name: &str) -> Option<PlottedSignal> {
    let columns = match column(header, name).or_else(|| node_column(header, name)) {
        Some(plus) => SignalColumns { plus, minus: None },
        None => voltage_between_nodes(header, name)?,
    };
    Some(PlottedSignal {
        name: name.into(),
        unit: header.variables[columns.plus].unit,
        columns,
    })
}

fn voltage_between_nodes(header: &Header, name: &str) -> Option<SignalColumns> {
    let nodes = name.strip_prefix("v(")?.strip_suffix(')')?;
    let (plus, minus) = nodes.split_once(',')?;
    let plus = node_column(header, plus)?;
    let minus = match minus {
        "0" => None,
        node => Some(node_column(header, node)?),
    };
    Some(SignalColumns { plus, minus })
}

fn node_column(header: &Header, node: &str) -> Option<usize> {
    column(header, &format!("v({node})"))
}

fn column(header: &Header, name: &str) -> Option<usize> {
    let place = ordinates(header).position(|variable| variable.name == name)?;
    Some(place + 1)
}

/// All variables but the first, which is the abscissa.
fn ordinates(header: &Header) -> impl Iterator<Item = &Variable> {
    header.variables.iter().skip(1)
}

fn no_such_signal(header: &Header, name: &str) -> Diagnostic {
    let known = ordinates(header).map(|variable| &variable.name);
    Diagnostic::error(format!("the results have no signal `{name}`")).note(suggest(name, known))
}
