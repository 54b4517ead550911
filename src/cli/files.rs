//! The commands that solve nothing: `plot`, `merge` and `new`.

use std::path::{Path, PathBuf};

use super::arguments::PlotArguments;
use super::console::Console;
use crate::api::{MergedSweep, Result, TablePaths, plot_raw_file, write_starter};

pub fn plot(arguments: PlotArguments) -> Result<()> {
    let selection = arguments.axis.select(&arguments.signals);
    plot_raw_file(&arguments.result, &selection, &arguments.output)
}

/// Prints the table, unless it goes to a file.
pub fn merge(folders: &[PathBuf], tables: &TablePaths, console: &Console) -> Result<()> {
    let sweep = MergedSweep::read(folders)?;
    sweep.save(tables)?;
    if tables.csv.is_none() {
        console.print(&sweep.csv())?;
    }
    if let Some(warning) = sweep.warning() {
        console.report(&warning);
    }
    Ok(())
}

pub fn new(name: &Path, shape: Option<&str>, console: &Console) -> Result<()> {
    let files = write_starter(name, shape)?;
    let netlist = files.netlist.display();
    let device = files.device.display();
    console.print(&format!(
        "Wrote {netlist} and {device}. Try:
  foilspice run {netlist} --plot waveforms.png
  foilspice device info {device}
"
    ))
}
