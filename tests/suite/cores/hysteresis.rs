//! Cores with hysteresis in circuits: against the material's own loss, energy, and the full model.

use std::f64::consts::{PI, TAU};

use foilspice::Results;

use super::fixtures::{measured, model_card};
use crate::support::{Folder, assert_near, has_warning, run, signal};

const RING: &str = "tests/cores/ring.toml";
/// Its effective sizes, and its turns.
const AREA: f64 = 32.56e-6;
const LENGTH: f64 = 54.15e-3;
const TURNS: f64 = 10.0;
const MU_0: f64 = 4e-7 * PI;

/// The figures of docs/materials.md.
const SAMPLE_ERROR: f64 = 0.02;
const BALANCE_ERROR: f64 = 0.01;
const REDUCED_LOSS_ERROR: f64 = 0.05;

const GAPPED_POT: &str = "unit='mm'
    model={max_frequency=1e5,order=1}
    [core]
    outer_diameter=30
    window_diameter=25
    post_diameter=11
    height=19
    window_height=13
    gap=0.3
    material='N27'
    temperature=60
    [[windings]]
    kind='foil'
    turns=12
    foil_thickness=0.1
    insulation=0.05
    metal='copper'";

/// In watts, for the ring's volume.
fn sample_loss(material: &str, row: &str) -> f64 {
    let table = format!("frequency_hz,peak_t,bias_a_per_m,rising,falling,temperature_c\n{row}");
    let folder = Folder::with(&[("rows.csv", &table)]);
    let output = folder
        .foilspice(&format!("material loss {material} rows.csv"))
        .expect(0, &[])
        .output;
    let density: f64 = output.trim().rsplit(',').next().unwrap().parse().unwrap();
    density * AREA * LENGTH
}

/// The measurements of the last period before `end`.
fn last_period(end: f64, period: f64) -> String {
    let window = format!("FROM={} TO={end}", end - period);
    format!(
        ".meas tran core AVG loss(fw1:core) {window}
        .meas tran heat AVG loss(fw1) {window}
        .meas tran supplied AVG v(a)*i(fw1) {window}
        .meas tran current AVG i(fw1) {window}
        .meas tran swing PP flux(fw1) {window}"
    )
}

fn assert_balances(results: &Results) {
    let balance = measured(results, "supplied") / measured(results, "heat");
    println!("balance: {:+.2} %", 100.0 * (balance - 1.0));
    assert_near(balance, 1.0, BALANCE_ERROR);
}

/// Sets a ring's loss beside that of a sample with the peak and the bias that the ring had.
fn assert_ring_is_sample(
    material: &str,
    celsius: f64,
    source: &str,
    shape: &str,
    analysis: &str,
) -> f64 {
    let device = std::fs::read_to_string(RING)
        .unwrap()
        .replace("N87", material);
    let folder = Folder::with(&[("d.toml", &device)]);
    let results = run(&format!(
        "{}\n{source}\nFW1 a 0 x\n{analysis}\n{}",
        model_card(&folder, "d.toml", &format!("celsius={celsius}")),
        last_period(100e-6, 10e-6)
    ));
    let peak = 0.5 * measured(&results, "swing") / (TURNS * AREA);
    let bias = measured(&results, "current") * TURNS / LENGTH;
    let wanted = sample_loss(material, &format!("1e5,{peak},{bias},{shape},{celsius}"));
    let found = measured(&results, "core");
    println!(
        "{material} {peak:.3} T, {bias:.1} A/m: {:+.2} %",
        100.0 * (found / wanted - 1.0)
    );
    assert_near(found, wanted, SAMPLE_ERROR);
    assert_balances(&results);
    bias
}

#[test]
fn a_ring_under_a_sine_loses_what_a_sample_does() {
    for (material, celsius, volts) in [("N87", 25.0, 20), ("N87", 100.0, 35), ("3C95", 60.0, 8)] {
        let source = format!("V1 a 0 SIN(0 {volts} 100k 0 0 90)");
        assert_ring_is_sample(material, celsius, &source, ",", ".tran 20n 100u uic");
    }
}

#[test]
fn a_ring_under_a_trapezoid_with_bias_loses_what_a_sample_does() {
    // The voltage is +1, 0, −1, 0 for 0.2, 0.2, 0.4, 0.2 of a period, less its mean. A first pulse
    // gives the flux its bias.
    let source = |bias_volts: f64| {
        format!(
            "V1 b c PULSE(0 {bias_volts} 0 1n 1n 10u 1)
            V2 c d PULSE(0 20 0 1n 1n 1.999u 10u)
            V3 d 0 PULSE(4 -16 4u 1n 1n 3.999u 10u)
            R1 b a 1m"
        )
    };
    for (material, celsius, volts) in [("N87", 25.0, 3.0), ("N27", 70.0, 4.5), ("N49", 50.0, -6.0)]
    {
        let bias = assert_ring_is_sample(
            material,
            celsius,
            &source(volts),
            "0.2,0.4",
            ".tran 0.1u 100u uic",
        );
        assert!(bias.abs() > 20.0, "{bias}");
    }
}

#[test]
#[ignore = "slow"]
fn a_minor_loop_in_a_circuit_does_not_drift() {
    let results = run(&format!(
        ".model x FW file={RING}
        I1 0 a SIN(0.2 0.05 100k)
        FW1 a 0 x
        .tran 0.5u 100.1m
        .meas tran early_top MAX flux(fw1) FROM=0.9m TO=1m
        .meas tran late_top MAX flux(fw1) FROM=100m
        .meas tran early_loss AVG loss(fw1:core) FROM=0.9m TO=1m
        .meas tran late_loss AVG loss(fw1:core) FROM=100m"
    ));
    assert_near(
        measured(&results, "late_top"),
        measured(&results, "early_top"),
        2e-4,
    );
    assert_near(
        measured(&results, "late_loss"),
        measured(&results, "early_loss"),
        5e-3,
    );
}

#[test]
fn the_remanence_changes_an_inrush_peak() {
    // From a zero crossing, this voltage takes the flux 0.4 T up from where it starts.
    let inrush = |prior_current: f64, start: &str| {
        let results = run(&format!(
            ".model x FW file={RING} prior_current={prior_current}
            V1 in 0 SIN(0 0.409 1k)
            R1 in a 0.02
            FW1 a 0 x
            .tran 5u 1m {start}
            .meas tran first FIND bcore(fw1) AT=1u
            .meas tran peak MAX i(fw1)"
        ));
        [measured(&results, "first"), measured(&results, "peak")]
    };
    let sheet = Folder::with(&[])
        .foilspice("material info N87 --json")
        .json();
    let remanence = sheet["remanence_t"].as_f64().unwrap();
    let [against, fresh, along] = [-10.0, 0.0, 10.0].map(|prior| inrush(prior, ""));
    assert!(fresh[0].abs() < 1e-4);
    assert_near(along[0], remanence, 0.02);
    assert_near(against[0], -remanence, 0.02);
    println!("inrush: {} A, {} A, {} A", against[1], fresh[1], along[1]);
    assert!(along[1] > 1.5 * fresh[1] && fresh[1] > 1.3 * against[1]);
    assert_near(inrush(10.0, "uic")[1], along[1], 0.01);
}

#[test]
fn small_signals_meet_the_complex_permeability_at_their_bias() {
    let at_bias = |bias: f64| {
        let results = run(&format!(
            ".model x FW file={RING}
            I1 0 a SIN({bias} 0.2m 200k) AC 1
            FW1 a 0 x
            .ac list 1 200k
            .meas ac dc FIND vr(a) AT=1
            .meas ac r FIND vr(a) AT=200k
            .meas ac x FIND vi(a) AT=200k
            .tran 25n 20u
            .meas tran swing PP flux(fw1) FROM=15u"
        ));
        let inductance = measured(&results, "x") / (TAU * 200e3);
        assert_near(measured(&results, "swing") / 0.4e-3, inductance, 0.02);
        let loss_tangent =
            (measured(&results, "r") - measured(&results, "dc")) / measured(&results, "x");
        [
            inductance * LENGTH / (MU_0 * TURNS * TURNS * AREA),
            loss_tangent,
        ]
    };
    // TDK's curves for N87 give 2300 − 23j at 200 kHz.
    let [permeability, loss_tangent] = at_bias(0.0);
    assert_near(permeability, 2300.0, 0.03);
    assert_near(loss_tangent, 0.01, 0.25);
    let [biased, biased_tangent] = at_bias(0.6);
    assert!(biased < 0.7 * permeability && biased_tangent < loss_tangent);
}

/// The core's loss and the ripple, under a square wave around a direct current.
fn chopped(folder: &Folder, settings: &str, pins: &str, current: f64) -> Results {
    run(&format!(
        "{}
        V1 b 0 PULSE(0 1 5u 10n 10n 9.99u 20u)
        B1 c a V=-10*(1-2*v(b))*(time>0)
        I1 0 c {current}
        C1 c 0 1
        FW1 {pins} x
        R1 s 0 1k
        .tran 0.5u 65u
        {}",
        model_card(folder, "d.toml", settings),
        last_period(65e-6, 20e-6)
    ))
}

fn assert_reduced_is_full(device: &str, pins: &str, current: f64) {
    let folder = Folder::with(&[("d.toml", device)]);
    let [reduced, full] =
        ["", "reduction=none"].map(|settings| chopped(&folder, settings, pins, current));
    let error = measured(&reduced, "core") / measured(&full, "core") - 1.0;
    println!("core loss at {current} A: {:+.2} %", 100.0 * error);
    assert!(error.abs() < REDUCED_LOSS_ERROR);
    assert_near(measured(&reduced, "heat"), measured(&full, "heat"), 0.02);
}

#[test]
#[ignore = "slow"]
fn a_few_groups_of_points_lose_what_all_points_do() {
    for current in [0.0, 3.0, 5.0] {
        assert_reduced_is_full(GAPPED_POT, "a 0", current);
    }
}

#[test]
#[ignore = "slow"]
fn a_core_with_two_fluxes_has_hysteresis_too() {
    let winding = |inside: &str, outside: &str| {
        format!(
            "{{kind='stranded',rect=[{inside}],return_rect=[{outside}],turns=12,wire_diameter=0.3,metal='copper'}}"
        )
    };
    let device = format!(
        "symmetry='planar'
        unit='mm'
        depth=10
        domain=[-24,-14,24,14]
        model={{max_frequency=1e5,order=1}}
        regions=[
            {{name='core',material='N87',temperature=80,rect=[-18,-12,18,12]}},
            {{material='air',rect=[-12,-6,-3,6]}},
            {{material='air',rect=[3,-6,12,6]}},
        ]
        windings=[{},{}]",
        winding("-11,-4,-9,4", "-21,-4,-19,4"),
        winding("9,-4,11,4", "19,-4,21,4")
    );
    assert_reduced_is_full(&device, "a 0 s 0", 0.0);
}

#[test]
fn a_large_core_adds_the_eddy_loss_of_its_size() {
    // R over X, less that of the winding, is ω times the viscosity over the reluctivity.
    let viscosity = |[outer, inner, height]: [f64; 3]| {
        let device = crate::support::device_from(
            &format!(
                "unit='mm'
                core={{shape='T',dimensions={{A={outer},B={inner},C={height}}},material='N30'}}
                windings=[{{kind='stranded',turns=30,wire_diameter=0.1,strands=20,metal='copper'}}]"
            ),
            &[],
        );
        let impedance = device.impedance(1e4).unwrap()[0][0];
        let permeability = device.inductance().unwrap()[0][0] * TAU
            / (900.0 * 1e-3 * height * (outer / inner).ln());
        (impedance.re - device.dc_resistance()[0]) / (impedance.im * TAU * 1e4 * permeability)
    };
    // N30 has 0.5 Ω·m, and a square's torsion constant is 0.1406 a⁴.
    let of_square = |side: f64| 2.0 * 0.1406 / 4.0 * side * side;
    let added = viscosity([160.0, 100.0, 30.0]) - viscosity([60.0, 40.0, 10.0]);
    assert_near(added, of_square(30e-3) - of_square(10e-3), 0.02);
}

#[test]
fn a_run_that_leaves_the_fitted_range_says_so_once() {
    let warnings_at = |source: &str| {
        let results = run(&format!(
            ".model x FW file={RING}\n{source}\nFW1 a 0 x\n.tran 0.2u 400u uic"
        ));
        let told = results.warnings().iter().map(ToString::to_string);
        told.filter(|text| text.contains("leaves the range"))
            .collect::<Vec<_>>()
    };
    assert!(warnings_at("V1 a 0 SIN(0 20 100k 0 0 90)").is_empty());
    let slow = warnings_at("V1 a 0 SIN(0 2 10k 0 0 90)");
    assert!(
        slow.len() == 1 && slow[0].contains("N87 was fitted for, with 10 kHz"),
        "{slow:?}"
    );
    let biased = warnings_at("I1 0 a SIN(0.3 0.05 100k)");
    assert!(
        biased.len() == 1 && biased[0].contains("a bias of 55 A/m"),
        "{biased:?}"
    );
}

#[test]
fn the_cores_own_loop_has_the_area_of_its_loss() {
    let results = run(&format!(
        ".model x FW file={RING}
        V1 a 0 SIN(0 30 100k 0 0 90)
        FW1 a 0 x
        .tran 20n 50u 40u uic
        .save bcore(fw1) hcore(fw1) i(fw1)
        .meas tran core AVG loss(fw1:core)"
    ));
    let [density, field, current] =
        ["bcore(fw1)", "hcore(fw1)", "i(fw1)"].map(|name| signal(&results, name));
    let strip = |k: usize| 0.5 * (field[k] + field[k - 1]) * (density[k] - density[k - 1]);
    let area: f64 = (1..density.len()).map(strip).sum();
    assert_near(area * AREA * LENGTH * 1e5, measured(&results, "core"), 0.01);
    assert_near(
        field[field.len() - 1],
        current[current.len() - 1] * TURNS / LENGTH,
        0.02,
    );
    assert!(!has_warning(&results, "FW1"));
}

#[test]
fn a_run_draws_the_loop_and_a_device_its_cores_loss() {
    let device = std::fs::read_to_string(RING).unwrap();
    let netlist =
        "loop\n.model x FW file=d.toml\nV1 a 0 SIN(0 30 100k 0 0 90)\nFW1 a 0 x\n.tran 0.1u 30u uic
        .meas tran core AVG loss(fw1:core) FROM=20u\n.meas tran rms RMS i(fw1) FROM=20u";
    let folder = Folder::with(&[("d.toml", &device), ("n.cir", netlist)]);
    folder
        .foilspice("run n.cir --plot loop.svg --signal bcore(fw1) --versus hcore(fw1)")
        .expect(0, &[]);
    let picture = folder.read("loop.svg");
    assert!(picture.contains("hcore(fw1)") && picture.contains("A/m") && !picture.contains("time"));

    // The picture's field is linear, so this current gives 0.1 T.
    let current = 0.1 * LENGTH / (MU_0 * 2308.0 * TURNS * 2f64.sqrt());
    folder
        .foilspice(&format!(
            "device plot d.toml --freq 100k --current {current} -o loss.vtu"
        ))
        .expect(0, &[]);
    let grid = folder.read("loss.vtu");
    let (_, from_losses) = grid.split_once("loss").unwrap();
    let numbers = from_losses
        .split(['>', '<'])
        .nth(1)
        .unwrap()
        .split_whitespace();
    let mut losses: Vec<f64> = numbers.map(|number| number.parse().unwrap()).collect();
    losses.sort_by(f64::total_cmp);
    let mean = sample_loss("N87", "1e5,0.1,0,,,25") / (AREA * LENGTH);
    let near_mean = losses
        .iter()
        .filter(|&&loss| (0.4 * mean..2.5 * mean).contains(&loss));
    assert!(near_mean.count() >= 64, "{mean} {:?}", losses.last());
}

#[test]
fn coreloss_keeps_its_meaning_and_warns_of_counting_twice() {
    let results = run(&format!(
        ".model x FW file={RING}
        V1 a 0 SIN(0 20.46 100k 0 0 90)
        FW1 a 0 x
        .tran 0.1u 30u uic
        .meas tran x CORELOSS fw1 FROM=20u TO=30u"
    ));
    // The catalogue's coefficients for N87, at 0.1 T.
    let density = 3.0336 * 1e5f64.powf(1.5224) * 0.1f64.powf(2.8879);
    assert_near(measured(&results, "x"), density * AREA * LENGTH, 0.02);
    assert!(has_warning(&results, "feels the core loss"));
}
