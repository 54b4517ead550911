//! A core material on its own: its sheet, its loss for a table of conditions, its loops and loss
//! curves as a picture, and the fit that makes one from measurements.

mod chart;
mod fitting;
mod losses;
mod named;
mod sheet;

pub(crate) use chart::{MaterialPlotRequest, plot_material};
pub(crate) use fitting::{FitBasis, FitRequest, fit_material};
pub(crate) use losses::material_losses;
pub(crate) use sheet::{MaterialSheet, material_sheet};
