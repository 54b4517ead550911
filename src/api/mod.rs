//! What foilspice can do, as operations that take and return plain data.
//!
//! Every front end stands on this module alone: the public Rust API and the command line. Nothing
//! here prints, and no type of the solver or of the field model leaves it.
//!
//! | Start from | To get |
//! |---|---|
//! | A [`Netlist`] | A diagnosis of its structure; a run, into [`Results`] or into files |
//! | A [`Device`] | Its data sheet, impedance and verification; field plots; a subcircuit |
//! | A core material | Its sheet, losses and pictures; a new one, fitted to measurements |
//! | Files of earlier runs | A plot of a raw file; a [`MergedSweep`] of kept points |
//! | Nothing | A starter netlist and device; lists of the built-in cores and materials |
//!
//! A run tells its [`RunObserver`] of its progress as it goes. Other operations leave their
//! warnings with the netlist or the device, for `take_warnings`. No operation overwrites a file
//! that it has read.
//!
//! Each `pub` item is a promise to the library's users, so there are few. What only the crate's
//! own front ends need is `pub(crate)`.

mod catalogue;
mod check;
mod device;
mod files;
mod material;
mod netlist;
mod results;
mod run;
mod starter;

pub use check::{Check, Finding};
pub use device::Device;
pub use netlist::Netlist;
pub use results::{Plot, Results};

pub(crate) use catalogue::{CoreFilter, ListedCore, ListedMaterial, list_cores, list_materials};
pub(crate) use check::{CircuitReport, ReportedFinding};
pub(crate) use device::{
    ComparedValue, CutPlane, DataSheet, FieldPlotRequest, ImpedanceSweep, ModelComparison,
    SheetDecade, VerificationReport,
};
pub(crate) use files::{MergedSweep, PlotSelection, TablePaths, plot_raw_file, write_text_file};
pub(crate) use material::{
    FitBasis, FitRequest, MaterialPlotRequest, MaterialSheet, fit_material, material_losses,
    material_sheet, plot_material,
};
pub(crate) use netlist::ParameterValue;
pub(crate) use run::{RunObserver, RunRequest, RunStatistics, Shard, set_thread_count};
pub(crate) use starter::write_starter;

// Plain things from below, which any front end needs to read its input and word its output.
pub(crate) use crate::expr::{Dialect, engineering, number as parse_number};
pub(crate) use crate::field::{FitErrors, LawSource};
pub(crate) use crate::netlist::Reading;
pub(crate) use crate::output::is_image_path;
pub(crate) use crate::report::{Diagnostic, Result, Severity};
