//! The program and the library, from outside. Tests that need ngspice or Gmsh, or are slow, run only if
//! `--include-ignored` is given.

mod cores;
mod devices;
mod dialects;
mod errors;
mod expectations;
mod index;
mod measurements;
mod meshes;
mod outputs;
mod paper;
mod semiconductors;
mod support;
mod sweeps;
mod transient;
