//! Runs one analysis on a circuit of its own.

use std::rc::Rc;

use super::course::course_of;
use super::job::Job;
use super::prepare::needs_operating_point;
use crate::analysis::frequency::ac;
use crate::analysis::plan::{Analysis, AnalysisKind, Setting, Task};
use crate::analysis::record::{Header, Measurement, Recorder, Sink, Surroundings};
use crate::analysis::solve::{
    Effort, Guards, OperatingPoint, PreparedCircuit, Solver, dc, grid_point, report_complaints,
};
use crate::analysis::transient::Transient;
use crate::circuit::Circuit;
use crate::netlist::{Card, Scope};
use crate::report::{Diagnostic, Result, Warnings};

pub struct TaskRun<'a> {
    pub job: &'a Job,
    pub task: &'a Task,
    /// The stepped values, and then the task's own.
    pub settings: Vec<Setting>,
    /// The cards that say what to record and measure.
    pub outputs: Vec<&'a Card>,
    /// The values that earlier tasks have measured, by name.
    pub earlier_results: Vec<(String, f64)>,
}

pub struct TaskResult {
    pub measurements: Vec<Measurement>,
    pub effort: Effort,
    /// The parameters that the circuit and the measurements have read.
    pub used_parameters: Vec<String>,
}

impl TaskRun<'_> {
    pub fn run(&self, header: Header, sink: &mut dyn Sink) -> Result<TaskResult> {
        let job = self.job;
        let analysis = &self.task.analysis;
        let first_point = match analysis {
            Analysis::Dc(axes) => grid_point(axes, 0),
            _ => Vec::new(),
        };
        let mut prepared = self.prepare(&first_point)?;
        let first_scope = prepared.scope.clone();

        let circuit = &prepared.solver.circuit;
        let course = course_of(analysis, circuit);
        let mut recorder = Recorder::new(sink, &job.is_interrupted, header.kind, course);
        let surroundings = self.surroundings(circuit, &first_scope);
        for name in &job.wanted_signals {
            recorder.want(name, surroundings);
        }
        recorder.begin(&self.outputs, header, surroundings, &job.warnings)?;

        let outcome = self.analyze(&mut prepared, &mut recorder);
        let circuit = &prepared.solver.circuit;
        report_complaints(circuit, &job.warnings);
        outcome?;

        prepared.solver.warn_of_leaks(&job.warnings);
        warn_of_inaccurate_devices(circuit, &job.warnings);
        let surroundings = self.surroundings(circuit, &prepared.scope);
        Ok(TaskResult {
            measurements: recorder.finish(surroundings, &job.warnings)?,
            effort: prepared.solver.total_effort(),
            used_parameters: first_scope.used(),
        })
    }

    /// With the values that a `.dc` has reached.
    fn prepare(&self, swept: &[Setting]) -> Result<PreparedCircuit> {
        let settings = [&self.settings, swept].concat();
        let scope = self.job.scope(&settings);
        self.job.prepare(self.task, &scope, &settings)
    }

    fn surroundings<'a>(&'a self, circuit: &'a Circuit, scope: &'a Rc<Scope>) -> Surroundings<'a> {
        Surroundings {
            circuit,
            scope,
            is_complex: self.task.analysis.kind() == AnalysisKind::Ac,
            is_phase_in_degrees: self.task.options.is_phase_in_degrees,
            results: &self.earlier_results,
            swept: match &self.task.analysis {
                Analysis::Dc(axes) => axes,
                _ => &[],
            },
        }
    }

    fn analyze(&self, prepared: &mut PreparedCircuit, recorder: &mut Recorder) -> Result<()> {
        let analysis = &self.task.analysis;
        let warnings = &self.job.warnings;
        let PreparedCircuit {
            solver, diagnosis, ..
        } = prepared;
        let find_operating_point = |solver: &mut Solver| {
            let mut guards = Guards::new(&solver.circuit);
            OperatingPoint::new(diagnosis, warnings).solve(solver, &mut guards, false)
        };
        match analysis {
            Analysis::OperatingPoint => {
                find_operating_point(solver)?;
                dc::record(solver, 0.0, recorder)
            }
            Analysis::Dc(axes) => {
                let rebuild = |swept: &[Setting]| self.prepare(swept);
                dc::run(prepared, axes, &rebuild, recorder, warnings)
            }
            Analysis::Ac(frequencies) => {
                if needs_operating_point(analysis, &solver.circuit) {
                    find_operating_point(solver)?;
                }
                ac::run(solver, diagnosis, frequencies, recorder, warnings)
            }
            Analysis::Transient(tran) => {
                let options = &self.task.options;
                let record = &mut |solver: &Solver, time| dc::record(solver, time, recorder);
                Transient::start(solver, diagnosis, tran, options, warnings, record)?.finish(record)
            }
        }
    }
}

/// A reduced model or a material may have been driven beyond what it was made for.
fn warn_of_inaccurate_devices(circuit: &Circuit, warnings: &Warnings) {
    for device in &circuit.devices {
        let Some(readings) = circuit.elements[device.element].field_readings() else {
            continue;
        };
        let label = circuit.parts[device.part].label();
        let warn = |problem: String, remedy: &str| {
            let warning = Diagnostic::warning(format!("{label} {problem}"));
            warnings.push(circuit.point_at(warning, &[device.part]).note(remedy));
        };
        if let Some(problem) = readings.accuracy_warning() {
            warn(problem, "check the result with reduction=none");
        }
        if let Some(problem) = readings.range_warning() {
            warn(
                problem,
                "its core loss is less sure there; `foilspice material info` gives the range",
            );
        }
    }
}
