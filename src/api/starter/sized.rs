//! A starter around a named shape: a wire choke, and a buck converter that is scaled to suit it.
//!
//! The wire follows from the window, the current from the wire, the gap from the current, and the
//! voltage from the inductance. So the smallest ring and the largest E core both run well.

use std::f64::consts::FRAC_PI_4;

use super::texts::StarterTexts;
use crate::api::catalogue::ListedCore;
use crate::expr::round_to_two_digits;
use crate::field::{CoreFamily, CoreShape, MU_0, MagneticMaterial};
use crate::report::Result;

const TURNS: f64 = 20.0;
/// The share of the window that is copper. It leaves room for a bobbin, and for the user's changes.
const FILL: f64 = 0.1;
/// In metres. Thicker wire would gain little at the converter's frequency.
const THICKEST_WIRE: f64 = 1e-3;
/// In A/m², as is usual without a fan.
const CURRENT_DENSITY: f64 = 4e6;
/// In tesla, at the mean current. That is well below a ferrite's saturation.
const FLUX_DENSITY: f64 = 0.2;
/// In metres. A shorter gap is hard to grind.
const SHORTEST_GAP: f64 = 0.05e-3;
/// From peak to peak, as a share of the mean current.
const RIPPLE: f64 = 0.3;
/// In Hz, as the netlist's pulses have it.
const FREQUENCY: f64 = 100e3;

const FERRITE: &str = "N87";
/// A ring takes no gap, so it stores its energy in a powder.
const POWDER: &str = "Kool Mu 60";

pub fn sized_starter(shape: &str, device_name: &str) -> Result<StarterTexts> {
    let shape = CoreShape::find(shape)?;
    let core = ListedCore::of(shape);
    let filling = (FILL * core.window_area / TURNS / FRAC_PI_4).sqrt();
    let wire = round_to_two_digits(filling.min(THICKEST_WIRE));
    let current = round_to_two_digits(CURRENT_DENSITY * FRAC_PI_4 * wire * wire);

    let is_ring = shape.family == CoreFamily::Ring;
    let material = if is_ring { POWDER } else { FERRITE };
    let needed_gap = MU_0 * TURNS * current / FLUX_DENSITY;
    let gap = (!is_ring).then(|| round_to_two_digits(needed_gap.max(SHORTEST_GAP)));

    let permeability = MagneticMaterial::find(material).map_or(1.0, |listed| {
        listed.permeability_at(MagneticMaterial::ROOM_TEMPERATURE)
    });
    let air_length = gap.unwrap_or(0.0) + core.effective_length / permeability;
    let inductance = MU_0 * TURNS * TURNS * core.effective_area / air_length;
    // At half duty, half of the input lies across the choke for half of a period.
    let input = round_to_two_digits(4.0 * inductance * RIPPLE * current * FREQUENCY);
    Ok(StarterTexts {
        netlist: netlist(&core.name, device_name, input, current),
        device: device(&core.name, material, gap, wire),
    })
}

fn device(shape: &str, material: &str, gap: Option<f64>, wire: f64) -> String {
    let wire = round_to_two_digits(1e3 * wire);
    let (gap_parameter, gap_line) = match gap {
        Some(gap) => (
            format!(", gap = {}", round_to_two_digits(1e3 * gap)),
            "gap = \"gap\"\n",
        ),
        None => (String::new(), ""),
    };
    format!(
        r#"# A wire choke. `foilspice cores` and `foilspice materials` list other cores.
unit = "mm"
params = {{ turns = {TURNS}, wire = {wire}{gap_parameter} }}

[core]
shape = "{shape}"
material = "{material}"
{gap_line}
[[windings]]
name = "coil"
kind = "stranded"
turns = "turns"
wire_diameter = "wire"
metal = "copper"
"#
    )
}

fn netlist(shape: &str, device_name: &str, input: f64, current: f64) -> String {
    let load = round_to_two_digits(input / 2.0 / current);
    format!(
        r#"Synchronous buck converter at 100 kHz with a choke on {shape}
.param vin={input} rload={load}
.model choke FW file="{device_name}"
Vin in 0 {{vin}}
Vgate g 0 PULSE(-5 5 0 20n 20n 4.98u 10u)
Shigh in sw g 0 switch
Slow sw 0 0 g switch
FW1 sw out choke
Cout out 0 {{20u/rload}}
Rload out 0 {{rload}}
.model switch SW(ron={{rload/200}} roff=1Meg vt=0 vh=0.5)
.tran 0.1u 0.5m 0.45m
.meas tran vout AVG v(out)
.meas tran ripple PP i(FW1)
.meas tran heat AVG loss(FW1)
.end
"#
    )
}
