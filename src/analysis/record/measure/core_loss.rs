//! The fields that CORELOSS keeps. A loss law needs the swing of the whole window before it can
//! judge any part of it.

use super::request::{MeasureForm, MeasureRequest};
use super::sample::{AbscissaRange, between};
use crate::circuit::{Circuit, Cores};
use crate::expr::Expr;
use crate::report::{Diagnostic, Result};

/// These take 1.6 GB. A window that needs more fails, where it would otherwise exhaust the memory.
const MAX_KEPT_NUMBERS: usize = 200_000_000;

pub struct CoreHistory {
    cores: Cores,
    /// Rising times, each with the field at that time.
    fields: Vec<(f64, Vec<f64>)>,
}

impl CoreHistory {
    /// `name` is that of a device, or of a region in one.
    pub fn new(circuit: &Circuit, name: &str) -> Result<Self> {
        let cores = circuit.find_cores(name)?;
        if !cores.probe.has_loss() {
            return Err(
                Diagnostic::error("no material there has a loss law of Steinmetz's form")
                    .note("add `steinmetz = { k = ..., alpha = ..., beta = ... }` to it")
                    .note("a material of the catalogue needs none: measure AVG loss(fw1:core)"),
            );
        }
        Ok(Self {
            cores,
            fields: Vec::new(),
        })
    }

    /// If the circuit pays for the cores' loss already, a netlist that adds this one counts it twice.
    pub fn double_count_warning(request: &MeasureRequest, circuit: &Circuit) -> Option<Diagnostic> {
        let (MeasureForm::CoreLoss, Expr::Name(name)) = (request.form, &request.value) else {
            return None;
        };
        circuit.find_cores(name).ok()?.probe.has_hysteresis().then(|| {
            let warning = Diagnostic::warning(format!("the circuit feels the core loss of `{name}` already"));
            warning.note("do not add CORELOSS to loss() or to the power drawn; AVG loss(fw1:core) is nearer the truth")
        })
    }

    pub fn record(&mut self, circuit: &Circuit, time: f64) {
        let field_size = self.fields.last().map_or(0, |(_, field)| field.len());
        if self.fields.len() * field_size < MAX_KEPT_NUMBERS {
            self.fields.push((time, self.cores.field(circuit)));
        }
    }

    /// `None` if the window is empty, or if not all its fields could be kept.
    pub fn mean_loss(&mut self, window: AbscissaRange) -> Option<f64> {
        let &(last_time, _) = self.fields.last()?;
        if window.high <= window.low || last_time < window.high {
            return None;
        }
        let first = self.field_at(window.low);
        let last = self.field_at(window.high);
        let is_inside = |time: f64| window.low < time && time < window.high;
        self.fields.retain(|&(time, _)| is_inside(time));
        self.fields.insert(0, (window.low, first));
        self.fields.push((window.high, last));
        Some(self.cores.copies * self.cores.probe.loss(&self.fields))
    }

    fn field_at(&self, time: f64) -> Vec<f64> {
        let earlier = self.fields.partition_point(|&(kept, _)| kept < time);
        let next = earlier.clamp(1, self.fields.len() - 1);
        let (start, from) = &self.fields[next - 1];
        let (end, to) = &self.fields[next];
        let share = (time - start) / (end - start);
        // A field may leave out coordinates at its end, which are then zero.
        let at = |field: &[f64], place: usize| field.get(place).copied().unwrap_or(0.0);
        let places = 0..from.len().max(to.len());
        places
            .map(|place| between(at(from, place), at(to, place), share))
            .collect()
    }
}
