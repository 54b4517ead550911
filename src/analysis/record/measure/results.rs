//! All measurements of one analysis, from their lines to their results. One that fails gives a
//! warning and no value.

use serde::{Deserialize, Serialize};

use super::core_loss::CoreHistory;
use super::meter::Meter;
use super::request::MeasureRequest;
use super::running::RunningMeasurement;
use super::syntax::read_requests;
use crate::analysis::record::probe::Probe;
use crate::analysis::record::solution::Solution;
use crate::analysis::record::surroundings::Surroundings;
use crate::circuit::Circuit;
use crate::expr::engineering;
use crate::netlist::Fields;
use crate::report::{Diagnostic, Result, Span, Warnings};

/// Takes the place of a result to come, so that a measurement which uses it can find its signals
/// before the run. It is safe to divide by, and to take roots and logarithms of.
const STAND_IN: f64 = 1.0;

/// The result of one `.meas` line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Measurement {
    pub name: String,
    /// `None` if it failed.
    pub value: Option<f64>,
}

struct ListedMeasurement {
    name: String,
    span: Span,
    /// An error waits until the end, to be reported in its turn.
    state: Result<RunningMeasurement>,
}

#[derive(Default)]
pub struct Measurements {
    listed: Vec<ListedMeasurement>,
    /// No point before this matters to any of them.
    earliest: f64,
}

impl Measurements {
    /// `fields` is at the measurement's name. No two points are further apart than `spacing`.
    pub fn add(&mut self, fields: &mut Fields, surroundings: Surroundings, spacing: f64) {
        let span = fields.card.span();
        let name = fields.word().map_or("", |word| word.text);
        match read_requests(name, fields) {
            Ok(requests) => {
                let is_in_script = !fields.card.head().starts_with('.');
                for mut request in requests {
                    if is_in_script {
                        request.read_as_nodes(|name| self.is_hidden_node(name, surroundings));
                    }
                    if let Some(warning) =
                        CoreHistory::double_count_warning(&request, surroundings.circuit)
                    {
                        fields.warnings.push(warning.at(&span));
                    }
                    let name = request.name.clone();
                    let span = span.clone();
                    let state = self.start(request, surroundings, spacing);
                    self.listed.push(ListedMeasurement { name, span, state });
                }
            }
            Err(error) => self.listed.push(ListedMeasurement {
                name: name.into(),
                span,
                state: Err(error),
            }),
        }
        let starts = self.running().map(|running| running.relevant.low);
        self.earliest = starts.fold(f64::INFINITY, f64::min);
    }

    /// Whether a parameter has the name of a node. In `.control` the node wins.
    fn is_hidden_node(&self, name: &str, surroundings: Surroundings) -> bool {
        let is_listed = self.listed.iter().any(|listed| listed.name == name);
        let is_result = is_listed || surroundings.result(name).is_some();
        let is_node = surroundings.circuit.find_node(name).is_ok();
        is_node && surroundings.scope.defines(name) && !is_result
    }

    fn start(
        &self,
        request: MeasureRequest,
        surroundings: Surroundings,
        spacing: f64,
    ) -> Result<RunningMeasurement> {
        let mut results = surroundings.results.to_vec();
        let mut waits = false;
        for earlier in &self.listed {
            results.push((earlier.name.clone(), STAND_IN));
            waits |= request.mentions(&earlier.name);
        }
        let with_stand_ins = Surroundings {
            results: &results,
            ..surroundings
        };
        RunningMeasurement::new(request, with_stand_ins, spacing, waits)
    }

    fn running(&mut self) -> impl Iterator<Item = &mut RunningMeasurement> {
        let listed = self.listed.iter_mut();
        listed.filter_map(|listed| listed.state.as_mut().ok())
    }

    pub fn probes(&mut self) -> impl Iterator<Item = &mut Probe> {
        self.running().flat_map(RunningMeasurement::probes)
    }

    #[inline]
    pub fn record(&mut self, circuit: &Circuit, abscissa: f64, solution: Solution) {
        if abscissa < self.earliest {
            return;
        }
        for running in self.running() {
            running.record(circuit, abscissa, solution);
        }
    }

    /// `unit` is that of the abscissa.
    pub fn finish(
        self,
        surroundings: Surroundings,
        unit: &str,
        warnings: &Warnings,
    ) -> Vec<Measurement> {
        let mut results = surroundings.results.to_vec();
        let mut measurements = Vec::new();
        for listed in self.listed {
            let name = listed.name.clone();
            let is_shown = listed.is_shown();
            let so_far = Surroundings {
                results: &results,
                ..surroundings
            };
            let value = listed.finish(so_far, unit, warnings);
            if let Some(value) = value {
                results.push((name.clone(), value));
            }
            if is_shown {
                measurements.push(Measurement { name, value });
            }
        }
        measurements
    }
}

impl ListedMeasurement {
    fn is_shown(&self) -> bool {
        let is_hidden = matches!(&self.state, Ok(running) if running.request.is_hidden);
        !is_hidden && !self.name.is_empty()
    }

    fn finish(self, surroundings: Surroundings, unit: &str, warnings: &Warnings) -> Option<f64> {
        let reporter = MeasureReporter {
            name: &self.name,
            span: &self.span,
            warnings,
        };
        let outcome = self.state.and_then(|running| {
            let mut meter = running.into_meter(surroundings)?;
            Ok((meter.finish()?, meter))
        });
        match outcome {
            Ok((value, meter)) => {
                reporter.warn_of_limits(&meter, unit);
                Some(value)
            }
            Err(error) => {
                reporter.warn_of_failure(&error);
                None
            }
        }
    }
}

/// Words the warnings about one measurement.
struct MeasureReporter<'a> {
    name: &'a str,
    span: &'a Span,
    warnings: &'a Warnings,
}

impl MeasureReporter<'_> {
    /// For a result that may not be what was meant.
    fn warn_of_limits(&self, meter: &Meter, unit: &str) {
        let name = self.name;
        if meter.is_cut_short() {
            let low = engineering(meter.seen.low, unit);
            let high = engineering(meter.seen.high, unit);
            let message =
                format!("`{name}` covers only {low} to {high}, where the analysis has points");
            let remedy = "move FROM and TO inside the analysis";
            self.warnings.push(self.span.warning(message).note(remedy));
        }
        if meter.traces.iter().any(|trace| trace.drops_imaginary_part) {
            let message =
                format!("`{name}` takes the real part of a complex signal, as ngspice does");
            let remedy = "write vm(), vdb(), vp() or vr() to say which part you mean";
            self.warnings.push(self.span.warning(message).note(remedy));
        }
    }

    fn warn_of_failure(&self, error: &Diagnostic) {
        let reason = error.message();
        // It misses the result `name#trig` or `name#targ`, whose own warning has said why.
        if reason.contains("#t") {
            return;
        }
        let name = self.name.replace('#', "`, at its `");
        let mut warning = self.span.warning(format!("`{name}` failed: {reason}"));
        for note in error.notes() {
            warning = warning.note(note);
        }
        self.warnings.push(warning);
    }
}
