//! `.meas`, in the forms of ngspice, LTspice and HSPICE.
//!
//! A line is read (`syntax`) into one `request`, or into three if it has TRIG and TARG. Each
//! request gets a `meter`. That cuts the straight piece between two points to its window
//! (`sample`), and adds it to its `statistics` or looks for a `crossing` in it. `results` holds all
//! measurements of an analysis, and works them out in order at its end.
//!
//! A measurement keeps no points, with two exceptions. One that uses another's result keeps its
//! signals for a second pass (`running`), and a `core_loss` keeps the fields in its window.

mod core_loss;
mod crossing;
mod meter;
mod request;
mod results;
mod running;
mod sample;
mod statistics;
mod syntax;

pub use results::{Measurement, Measurements};
