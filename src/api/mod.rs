//! The public face of the library. Each item here is a promise, so there are few.

mod device;
mod netlist;
mod results;

pub use device::Device;
pub use netlist::{Check, Finding, Netlist};
pub use results::{Plot, Results};
