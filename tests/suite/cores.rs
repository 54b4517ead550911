//! Materials, saturation, hysteresis, core loss and capacitance.
//!
//! A limit that holds a figure of the docs is named after it, and lies just above it.

mod bh_tables;
mod capacitance;
mod core_loss;
mod fixtures;
mod hysteresis;
mod materials;
mod saturation;
