//! The program and the library, from outside. Tests that need ngspice are ignored unless `--include-ignored` is given.

mod devices;
mod dialects;
mod errors;
mod expectations;
mod index;
mod measurements;
mod outputs;
mod paper;
mod semiconductors;
mod support;
mod sweeps;
mod transient;
