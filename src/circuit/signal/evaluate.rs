//! The kinds of signal, and how each is read from a solution.

use std::sync::Arc;

use num_complex::Complex64;

use super::pin_current::PinCurrent;
use crate::circuit::{Circuit, CoreGauge, Pair};

#[derive(Clone, PartialEq)]
pub enum Signal {
    /// A voltage, or a current that is an unknown.
    Difference(Pair),
    /// All that one part draws from a node.
    PinCurrent(Box<PinCurrent>),
    /// What these currents bring in from their nodes.
    Power(Vec<PinCurrent>),
    /// The value of a parameter that a sweep moves.
    Parameter(f64),
    /// The power that a field device turns into heat, in all or in one winding or region.
    Loss { element: usize, part: Option<usize> },
    /// The flux that a winding of a field device links.
    Flux { element: usize, winding: usize },
    /// The effective flux density in the core of a field device.
    CoreDensity { element: usize },
    /// The effective field strength there.
    CoreField { element: usize },
    /// The highest flux density in the cores of a field device.
    PeakDensity(Cores),
}

impl Signal {
    /// At the last accepted point `x`, where the unknowns change at `rates`.
    #[inline]
    pub fn value(&self, circuit: &Circuit, x: &[f64], rates: &[f64]) -> f64 {
        match self {
            Self::Difference(pair) => pair.across(x),
            Self::PinCurrent(current) => current.value(circuit, x, rates),
            Self::Power(currents) => {
                let power =
                    |current: &PinCurrent| x[current.node] * current.value(circuit, x, rates);
                currents.iter().map(power).sum()
            }
            Self::Parameter(value) => *value,
            Self::Loss { element, part } => circuit.elements[*element].loss(*part, x),
            Self::Flux { element, winding } => {
                let readings = circuit.elements[*element].field_readings();
                readings.map_or(0.0, |readings| readings.flux(*winding))
            }
            Self::CoreDensity { element } => core_point(circuit, *element)[0],
            Self::CoreField { element } => core_point(circuit, *element)[1],
            Self::PeakDensity(cores) => cores.probe.peak(&cores.field(circuit)),
        }
    }

    /// Whether an AC analysis can give it.
    pub fn has_phasor(&self) -> bool {
        match self {
            Self::Difference(_) => true,
            Self::PinCurrent(current) => current.has_phasor(),
            _ => false,
        }
    }

    /// From the solution `x` of an AC analysis. It is NaN unless [`Self::has_phasor`].
    pub fn phasor(&self, circuit: &Circuit, x: &[Complex64], frequency: f64) -> Complex64 {
        match self {
            Self::Difference(pair) => pair.across(x),
            Self::PinCurrent(current) if current.has_phasor() => {
                current.phasor(circuit, x, frequency)
            }
            _ => f64::NAN.into(),
        }
    }
}

fn core_point(circuit: &Circuit, element: usize) -> [f64; 2] {
    let readings = circuit.elements[element].field_readings();
    readings
        .and_then(|readings| readings.core_point())
        .unwrap_or_default()
}

/// The flux density in the cores of one field device.
#[derive(Clone)]
pub struct Cores {
    pub element: usize,
    pub probe: Arc<dyn CoreGauge>,
    /// How many copies of the device are in parallel.
    pub copies: f64,
}

impl Cores {
    /// The device's present field, in the form that the probe takes.
    pub fn field(&self, circuit: &Circuit) -> Vec<f64> {
        let readings = circuit.elements[self.element].field_readings();
        readings.map_or(Vec::new(), |readings| readings.field())
    }
}

impl PartialEq for Cores {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.probe, &other.probe)
    }
}
