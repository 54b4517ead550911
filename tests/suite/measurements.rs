//! `.meas`, `.four` and `.print` on signals whose answers are known.

use std::f64::consts::{FRAC_PI_4, PI};

use foilspice::Netlist;

use crate::support::{
    Folder, assert_contains, assert_near, assert_starts_with, has_warning, measure, run,
};

/// A triangle between 0 and 2 V, with a period of 2 s. The step does not divide that period, so
/// measurements must interpolate.
const TRIANGLE: &str = "
    V1 a 0 PWL(0 0 1 2 2 0) r=0
    R1 a 0 4
    .param level=0.5
    .tran 0.13 6";

#[track_caller]
fn assert_on_triangle(form: &str, wanted: f64) {
    let lines = format!("{TRIANGLE}\n.meas tran top MAX v(a)\n.meas tran x {form}");
    assert_near(measure(&lines), wanted, 1e-9);
}

#[test]
fn a_window_has_its_means_and_extremes() {
    assert_on_triangle("AVG v(a) FROM=0.25 TO=0.75", 1.0);
    assert_on_triangle("RMS v(a)", 2.0 / f64::sqrt(3.0));
    assert_on_triangle("INTEG i(R1) FROM 0 TO 2", 0.5);
    assert_on_triangle("MAX @r1[i]", 0.5);
    assert_on_triangle("MIN v(a) FROM=0.3 TO=1.2", 0.6);
    assert_on_triangle("PP v(a) FROM=0.3 TO=1.2", 1.4);
    assert_on_triangle("MAX_AT v(a) FROM=2 TO=4", 3.0);
}

#[test]
fn an_instant_has_its_value_and_slope() {
    assert_on_triangle("FIND par('v(a)*3') AT=2.25", 1.5);
    assert_on_triangle("DERIV v(a) AT=1.5", -2.0);
}

#[test]
fn crossings_are_counted_and_located() {
    assert_on_triangle("WHEN v(a)={level} RISE=2", 2.25);
    assert_on_triangle("WHEN v(a)=1 FALL=LAST", 5.5);
    assert_on_triangle("WHEN v(a)=1 CROSS=2 TD=1", 2.5);
    assert_on_triangle("FIND i(V1) WHEN v(a)=time CROSS=1", -1.0 / 3.0);
}

#[test]
fn a_trigger_and_a_target_span_a_time() {
    assert_on_triangle("TRIG v(a) VAL=0.5 RISE=1 TARG v(a) VAL=1.5 FALL=2", 3.0);
    assert_on_triangle("TRIG AT=0.5 TARG v(a)=1 RISE=2", 2.0);
    assert_on_triangle("AVG v(a) TRIG v(a)=1 RISE=1 TARG v(a)=1 FALL=1", 1.5);
}

#[test]
fn a_measurement_may_use_an_earlier_one() {
    assert_on_triangle("WHEN v(a)=top*0.75 RISE=1", 0.75);
    assert_on_triangle("PARAM='top**2+level'", 4.5);
}

#[test]
fn a_failed_measurement_says_why_and_is_no_error() {
    for (form, reason) in [
        ("WHEN v(a)=3", "never crossed"),
        ("WHEN v(a)=1 RISE=9", "only 3 times"),
        ("FIND v(a) AT=7", "does not reach"),
        ("MAX v(b)", "no node `b`"),
        ("MEAN v(a)", "AVG"),
    ] {
        let netlist = format!("title{TRIANGLE}\n.meas tran x {form}");
        let folder = Folder::with(&[("a.cir", &netlist)]);
        let outcome = folder.foilspice("run a.cir").expect(0, &[reason]);
        assert_eq!(outcome.output, "x = failed\n");
    }
}

#[test]
fn a_window_past_the_end_of_the_run_is_warned_of() {
    let results = run(&format!("{TRIANGLE}\n.meas tran x AVG v(a) FROM=5 TO=9"));
    assert!(has_warning(&results, "covers only"));
}

#[test]
fn a_low_pass_filter_has_its_corner_and_its_phase() {
    let filter = "
        V1 a 0 AC 1
        R1 a b 1k
        C1 b 0 159.15494n
        .ac dec 200 10 100k";
    for (form, wanted) in [
        ("WHEN vdb(b)=-3.0103", 1e3),
        ("FIND vp(b) AT=1k", -FRAC_PI_4),
        ("FIND ph(v(b)/v(a)) AT=1k", -45.0),
        ("FIND im(v(b)) AT=1k", -0.5),
        ("MAX mag(i(C1))", 1e-3),
    ] {
        assert_near(
            measure(&format!("{filter}\n.meas ac x {form}")),
            wanted,
            1e-4,
        );
    }
}

#[test]
fn dc_sweeps_a_source_a_part_a_parameter_or_the_temperature() {
    let divider = "
        V1 a 0 6
        R1 a b {top}
        R2 b 0 1k tc1=0.01
        .param top=2k
        .meas dc x WHEN v(b)=3";
    for (sweep, wanted) in [
        ("V1 12 0 -1", 9.0),
        ("R2 1k 3k 100", 2e3),
        ("top 500 2k 100", 1e3),
        ("temp 27 227 10", 127.0),
    ] {
        assert_near(measure(&format!("{divider}\n.dc {sweep}")), wanted, 1e-6);
    }
}

#[test]
fn a_square_wave_has_its_fourier_series_after_the_printed_table() {
    let netlist = "title
        V1 a 0 PULSE(-1 1 0 1n 1n 0.499999m 1m)
        R1 a 0 1
        .tran 10u 3m
        .four 1k v(a)
        .print tran i(V1)";
    let folder = Folder::with(&[("a.cir", netlist)]);
    let output = folder.foilspice("run a.cir").expect(0, &[]).output;
    assert_starts_with(output.trim_start(), "time");
    assert_contains(&output, &["THD 42.879"]);

    let table = output.lines().skip_while(|line| !line.contains("harmonic"));
    let amplitude = |row: &str| row.split_whitespace().nth(2).unwrap().parse().unwrap();
    let amplitudes: Vec<f64> = table.skip(1).map(amplitude).collect();
    assert_eq!(amplitudes.len(), 9);
    assert_near(amplitudes[0], 4.0 / PI, 1e-5);
    assert!(amplitudes[1] < 1e-9);
    assert_near(amplitudes[2], 4.0 / (3.0 * PI), 1e-5);
}

#[test]
fn a_window_that_is_not_a_number_fails_only_its_own_measurement() {
    let text = "ramp
        V1 a 0 PWL(0 0 3 6)
        R1 a 0 1
        .tran 1 3
        .meas tran negative PARAM -4
        .meas tran nowhere FIND v(a) AT={sqrt(negative)}
        .meas tran never AVG v(a) FROM={sqrt(negative)} TO={sqrt(negative)}
        .meas tran at_two FIND v(a) AT={sqrt(-negative)}";
    let results = Netlist::parse(text).unwrap().run().unwrap();
    assert_eq!(results.measurement("nowhere"), None);
    assert_eq!(results.measurement("never"), None);
    assert!((results.measurement("at_two").unwrap() - 4.0).abs() < 1e-9);
}
