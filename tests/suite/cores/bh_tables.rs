//! B-H tables, in a device file and in a file of their own.

use super::fixtures::{example, with_curve};
use crate::support::{Folder, Outcome};

/// Asks for the impedance of a device with this value of `bh`, beside a file `bh.csv`.
fn load(curve: &str, table: &str) -> Outcome {
    let device = with_curve(&example("foil_transformer"), curve);
    let folder = Folder::with(&[("d.toml", &device), ("bh.csv", table)]);
    folder.foilspice("device impedance d.toml --freq 1 --set max_frequency=10")
}

fn load_file(table: &str) -> Outcome {
    load("'bh.csv'", table)
}

#[test]
fn faulty_curves_are_refused() {
    for (curve, words) in [
        ("[[10, 0.1], [20, 0.09]]", "not monotone"),
        ("[[0.1, 40], [0.3, 150], [0.4, 900]]", "swapped"),
        ("[[40, 100], [150, 300], [900, 400]]", "not in tesla"),
    ] {
        load(curve, "").expect(1, &[words]);
    }
}

#[test]
fn faulty_and_ambiguous_files_are_refused() {
    load_file("H,B\nn/a,0.125\n150,0.25").expect(1, &["not a row of numbers"]);
    load_file("H,B\n40,0.125\n150,0.25\n900,0.37.5").expect(1, &["not a row of numbers"]);
    load_file("H,B 25C,B 100C\n40,0.125,0.1\n150,0.25,0.2").expect(1, &["more than one column"]);
    load_file("40,0.125,7\n150,0.25,9").expect(1, &["not clear which"]);
    for table in [
        "H\tB\n2,000\t0.145\n9,000\t0.5",
        "2.000;0,145\n9.000;0,5",
        "H\tB (mT)\n2,000\t145\n9,000\t500",
    ] {
        load_file(table).expect(1, &["thousands"]);
    }
}

#[test]
fn data_sheet_tables_are_read() {
    let clean = load("[[40, 0.125], [150, 0.25], [900, 0.375]]", "").expect(0, &[]);
    for table in [
        "N87 (Hc = 0.26 Oe)\nH,B\n0,0\n40,0.125\n150,0.25\n900,0.375",
        "H (A/m);B (mT)\r\n40;125\r\n150;250\r\n900;375\r\n",
        "H\tB\n40\t0,125\n150\t0,25\n900\t0,375\n\n",
        "H,B\n900,0.375\n150,0.25\n40,0.125\n0,0",
        "B (mT),H (A/m)\n125,40\n250,150\n375,900",
        "B\tH\n0.125\t40\n0.25\t150\n0.375\t900",
        "H,B\n-900,-0.375\n-40,-0.125\n0,0\n40,0.125\n150,0.25\n900,0.375",
        "H;B\n40;0,125\n150;0,25\n900;0,375\n\nMeasured 2024, at 25 °C",
        "N87;25;10\nNo.;B;µr;H\n;mT;;A/cm\n1;125;2487;0,4\n2;250;1326;1,5\n3;375;332;9\nmax;375;2487;9",
        "H (A/m)  B (T)  B/H\n40  0.125  0.003\n150  0.25  0.002\n900  0.375  0.0004",
        "40,0.125,2487\n150,0.25,1326\n900,0.375,332",
    ] {
        assert_eq!(load_file(table).expect(0, &[]).output, clean.output);
    }
}
