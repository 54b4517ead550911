//! Steps each kind of port as a circuit would.

use super::interface::Port;
use crate::field::reduction::tests::{FERRITE, LINEAR, choke};
use crate::linalg::Formula;
use crate::report::Warnings;

/// Iterates until a port with one winding holds at this current. Returns each voltage and slope.
pub fn converge(port: &mut dyn Port, formula: &Formula, current: f64) -> Vec<f64> {
    let mut responses = Vec::new();
    let mut voltage = [0.0];
    let mut slope = [0.0];
    port.begin(formula).unwrap();
    for _ in 0..200 {
        port.respond(&[current], &mut voltage, &mut slope).unwrap();
        responses.extend([voltage[0], slope[0]]);
        if port.holds(&[current]) {
            return responses;
        }
    }
    panic!("no convergence at {current} A");
}

/// All that a circuit can see of a port.
#[derive(Debug, PartialEq)]
pub struct PortTrace {
    bits: Vec<u64>,
    warning: Option<String>,
}

/// Steps through these currents with changing step lengths.
pub fn trace(port: &mut dyn Port, currents: &[f64]) -> PortTrace {
    let mut values = vec![port.flux(0), port.eddy_loss(None)];
    if let Some(impedance) = port.biased_impedance(1e3) {
        values.push(impedance.unwrap()[(0, 0)].im);
    }
    for (&current, step) in currents.iter().zip([1e-5, 2e-5].into_iter().cycle()) {
        let formula = Formula::trapezoidal(step);
        values.extend(converge(port, &formula, current));
        port.accept(&formula, &[current]);
        values.extend([port.flux(0), port.eddy_loss(None)]);
    }
    values.extend(port.field());
    PortTrace {
        bits: values.into_iter().map(f64::to_bits).collect(),
        warning: port.accuracy_warning(),
    }
}

/// Returns the warning of a detour far into saturation, which the port must forget again.
fn assert_repeats_after_restore(material: &str, settings: &[&str]) -> Option<String> {
    let model = choke(material, settings);
    let port = &mut *model.port(&Warnings::default()).unwrap();
    let at_rest = port.save();
    let start = trace(port, &[20.0, 50.0, 70.0]);
    let midway = port.save();
    let rest = trace(port, &[71.0, 75.0, 72.0]);
    let detour = trace(port, &[-1e3, -1e7]);

    port.restore(&midway);
    assert_eq!(trace(port, &[71.0, 75.0, 72.0]), rest);
    port.restore(&at_rest);
    assert_eq!(trace(port, &[20.0, 50.0, 70.0]), start);
    detour.warning
}

#[test]
fn a_restored_linear_port_repeats_its_bits() {
    assert_repeats_after_restore(LINEAR, &[]);
    assert_repeats_after_restore(LINEAR, &["reduction=none"]);
}

#[test]
fn a_restored_saturating_port_repeats_its_bits_and_its_warnings() {
    let warning = assert_repeats_after_restore(FERRITE, &[]);
    assert!(warning.unwrap().contains("beyond the range"));
    assert_repeats_after_restore(FERRITE, &["reduction=none"]);
}
