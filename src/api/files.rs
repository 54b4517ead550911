//! Operations that need no circuit: drawing a raw file, merging kept points, writing a log.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use crate::output::{self, Output, PendingFile, SweepTable, WaveformPlot, commit_all};
use crate::report::{Diagnostic, Result};

/// What a plot of results shows.
#[derive(Default)]
pub(crate) struct PlotSelection {
    /// Such as `v(out)` or `v(a,b)`. If there are none, the plot chooses.
    pub signals: Vec<String>,
    /// A signal to draw them against, which makes a loop of a periodic run.
    pub versus: Option<String>,
    /// The two ends of the range of time, frequency or swept value, in either order.
    pub window: Option<[f64; 2]>,
}

/// Where the measurements of a sweep go.
#[derive(Default)]
pub(crate) struct TablePaths {
    /// A row for each point.
    pub csv: Option<PathBuf>,
    /// Each measurement against the first stepped parameter.
    pub chart: Option<PathBuf>,
}

/// All points of a sweep, gathered from the folders in which runs have kept them.
pub(crate) struct MergedSweep {
    table: SweepTable,
}

impl PlotSelection {
    pub(super) fn plot_to(&self, path: &Path) -> Box<WaveformPlot> {
        let window = match self.window {
            Some([a, b]) => [a.min(b), a.max(b)],
            None => [f64::NEG_INFINITY, f64::INFINITY],
        };
        Box::new(WaveformPlot::new(
            path,
            &self.signals,
            self.versus.as_ref(),
            window,
        ))
    }
}

impl TablePaths {
    pub(super) fn render(&self, table: &SweepTable) -> Result<Vec<PendingFile>> {
        let mut files = Vec::new();
        if let Some(path) = &self.csv {
            files.push(PendingFile::with_contents(path, table.csv().as_bytes())?);
        }
        if let Some(path) = &self.chart {
            files.push(table.chart()?.render(path)?);
        }
        Ok(files)
    }
}

impl MergedSweep {
    /// Fails if a point is missing, or if the points come from different inputs.
    pub(crate) fn read(folders: &[PathBuf]) -> Result<Self> {
        let table = output::merge(folders)?;
        Ok(Self { table })
    }

    pub(crate) fn csv(&self) -> String {
        self.table.csv()
    }

    pub(crate) fn save(&self, paths: &TablePaths) -> Result<()> {
        commit_all(paths.render(&self.table)?, &[])
    }

    /// Counts the points that were run but failed, if there are any.
    pub(crate) fn warning(&self) -> Option<Diagnostic> {
        let failed = self.table.failure_count();
        if failed == 0 {
            return None;
        }
        let warning = Diagnostic::warning(format!("{failed} points failed"));
        Some(warning.note("the status column says why"))
    }
}

/// Draws signals from a raw file, ours or ngspice's.
pub(crate) fn plot_raw_file(raw: &Path, selection: &PlotSelection, picture: &Path) -> Result<()> {
    let file = File::open(raw).map_err(|error| {
        Diagnostic::error(format!("cannot read {}: {error}", raw.display()))
            .note("check the file's name and folder")
    })?;
    let mut reader = BufReader::new(file);
    let mut plot = selection.plot_to(picture);
    output::read_raw(&mut reader, &raw.to_string_lossy(), &mut *plot)?;
    commit_all(plot.finish()?, &[raw.into()])
}

/// Writes a front end's own text as any output is written: whole, and never over an input.
pub(crate) fn write_text_file(path: &Path, text: &str, inputs: &[PathBuf]) -> Result<()> {
    let file = PendingFile::with_contents(path, text.as_bytes())?;
    commit_all(vec![file], inputs)
}
