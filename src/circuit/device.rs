//! A field device as the circuit sees it: names, currents and readings, with nothing of the field.

use std::sync::Arc;

use crate::report::{Diagnostic, Result};

pub struct FieldDevice {
    pub part: usize,
    pub element: usize,
    /// If not, its field has thousands of coordinates.
    pub is_reduced: bool,
    /// The names of its windings, and then those of the regions that have a loss.
    pub conductors: Vec<String>,
    /// The unknowns that are the currents into its dotted ends.
    pub currents: Vec<usize>,
    pub copies: f64,
}

/// What a field device's element can tell, beyond what every element can.
pub trait FieldReadings {
    /// A winding's flux linkage at the last accepted point.
    fn flux(&self, winding: usize) -> f64;

    /// The effective B and H of its core there, if that follows a law.
    fn core_point(&self) -> Option<[f64; 2]>;

    /// The field there, in the coordinates that its gauges take.
    fn field(&self) -> Vec<f64>;

    /// For the magnetic regions with this name, or for all.
    fn core_gauge(&self, region: Option<&str>) -> Result<Arc<dyn CoreGauge>>;

    /// If this frequency is beyond those that it was built for. `reason` says what reaches it.
    fn band_warning(&self, frequency: f64, reason: &str) -> Option<Diagnostic>;

    /// Why the run so far may be inaccurate, as a sentence that lacks only the part's name.
    fn accuracy_warning(&self) -> Option<String>;

    /// How the run has left the range of a core's material, likewise.
    fn range_warning(&self) -> Option<String>;
}

/// Reads the flux density in a device's cores from its field.
pub trait CoreGauge: Send + Sync {
    fn peak(&self, field: &[f64]) -> f64;

    /// Whether the cores' materials say how they lose power.
    fn has_loss(&self) -> bool;

    /// Whether the circuit feels the loss of any, through its law.
    fn has_hysteresis(&self) -> bool;

    /// The mean loss over one period, given as times, each with its field.
    fn loss(&self, history: &[(f64, Vec<f64>)]) -> f64;
}
