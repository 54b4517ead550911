//! `FWname a1 b1 [a2 b2 ...] model`: a field device. This is the only file of `circuit` that knows
//! of `field`.
//!
//! Each winding has a current, and the equation v − R·i − (the port's voltage) = 0. The first two
//! terms are constant ones. The port eliminates the field's states in each step, and leaves a small
//! dense block between the windings.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;
use smol_str::SmolStr;

use crate::circuit::builder::Builder;
use crate::circuit::{
    BranchKind, CoreGauge, Element, ElementState, Equations, FieldDevice, FieldReadings, Instant,
    Pair, Stamp, UnknownKind,
};
use crate::field::{CoreReader, FieldModel, Override, Port, PortState, read_device};
use crate::linalg::Formula;
use crate::netlist::ModelCard;
use crate::report::{Diagnostic, Result, list, locate};

/// An F source ends in a gain. So a line that ends in a name that is no parameter is ours, even if
/// the model is missing.
pub fn is_field_device(builder: &Builder) -> bool {
    if !builder.fields.card.head().starts_with("fw") {
        return false;
    }
    let mut ahead = builder.fields.clone();
    let Some(last) = std::iter::from_fn(|| ahead.local_node()).last() else {
        return false;
    };
    let name = last.text;
    let is_plain_name = name.starts_with(char::is_alphabetic)
        && name
            .chars()
            .all(|sign| sign.is_alphanumeric() || sign == '_');
    let scope = builder.scope;
    ahead.is_done() && (scope.has_model(name) || (is_plain_name && !scope.defines(name)))
}

pub fn read(builder: &mut Builder) -> Result<()> {
    let mut nodes = Vec::new();
    for _ in 1..builder.fields.words_left() {
        nodes.push(builder.pin()?);
    }
    let card = builder.model(&["fw"])?;
    let model = load_model(builder, &card)?;
    let winding_count = model.device.windings.len();
    if nodes.len() != 2 * winding_count {
        return Err(wrong_node_count(builder, &model, nodes.len()));
    }

    let mut magnetic = Vec::new();
    let mut terminal = Vec::new();
    for winding in 0..winding_count {
        let currents = add_winding(builder, &model, winding, &nodes);
        magnetic.push(currents.magnetic);
        terminal.push(currents.terminal);
    }
    let stamps = couple_windings(builder, &model, &magnetic);
    add_capacitances(builder, &model, &nodes);

    let copies = builder.scope.multiplier;
    builder.circuit.devices.push(FieldDevice {
        part: builder.part,
        element: builder.circuit.elements.len(),
        is_reduced: model.reduced.is_some(),
        conductors: model.parts().to_vec(),
        currents: terminal,
        copies,
    });
    builder.add(Windings {
        port: model.port(builder.context.warnings)?,
        model,
        unknowns: magnetic,
        slopes: vec![0.0; stamps.len()],
        stamps,
        copies,
        begun: None,
        currents: vec![0.0; winding_count],
        voltages: vec![0.0; winding_count],
    });
    Ok(())
}

/// Builds each device once, however many parts and sweep points use it.
fn load_model(builder: &Builder, card: &ModelCard) -> Result<Arc<FieldModel>> {
    let Some(file) = card.assignments.iter().rfind(|given| given.key == "file") else {
        let message = format!("the model `{}` names no device file", card.name);
        return Err(card.span.error(message).note("add file=\"choke.toml\""));
    };
    let path = locate(&file.span.file, &file.text);
    let overrides = read_overrides(builder, card)?;
    let mut key = path.display().to_string();
    for setting in &overrides {
        key += &format!(" {}={}", setting.key, setting.value);
    }
    let resources = builder.context.resources;
    let model = resources.build_once(key, || {
        let source = resources
            .read(&path)
            .map_err(|error| error.at(&file.span))?;
        FieldModel::new(read_device(&source, &overrides)?, builder.context.warnings)
    })?;
    resources.note_attachments(&model.device.attachments);
    Ok(model)
}

/// The `.model` line's settings. The netlist evaluates its own parameters, and leaves the rest.
fn read_overrides(builder: &Builder, card: &ModelCard) -> Result<Vec<Override>> {
    let mut overrides = Vec::new();
    for given in card.assignments.iter().filter(|given| given.key != "file") {
        let is_computed = given.is_braced || builder.scope.defines(&given.text.to_lowercase());
        let value = if is_computed {
            given.number.clone()?.to_string()
        } else {
            given.text.clone()
        };
        overrides.push(Override {
            key: given.key.clone(),
            value,
            span: given.span.clone(),
        });
    }
    Ok(overrides)
}

fn wrong_node_count(builder: &Builder, model: &FieldModel, given: usize) -> Diagnostic {
    let windings = &model.device.windings;
    let label = builder.label();
    let needed = 2 * windings.len();
    let message = format!("{label} has {given} nodes, but its device needs {needed}");
    let names = list(windings.iter().map(|winding| &winding.name));
    let remedy = format!("give two nodes for each winding: {names}");
    builder.fields.card.span().error(message).note(remedy)
}

/// They are one unknown if the device has no capacitance.
struct WindingCurrents {
    /// Through the turns.
    magnetic: Pair,
    /// Into the dotted end.
    terminal: usize,
}

fn add_winding(
    builder: &mut Builder,
    model: &FieldModel,
    winding: usize,
    nodes: &[usize],
) -> WindingCurrents {
    let mut name = builder.name().clone();
    if winding > 0 {
        let own = model.device.windings[winding].name.to_lowercase();
        name = format!("{name}:{own}").into();
    }
    let ends = Pair::new(nodes[2 * winding], nodes[2 * winding + 1]);
    let kind = if model.summary.is_inductive {
        BranchKind::Winding
    } else {
        BranchKind::Resistance
    };

    let terminal;
    let magnetic;
    if let Some(capacitance) = &model.capacitance {
        let inner = builder.inner("magnetic", UnknownKind::Current);
        magnetic = builder.connect_current(inner, ends, kind);
        let to_nodes = capacitance.col_as_slice(2 * winding);
        terminal = add_terminal_current(builder, name, magnetic, nodes, to_nodes);
    } else {
        terminal = builder.define_current(name);
        magnetic = builder.connect_current(terminal, ends, kind);
    }
    builder.term(magnetic, magnetic, -model.dc_resistance()[winding]);
    builder.state(magnetic, None);
    WindingCurrents { magnetic, terminal }
}

/// An unknown for the whole current into a dotted end: the winding's, and that of the capacitances
/// to each node.
fn add_terminal_current(
    builder: &mut Builder,
    name: SmolStr,
    magnetic: Pair,
    nodes: &[usize],
    capacitances: &[f64],
) -> usize {
    let number = builder.define_current(name);
    let total = Pair::single(number);
    builder.term(total, total, -1.0);
    builder.term(total, magnetic, 1.0);
    for (&node, &capacitance) in nodes.iter().zip(capacitances) {
        if capacitance != 0.0 {
            builder.dynamic_term(total, Pair::single(node), capacitance);
        }
    }
    number
}

/// Declares that each winding's voltage depends on every current. Returns the stamps, row by row.
fn couple_windings(builder: &mut Builder, model: &FieldModel, currents: &[Pair]) -> Vec<Stamp> {
    let mut stamps = Vec::new();
    for &rows in currents {
        for &columns in currents {
            if model.summary.is_inductive {
                builder.dynamic_term(rows, columns, 0.0);
            } else {
                builder.term(rows, columns, 0.0);
            }
            stamps.push(builder.stamp(rows, columns));
        }
    }
    stamps
}

fn add_capacitances(builder: &mut Builder, model: &FieldModel, nodes: &[usize]) {
    let Some(matrix) = &model.capacitance else {
        return;
    };
    let was_irregular = builder.circuit.is_irregular;
    for row in 0..nodes.len() {
        for column in 0..row {
            let between = Pair::new(nodes[row], nodes[column]);
            builder.capacitance(between, -matrix[(row, column)], None);
        }
    }
    // Some of them are negative, but together they store no negative energy.
    builder.circuit.is_irregular = was_irregular;
}

/// The port, as an element.
struct Windings {
    model: Arc<FieldModel>,
    port: Box<dyn Port>,
    /// The currents through the turns, over all copies.
    unknowns: Vec<Pair>,
    /// Row by row.
    stamps: Vec<Stamp>,
    copies: f64,
    /// The formula that the port is prepared for.
    begun: Option<Formula>,
    /// What the port of one copy was last given, and what it answered.
    currents: Vec<f64>,
    voltages: Vec<f64>,
    slopes: Vec<f64>,
}

#[derive(Clone)]
struct WindingsState {
    port: PortState,
    currents: Vec<f64>,
}

impl Windings {
    fn read_currents(&mut self, x: &[f64]) {
        for (current, unknown) in self.currents.iter_mut().zip(&self.unknowns) {
            *current = unknown.across(x) / self.copies;
        }
    }
}

impl Element for Windings {
    fn load(&mut self, at: &Instant, equations: &mut Equations) -> Result<()> {
        if self.begun != Some(*at.formula) {
            self.port.begin(at.formula)?;
            self.begun = Some(*at.formula);
        }
        self.read_currents(at.x);
        let port = &mut self.port;
        port.respond(&self.currents, &mut self.voltages, &mut self.slopes)?;
        for (&rows, voltage) in self.unknowns.iter().zip(&self.voltages) {
            equations.add_flow(rows, -voltage);
        }
        // With its states eliminated, the port is a resistance for the length of this step.
        for (&stamp, slope) in self.stamps.iter().zip(&self.slopes) {
            equations.add_conductance(stamp, -slope / self.copies);
        }
        Ok(())
    }

    fn holds(&mut self, at: &Instant) -> bool {
        self.read_currents(at.x);
        self.port.holds(&self.currents)
    }

    fn accept(&mut self, at: &Instant) {
        self.read_currents(at.x);
        self.port.accept(at.formula, &self.currents);
        self.begun = None;
    }

    fn save(&self) -> ElementState {
        ElementState::of(&WindingsState {
            port: self.port.save(),
            currents: self.currents.clone(),
        })
    }

    fn restore(&mut self, state: &ElementState) {
        let WindingsState { port, currents } = state.get();
        self.port.restore(port);
        self.currents.clone_from(currents);
        self.begun = None;
    }

    fn is_linear(&self) -> bool {
        !self.model.saturates()
    }

    fn loss(&self, part: Option<usize>, _: &[f64]) -> f64 {
        let mut ohmic = 0.0;
        for (winding, resistance) in self.model.dc_resistance().iter().enumerate() {
            if part.is_none_or(|part| part == winding) {
                let current = self.currents[winding];
                ohmic += resistance * current * current;
            }
        }
        self.copies * (ohmic + self.port.eddy_loss(part))
    }

    fn field_readings(&self) -> Option<&dyn FieldReadings> {
        Some(self)
    }

    fn prefers_few_step_lengths(&self) -> bool {
        self.port.prefers_few_step_lengths()
    }

    fn is_distributed(&self) -> bool {
        true
    }

    fn respond(&self, frequency: f64, matrix: &mut [Complex64]) -> Result<()> {
        let mut impedance = match self.port.biased_impedance(TAU * frequency) {
            Some(biased) => biased?,
            None => self.model.magnetic_impedance(frequency)?,
        };
        // The constant terms hold the DC resistance already.
        for (winding, resistance) in self.model.dc_resistance().iter().enumerate() {
            impedance[(winding, winding)] -= resistance;
        }
        for (row, stamps) in self.stamps.chunks(self.unknowns.len()).enumerate() {
            for (column, stamp) in stamps.iter().enumerate() {
                stamp.add(matrix, -impedance[(row, column)] / self.copies);
            }
        }
        Ok(())
    }
}

impl FieldReadings for Windings {
    fn flux(&self, winding: usize) -> f64 {
        self.port.flux(winding)
    }

    fn core_point(&self) -> Option<[f64; 2]> {
        self.port.core_point()
    }

    fn field(&self) -> Vec<f64> {
        self.port.field()
    }

    fn core_gauge(&self, region: Option<&str>) -> Result<Arc<dyn CoreGauge>> {
        Ok(Arc::new(CoreReader::of_port(
            &self.model,
            &*self.port,
            region,
        )?))
    }

    fn band_warning(&self, frequency: f64, reason: &str) -> Option<Diagnostic> {
        self.model.band_warning(frequency, reason)
    }

    fn accuracy_warning(&self) -> Option<String> {
        self.port.accuracy_warning()
    }

    fn range_warning(&self) -> Option<String> {
        self.port.range_warning()
    }
}

impl CoreGauge for CoreReader {
    fn peak(&self, field: &[f64]) -> f64 {
        self.probe(field.len()).peak(field)
    }

    fn has_loss(&self) -> bool {
        self.probe(0).has_loss()
    }

    fn has_hysteresis(&self) -> bool {
        self.probe(0).has_hysteresis
    }

    fn loss(&self, history: &[(f64, Vec<f64>)]) -> f64 {
        let sizes = history.iter().map(|(_, field)| field.len());
        self.probe(sizes.max().unwrap_or(0)).loss(history)
    }
}
