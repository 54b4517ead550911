//! The files that foilspice writes: results, pictures, sweep tables and exported models.
//!
//! | From | To | In |
//! |---|---|---|
//! | The rows of a run | A raw file, CSV, a plot | `raw`, `csv`, `plot` |
//! | A raw file | Its rows again | `raw_reader` |
//! | The measurements of a sweep | A table, a folder of kept points | `table`, `store` |
//! | A field model | A subcircuit, a VTK file, a picture | `subcircuit`, `vtu`, `plot` |
//!
//! Rows are streamed: each writer of results is an [`Output`], which takes them one by one, so
//! that a long run needs no more memory than a short one.
//!
//! Writing has two phases. A writer fills a [`PendingFile`] beside the final place, and
//! [`commit_all`] renames it once every file of the command is complete. So a failure leaves
//! older results as they were.

mod csv;
mod file;
mod plot;
mod raw;
mod raw_reader;
mod store;
mod stream;
mod subcircuit;
mod table;
mod text;
mod vtu;

pub use csv::CsvWriter;
pub use file::{PendingFile, check_distinct, check_not_input, commit_all, has_extension};
pub(crate) use plot::ChartRow;
pub use plot::{Chart, WaveformPlot, is_image_path, plot_device};
pub use raw::RawWriter;
pub use raw_reader::read_raw;
pub use store::{PointStore, SweepInputs, merge};
pub use stream::Output;
pub use subcircuit::subcircuit;
pub use table::{SweepRow, SweepTable};
pub use vtu::vtu;
