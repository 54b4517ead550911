//! A saturating core against a reference, against the unreduced model, and against itself.

use std::f64::consts::{PI, TAU};

use foilspice::Results;

use super::fixtures::{example, measured, model_card, with_curve};
use crate::support::{Folder, assert_near, has_warning, read_table, run};

/// The figures of docs/model.md.
const RAMP_FLUX_ERROR: f64 = 3e-3;
const ENERGY_BALANCE_ERROR: f64 = 1e-3;
const PEAK_CURRENT_ERROR: f64 = 5e-3;
const SMALL_RIPPLE_ERROR: f64 = 0.03;
const LARGE_RIPPLE_ERROR: f64 = 5e-3;
const UNGAPPED_LOSS_ERROR: f64 = 0.03;
const GAPPED_LOSS_ERROR: f64 = 0.08;

const SATURATING: &str = "devices/saturating_transformer.toml";
const UNREDUCED: &str = "reduction=none";

/// A foil winding in a pot core of ferrite. Lengths are in millimetres.
fn pot_choke(gap: f64, turns: u32, foil_thickness: f64) -> String {
    format!(
        "unit='mm'
        model.max_frequency=2e5
        materials.m.bh=[
            [10,0.035],[25,0.1],[50,0.2],[100,0.33],[200,0.42],[400,0.465],[800,0.485],[1200,0.49],
        ]
        [core]
        outer_diameter=30
        window_diameter=25
        post_diameter=13
        height=19
        window_height=13
        gap={gap}
        material='m'
        [[windings]]
        kind='foil'
        turns={turns}
        foil_thickness={foil_thickness}
        insulation=0.05
        metal='copper'"
    )
}

/// Its wide gap leaves a sharp knee, between 20 and 25 A.
fn choke_with_a_sharp_knee() -> Folder {
    Folder::with(&[("d.toml", &pot_choke(1.2, 18, 0.15))])
}

fn ungapped_transformer(curve: &str) -> String {
    let text = example("foil_transformer");
    let (before, from_gap) = text.split_once("[[regions]]\nname = \"gap\"").unwrap();
    let after = &from_gap[from_gap.find("[[").unwrap()..];
    with_curve(&format!("{before}{after}"), curve)
}

#[test]
fn a_slow_ramp_follows_the_reference_flux() {
    let reference = read_table("tests/reference/saturating_transformer.flux.csv");
    // The current rises by an ampere each second.
    let mut netlist = format!(
        ".model x FW file={SATURATING}
        I1 0 a PWL(0 0 20 20)
        FW1 a 0 s 0 x
        R1 s 0 1Meg
        .tran 20m 20\n"
    );
    for row in &reference {
        let current = row[0];
        netlist += &format!(".meas tran at{current} FIND flux(fw1) AT={current}\n");
    }
    let results = run(&netlist);
    for row in &reference {
        let current = row[0];
        let wanted = row[1];
        let flux = measured(&results, &format!("at{current}"));
        println!("{current} A: {:+.3} %", 100.0 * (flux / wanted - 1.0));
        assert_near(flux, wanted, RAMP_FLUX_ERROR);
    }
    assert!(!has_warning(&results, "reduced model"));
}

fn biased_transformer(settings: &str, current: f64, analyses: &str) -> Results {
    run(&format!(
        ".model x FW file={SATURATING} {settings}
        I1 0 a {current} AC 1
        FW1 a 0 s 0 x
        R1 s 0 1G
        {analyses}"
    ))
}

#[test]
fn ac_linearizes_at_the_bias() {
    let unsaturated_inductance = 723e-6;
    let analyses = ".dc I1 3.49 3.51 0.02
        .meas dc slope DERIV flux(fw1) AT=3.5
        .ac list 1
        .meas ac x FIND vi(a) AT=1";
    for settings in ["", UNREDUCED] {
        let results = biased_transformer(settings, 3.5, analyses);
        let slope = measured(&results, "slope");
        assert_near(measured(&results, "x") / TAU, slope, 0.01);
        assert!(slope < 0.7 * unsaturated_inductance);
    }
}

#[test]
fn a_reduced_core_knows_its_range() {
    let results = biased_transformer("", 1e5, ".op");
    assert!(has_warning(&results, "beyond the range"));
}

/// Checks the impedance at a bias against the unreduced model's, and the loss of a small ripple in
/// time against that.
fn check_loss_at_bias(device: &str, pins: &str, bias: f64, limit: f64) {
    let folder = Folder::with(&[("d.toml", device)]);
    let ripple = 0.002 * bias;
    let circuit = format!(
        "I1 0 a SIN({bias} {ripple} 100k) AC 1
        FW1 {pins} x
        R1 s 0 1e15
        .ac list 100k
        .meas ac r FIND vr(a) AT=100k
        .meas ac x FIND vi(a) AT=100k"
    );
    let full = run(&format!(
        "{}\n{circuit}",
        model_card(&folder, "d.toml", UNREDUCED)
    ));
    let reduced = run(&format!(
        "{}\n{circuit}
        .tran 50n 100u
        .meas tran direct FIND loss(fw1) AT=0
        .meas tran total AVG loss(fw1) FROM=90u",
        model_card(&folder, "d.toml", "")
    ));
    // In a nanocrystalline core R can be under a millionth of X, and the full model's is then noisy.
    let noise = 1e-8 * measured(&full, "x") / measured(&full, "r");
    assert_near(measured(&reduced, "r"), measured(&full, "r"), 0.01 + noise);
    assert_near(measured(&reduced, "x"), measured(&full, "x"), 0.01);

    let ripple_loss = measured(&reduced, "total") - measured(&reduced, "direct");
    let resistance = 2.0 * ripple_loss / ripple.powi(2);
    let wanted = measured(&reduced, "r");
    println!(
        "loss at {bias} A: {:+.1} %",
        100.0 * (resistance / wanted - 1.0)
    );
    assert_near(resistance, wanted, limit);
}

#[test]
fn a_reduced_core_keeps_the_loss_at_any_bias() {
    let one_knee = ungapped_transformer("[[100,0.35]]");
    let steel = ungapped_transformer(
        "[[10,0.02],[20,0.08],[30,0.3],[40,0.6],[60,0.95],[100,1.2],[300,1.45],[1000,1.58],\
         [5000,1.75],[30000,2.0]]",
    );
    let nanocrystalline =
        ungapped_transformer("[[1,0.1],[2,0.4],[3,0.8],[5,1.05],[10,1.17],[50,1.22],[200,1.23]]");
    check_loss_at_bias(&one_knee, "a 0 s 0", 3.0, UNGAPPED_LOSS_ERROR);
    check_loss_at_bias(&steel, "a 0 s 0", 5.0, UNGAPPED_LOSS_ERROR);
    for bias in [0.01, 0.1, 1.0] {
        check_loss_at_bias(&nanocrystalline, "a 0 s 0", bias, UNGAPPED_LOSS_ERROR);
    }
    check_loss_at_bias(&pot_choke(0.4, 6, 0.2), "a 0", 30.0, GAPPED_LOSS_ERROR);
}

#[test]
fn a_small_ripple_on_a_sharp_knee_has_the_full_models_inductance() {
    let folder = choke_with_a_sharp_knee();
    for bias in [
        10.0, 15.675, 18.0, 20.0, -22.0, 23.0, 24.0, 25.0, -27.0, 30.0, 40.0,
    ] {
        let ripple: f64 = 1e-3 * bias;
        let results = run(&format!(
            "{}
            I1 0 a SIN({bias} {ripple} 10) AC 1
            FW1 a 0 x
            .tran 1m 0.3
            .meas tran swing PP flux(fw1) FROM=0.1
            .ac list 10
            .meas ac x FIND vi(a) AT=10",
            model_card(&folder, "d.toml", "")
        ));
        let inductance = measured(&results, "swing") / (2.0 * ripple.abs());
        // `.ac` takes its inductance from the full model.
        let wanted = measured(&results, "x") / (TAU * 10.0);
        println!(
            "small ripple at {bias} A: {:+.1} %",
            100.0 * (inductance / wanted - 1.0)
        );
        assert_near(inductance, wanted, SMALL_RIPPLE_ERROR);
    }
}

#[test]
fn the_whole_run_is_checked_and_not_only_its_end() {
    // So deep in saturation, the core is no longer the mirror that the slices take it for.
    let results = run(&format!(
        ".model x FW file={SATURATING}
        I1 0 a PWL(0 0 1 3k 2 0)
        I2 0 s PWL(0 0 1 -3k 2 0)
        FW1 a 0 s 0 x
        .tran 10m 4"
    ));
    assert!(
        has_warning(&results, "there its reduced model's"),
        "{:?}",
        results.warnings()
    );
}

#[test]
fn the_points_of_a_sweep_do_not_depend_on_each_other() {
    let folder = choke_with_a_sharp_knee();
    let table_for = |biases: &str, jobs: u32| {
        let netlist = format!(
            "sweep\n.model x FW file=d.toml\n.step param b list {biases}\nI1 0 a SIN(0 {{b}} 1k)
            FW1 a 0 x\n.tran 10u 1m\n.meas tran heat AVG loss(fw1)"
        );
        folder.write("n.cir", netlist);
        folder
            .foilspice(&format!("run n.cir --table t.csv -j {jobs}"))
            .expect(0, &[]);
        let table = folder.read("t.csv");
        let mut losses: Vec<String> = table
            .lines()
            .map(|row| row.split(',').skip(1).collect())
            .collect();
        losses.sort();
        losses
    };
    assert_eq!(table_for("5 22 40", 1), table_for("40 22 5", 2));
}

#[test]
fn a_large_ripple_on_a_sharp_knee_is_nearly_right() {
    let folder = choke_with_a_sharp_knee();
    // The current goes from 15 % below a bias of 20 A to 15 % above it, and likewise for 27 A.
    let swings = |settings: &str| {
        let results = run(&format!(
            "{}
            I1 0 a 0
            FW1 a 0 x
            .dc I1 17 31 2
            .meas dc lower PP flux(fw1) FROM=17 TO=23
            .meas dc upper PP flux(fw1) FROM=23 TO=31",
            model_card(&folder, "d.toml", settings)
        ));
        ["lower", "upper"].map(|name| measured(&results, name))
    };
    for (reduced, full) in swings("").into_iter().zip(swings(UNREDUCED)) {
        println!("large ripple: {:+.2} %", 100.0 * (reduced / full - 1.0));
        assert_near(reduced, full, LARGE_RIPPLE_ERROR);
    }
}

#[test]
fn a_straight_curve_gives_the_linear_device() {
    let chopped = |device: &str| {
        let folder = Folder::with(&[("d.toml", device)]);
        run(&format!(
            "{}
            V1 i 0 PULSE(-50 50 5u 0.1u 0.1u 9.9u 20u)
            R1 i a 1
            FW1 a 0 s 0 x
            R2 s 0 10
            .tran 0.1u 60u uic
            .meas tran mean_loss AVG loss(fw1)
            .meas tran rms RMS i(fw1)",
            model_card(&folder, "d.toml", "")
        ))
    };
    let device = example("foil_transformer");
    let line = format!("[[1000, {}]]", 2300.0 * 4e-4 * PI);
    let linear = chopped(&device);
    let straight = chopped(&with_curve(&device, &line));
    for name in ["mean_loss", "rms"] {
        assert_near(measured(&straight, name), measured(&linear, name), 0.002);
    }
}

#[test]
fn a_piece_that_carries_little_of_the_field_reduces_like_any_core() {
    for rect in ["0,-3,2,3", "38,38,39,39"] {
        let device = format!(
            "symmetry='axisymmetric'
            unit='mm'
            domain=[0,-40,40,40]
            materials.m.bh=[[100,0.26],[200,0.36],[1000,0.4]]
            regions=[{{name='slug',material='m',rect=[{rect}]}}]
            [[windings]]
            kind='stranded'
            rect=[12,-14,16,14]
            turns=20
            fill_factor=0.5
            metal='copper'"
        );
        let folder = Folder::with(&[("d.toml", &device)]);
        let ramp = |settings: &str| {
            run(&format!(
                "{}
                I1 0 a PWL(0 0 1 400)
                FW1 a 0 x
                .tran 0.2 1
                .meas tran linked MAX flux(fw1)
                .meas tran density MAX bpeak(fw1:slug)",
                model_card(&folder, "d.toml", settings)
            ))
        };
        let reduced = ramp("");
        let full = ramp(UNREDUCED);
        for (name, share) in [("linked", 0.002), ("density", 0.03)] {
            assert_near(measured(&reduced, name), measured(&full, name), share);
        }
    }
}

#[test]
fn energy_balances_through_saturation() {
    let results = run(&format!(
        ".model x FW file={SATURATING}
        V1 i 0 SIN(0 36 2k 0 0 90)
        R1 i a 1
        FW1 a 0 s 0 x
        R2 s 0 1G
        .tran 0.2u 5m 4.5m uic
        .meas tran peak MAX i(fw1)
        .meas tran mean_loss AVG loss(fw1)
        .meas tran power AVG v(a)*i(fw1)"
    ));
    let peak = measured(&results, "peak");
    let loss = measured(&results, "mean_loss");
    let power = measured(&results, "power");
    println!("peak {peak} A, loss {loss} W, power {power} W");
    assert!(peak > 8.0);
    assert_near(loss, power, ENERGY_BALANCE_ERROR);
}

/// The measurement `peak` of a file in `netlists/`, with a shorter `.tran`.
fn peak_current(name: &str, times: &str, shorter_times: &str, settings: &str) -> f64 {
    let text = std::fs::read_to_string(format!("netlists/{name}.cir")).unwrap();
    assert!(text.contains(times));
    let (_title, cards) = text.split_once('\n').unwrap();
    let cards = cards
        .replace("../", "")
        .replace(times, shorter_times)
        .replace(".toml\"", &format!(".toml\" {settings}"));
    measured(&run(&cards), "peak")
}

#[test]
#[ignore = "slow"]
fn reduced_and_unreduced_peak_currents_agree() {
    for (name, times, shorter_times) in [
        ("inrush", "50u 100m", "50u 20m"),
        ("flyback", "0.5u 50m", "0.5u 0.1m"),
    ] {
        let reduced = peak_current(name, times, shorter_times, "");
        let full = peak_current(name, times, shorter_times, UNREDUCED);
        println!("{name}: {reduced} A reduced, {full} A unreduced");
        assert_near(reduced, full, PEAK_CURRENT_ERROR);
    }
}
