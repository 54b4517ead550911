//! A netlist: loading it, setting its parameters, and the ways to diagnose and run it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::check::{Check, CircuitReport};
use super::results::Results;
use super::run::{self, RunObserver, RunRequest};
use crate::analysis::Job;
use crate::netlist::Reading;
use crate::report::{Diagnostic, SourceFile};

/// A circuit with its analyses and measurements.
pub struct Netlist {
    job: Job,
    /// Each parameter that was set, as `NAME=VALUE`. These are part of the fingerprint of kept
    /// points, so their order and their spelling must stay as they were given.
    assignments: Vec<String>,
}

/// A value that replaces that of a `.param`.
#[derive(Clone)]
pub(crate) struct ParameterValue {
    pub name: String,
    pub value: f64,
}

impl Netlist {
    /// Reads a netlist file, and the files that it includes.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Diagnostic> {
        Self::from_source(&SourceFile::read(path.as_ref())?, &Reading::default())
    }

    /// Reads a netlist's text, whose first line is its title. Files that it names are found from
    /// the working folder.
    pub fn parse(text: &str) -> Result<Self, Diagnostic> {
        let source = SourceFile::from_bytes("netlist", text.as_bytes());
        Self::from_source(&source, &Reading::default())
    }

    /// Replaces the value of a top-level `.param`. Devices that it does not affect are not built
    /// again.
    pub fn set_parameter(&mut self, name: &str, value: f64) -> Result<(), Diagnostic> {
        self.job.set_parameter(name, value)?;
        self.assignments.push(format!("{name}={value}"));
        Ok(())
    }

    /// Diagnoses the circuit, at the first point of any `.step`. An ill-posed circuit is a result,
    /// not an error.
    pub fn check(&self) -> Result<Check, Diagnostic> {
        Ok(self.diagnose()?.to_check())
    }

    /// Runs every analysis at every point of any `.step`, and keeps all signals in memory. A point
    /// that fails is an error.
    pub fn run(&self) -> Result<Results, Diagnostic> {
        run::into_memory(&self.job)
    }

    /// Loads a netlist and sets its parameters. Later, `on_stage` hears of each stage of a long
    /// piece of work, from whichever thread does it.
    pub(crate) fn open(
        path: &Path,
        reading: &Reading,
        parameters: &[ParameterValue],
        on_stage: fn(&str),
    ) -> Result<Self, Diagnostic> {
        let mut netlist = Self::from_source(&SourceFile::read(path)?, reading)?;
        if let Some(dialect) = reading.dialect {
            netlist.assignments.push(format!("--dialect={dialect:?}"));
        }
        netlist.job.warnings.listen(on_stage);
        for parameter in parameters {
            netlist.set_parameter(&parameter.name, parameter.value)?;
        }
        Ok(netlist)
    }

    /// As [`Netlist::check`], with more to ask of the result.
    pub(crate) fn diagnose(&self) -> Result<CircuitReport, Diagnostic> {
        CircuitReport::of(&self.job)
    }

    /// Runs as [`Netlist::run`] does, but streams the results into files.
    ///
    /// A point of a sweep that fails is marked, and the others go on; the error at the end counts
    /// the failures. If the run itself is cut short, what it has so far is written under names
    /// such as `out.partial.raw`.
    pub(crate) fn run_to_files(
        &mut self,
        request: &RunRequest,
        observer: &dyn RunObserver,
    ) -> Result<(), Diagnostic> {
        // A signal to be drawn must be recorded, even if the netlist does not save it.
        self.job.wanted_signals = request.selection.signals.clone();
        self.job
            .wanted_signals
            .extend(request.selection.versus.clone());
        let outcome = run::into_files(&self.job, &self.assignments, request, observer);
        self.job.wanted_signals.clear();
        outcome
    }

    /// Setting this flag, from any thread or a signal handler, makes a run stop soon.
    pub(crate) fn interrupt_flag(&self) -> Arc<AtomicBool> {
        self.job.is_interrupted.clone()
    }

    /// The warnings that neither an earlier call nor an observer has had.
    pub(crate) fn take_warnings(&self) -> Vec<Diagnostic> {
        self.job.warnings.take()
    }

    /// The files that were read so far. Those of devices are read only when the circuit is built.
    pub(crate) fn input_files(&self) -> Vec<PathBuf> {
        self.job.resources.paths()
    }

    fn from_source(source: &Arc<SourceFile>, reading: &Reading) -> Result<Self, Diagnostic> {
        Ok(Self {
            job: Job::new(source, reading)?,
            assignments: Vec::new(),
        })
    }
}
