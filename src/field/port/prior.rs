//! Gives a core its past before a run.

use super::interface::Port;
use crate::linalg::Formula;
use crate::report::{Diagnostic, Result, Severity};

const MAX_ITERATIONS: usize = 500;

/// Lets a direct current flow in the first of a port's windings, and takes it away again.
pub fn magnetize_and_release(port: &mut dyn Port, windings: usize, current: f64) -> Result<()> {
    let mut currents = vec![0.0; windings];
    // The first release converges only to a share of that current, so a second polishes it.
    for first in [current, 0.0, 0.0] {
        currents[0] = first;
        settle(port, &currents)?;
    }
    Ok(())
}

fn settle(port: &mut dyn Port, currents: &[f64]) -> Result<()> {
    let mut voltages = vec![0.0; currents.len()];
    let mut slopes = vec![0.0; currents.len().pow(2)];
    port.begin(&Formula::STEADY)?;
    for _ in 0..MAX_ITERATIONS {
        port.respond(currents, &mut voltages, &mut slopes)?;
        if port.holds(currents) {
            port.accept(&Formula::STEADY, currents);
            return Ok(());
        }
    }
    let problem = "the field of the core does not converge under its `prior_current`";
    Err(Diagnostic::new(Severity::GaveUp, problem).note("try a smaller one"))
}
