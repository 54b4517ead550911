//! A reduced device as a SPICE subcircuit of R, L, E, F, G and V, which ngspice and LTspice both read.
//!
//! Each mode is an inductor, with a resistor across it unless it is never screened. Ideal transformers, each an F and a
//! G with one gain, join the modes to the windings. So the network is passive whatever the rounding of its values.

use std::fmt::Write;

use super::plain;
use crate::expr::engineering;
use crate::field::Model;
use crate::linalg::dense::eigen;
use crate::report::{Diagnostic, Result};

/// LTspice puts this in series with every inductor. The modes are scaled so that it changes R by a millionth each.
const STRAY_RESISTANCE: f64 = 1e-3;

pub fn subcircuit(model: &Model, name: &str) -> Result<String> {
    let Some(reduced) = &model.reduced else {
        return Err(Diagnostic::error("only a reduced, passive model can be exported").note("use reduction=auto and conductance=stabilized"));
    };
    let (network, windings) = (&reduced.network, &model.device.windings);
    let (sizes, directions) = eigen(network.inductance.as_ref())?;
    let unscreened = (0..sizes.len()).map(|k| (0.0, directions.col(k).iter().map(|share| share * sizes[k].max(0.0).sqrt()).collect()));
    let screened = network.times.iter().enumerate().map(|(k, &time)| (time, network.couplings.row(k).iter().copied().collect()));
    let modes: Vec<(f64, Vec<f64>)> = unscreened.chain(screened).collect();

    let name: String = name.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' }).collect();
    let top = engineering(model.device.settings.max_frequency, "Hz").replace('µ', "u");
    let mut text = format!("* {name}: a passive model from foilspice, accurate from DC to {top}\n");
    model.export_caveats().iter().for_each(|caveat| _ = writeln!(text, "* {caveat}"));
    for (k, winding) in windings.iter().enumerate() {
        _ = writeln!(text, "* p{0} (dotted) and n{0}: {1}", k + 1, plain(&winding.name));
    }
    _ = writeln!(text, ".subckt {name}{}", (1..=windings.len()).map(|k| format!(" p{k} n{k}")).collect::<String>());
    for (k, resistance) in (1..).zip(&network.resistance) {
        _ = writeln!(text, "Rdc{k} p{k} a{k} {resistance:.12e}\nVw{k} a{k} b{k} 0\nEw{k} b{k} n{k} sum{k} 0 1\nRsum{k} sum{k} 0 1");
    }
    for (mode, (time, couplings)) in (1..).zip(&modes) {
        let needed = couplings.iter().zip(&network.resistance).map(|(coupling, resistance)| 1e6 * STRAY_RESISTANCE * coupling * coupling / resistance);
        let inductance = needed.fold(1e-6, f64::max);
        _ = writeln!(text, "Lm{mode} m{mode} 0 {inductance:.12e}");
        if *time > 0.0 {
            _ = writeln!(text, "Rm{mode} m{mode} 0 {:.12e}", inductance / time);
        }
        for (k, gain) in (1..).zip(couplings.iter().map(|coupling| coupling / inductance.sqrt())) {
            _ = writeln!(text, "Fm{mode}w{k} 0 m{mode} Vw{k} {gain:.12e}\nGm{mode}w{k} 0 sum{k} m{mode} 0 {gain:.12e}");
        }
    }
    Ok(text + &format!(".ends {name}\n"))
}
