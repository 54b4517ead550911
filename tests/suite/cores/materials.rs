//! The `material` commands: tables as people save them, and fits judged on what they have not seen.

use crate::support::{Folder, assert_contains, assert_near};

const HEADING: &str = "frequency_hz,peak_t,bias_a_per_m,rising,falling,temperature_c";

fn losses_in(folder: &Folder, material: &str, table: &str) -> Vec<f64> {
    folder.write("rows.csv", table);
    let output = folder
        .foilspice(&format!("material loss {material} rows.csv"))
        .expect(0, &[])
        .output;
    assert!(output.lines().next().unwrap().ends_with(",model_w_per_m3"));
    let last_cells = output
        .lines()
        .skip(1)
        .map(|line| line.rsplit(',').next().unwrap());
    last_cells.map(|cell| cell.parse().unwrap()).collect()
}

fn losses(material: &str, table: &str) -> Vec<f64> {
    losses_in(&Folder::with(&[]), material, table)
}

/// A ferrite as a data sheet would draw it.
fn steinmetz(frequency: f64, peak: f64, celsius: f64) -> f64 {
    3.2 * frequency.powf(1.46)
        * peak.powf(2.75)
        * (1.25 - 0.01 * celsius + 2.5e-5 * celsius * celsius)
}

#[test]
fn the_catalogue_gives_measured_losses() {
    // Two of MagNet's measurements, and three figures of TDK's and Magnetics' data sheets.
    for (material, row, wanted, share) in [
        ("N87", "1e5,0.1013,0,,,25", 160.8e3, 0.1),
        ("N87", "1.6e5,0.1046,0,0.2,0.8,25", 322.5e3, 0.1),
        ("N87", "1e5,0.2,0,,,100", 375e3, 0.3),
        ("N97", "1e5,0.2,0,,,100", 300e3, 0.3),
        ("koolmu60", "5e4,0.1,0,,,25", 190e3, 0.1),
    ] {
        assert_near(
            losses(material, &format!("{HEADING}\n{row}"))[0],
            wanted,
            share,
        );
    }
}

#[test]
fn tables_are_read_as_people_save_them() {
    let wanted = losses(
        "N27",
        &format!("{HEADING}\n1e5,0.125,20,,,50\n2.5e5,0.05,0,0.25,0.75,90"),
    );
    for table in [
        "N27, ring 22 x 14\n\nT (°C);B [mT];f [kHz];Hdc (A/m);duty %\n50;125;100;20;\n90;50;250;0;25\n\nmean;87,5;175;10;25",
        "f\tΔB\tbias\trising\tfalling\ttemp\nMHz\tG\tA/cm\t\t\tK\n0,1\t2500\t0,2\t\t\t323,15\n0,25\t1000\t0\t0,25\t0,75\t363,15\n",
        "\u{feff}\"Frequency\",\"Flux_Density\",\"DC_Bias\",\"Duty_P\",\"Duty_N\",\"Temperature\"\r\n100000,0.125,20,-1,-1,50\r\n250000,0.05,0,0.25,0.75,90\r\n",
        "waveform  f (kHz)  B (T)  bias  duty  T\nsine  100  0.125  20  0.5  50\ntriangle  250  0.05  0  0.25  90\nExported by the bench",
        "sample,f,B,H,D,T\n# cold\nring 1,100k,0.125,20,,50\nring 2,250k,0.05,,0.25,90",
    ] {
        for (found, &wanted) in losses("N27", table).into_iter().zip(&wanted) {
            assert_near(found, wanted, 1e-5);
        }
        assert_eq!(losses("N27", table).len(), 2, "{table}");
    }
}

#[test]
fn faulty_tables_are_refused_at_their_line() {
    for (table, words) in [
        ("1e5,0.1\n2e5,0.1", ["rows.csv:1", "names these columns"]),
        ("f,B\n1e5,100", ["rows.csv:2", "no possible value"]),
        ("f,B\n1e5,0.7", ["rows.csv:2", "above the saturation"]),
        ("f,B (rms)\n1e5,0.1", ["rows.csv:1", "`rms`"]),
        (
            "f,B,T\n1e5,0.1,25\n1e5,0.1,250",
            ["rows.csv:3", "not magnetic"],
        ),
        (
            "f,B,rising,falling\n1e5,0.1,0.7,0.6",
            ["rows.csv:2", "cannot rise and fall"],
        ),
        (
            "f,B,rising,falling\n1e5,0.1,0.7,",
            ["rows.csv:2", "not clear"],
        ),
        (
            "f,B\n1e5,0.1\n2e5,O.1\n3e5,0.1",
            ["rows.csv:3", "not a row"],
        ),
        ("f,B\n1e5,0.1\n2e5,0.1T", ["rows.csv:3", "`0.1T`"]),
        ("f,T\n1e5,25", ["rows.csv:1", "no column holds the peak"]),
    ] {
        Folder::with(&[("rows.csv", table)])
            .foilspice("material loss N87 rows.csv")
            .expect(1, &words);
    }
}

#[test]
fn what_is_left_unused_or_unsure_is_said() {
    let folder = Folder::with(&[("rows.csv", "f,B,bais\n1e5,0.1,30\n1e3,0.1,30")]);
    let words = [
        "no use is made of `bais`",
        "not fitted for 1 of the 2 rows",
        "rows.csv:3",
    ];
    folder
        .foilspice("material loss N87 rows.csv")
        .expect(0, &words);
}

/// A folder with `mine.toml`, fitted to a dozen points.
fn fitted_to_a_dozen() -> Folder {
    let mut table = String::from("f (kHz);B (mT);T (°C);Pv (kW/m³)\n");
    for celsius in [25.0, 100.0] {
        for [kilohertz, millitesla] in [
            [25.0, 100.0],
            [25.0, 250.0],
            [100.0, 50.0],
            [100.0, 200.0],
            [300.0, 25.0],
            [300.0, 100.0],
        ] {
            let loss = 1e-3 * steinmetz(1e3 * kilohertz, 1e-3 * millitesla, celsius);
            table += &format!("{kilohertz};{millitesla};{celsius};{loss:.2}\n").replace('.', ",");
        }
    }
    let folder = Folder::with(&[("dozen.csv", &table)]);
    let fit = folder.foilspice("material fit dozen.csv --mu-r 2200 --saturation 0.49 -o mine.toml");
    assert!(fit.expect(0, &[]).value("left_out_mean_error") > 1e-3);
    folder
}

#[test]
fn a_dozen_points_give_the_losses_between_them() {
    let folder = fitted_to_a_dozen();
    for [frequency, peak, celsius] in [[5e4, 0.15, 25.0], [7e4, 0.08, 60.0], [2e5, 0.07, 100.0]] {
        let found = losses_in(
            &folder,
            "mine.toml",
            &format!("f,B,T\n{frequency},{peak},{celsius}"),
        )[0];
        assert_near(found, steinmetz(frequency, peak, celsius), 0.12);
    }

    let device = std::fs::read_to_string("tests/cores/ring.toml").unwrap();
    folder.write("ring.toml", device.replace("N87", "mine.toml"));
    let netlist = std::fs::read_to_string("tests/cores/ring_sine.cir").unwrap();
    folder.write("ring.cir", netlist);
    let core_loss = folder
        .foilspice("run ring.cir")
        .expect(0, &[])
        .value("core");
    assert_near(core_loss, 1763e-9 * steinmetz(1e5, 0.1013, 25.0), 0.12);

    let sheet = folder
        .foilspice("material info mine.toml")
        .expect(0, &[])
        .output;
    assert_contains(
        &sheet,
        &["12 measured losses", "25 kHz to 300 kHz", "25 to 100 °C"],
    );
    folder
        .foilspice("material plot mine.toml --measured dozen.csv -o fit.svg")
        .expect(0, &[]);
    assert_contains(
        &folder.read("fit.svg"),
        &["against 12 measurements", "300 kHz"],
    );
}

#[test]
fn a_fit_overwrites_no_input_and_a_damaged_file_is_refused() {
    let folder = fitted_to_a_dozen();
    let file = folder.read("mine.toml");
    folder
        .foilspice("material fit dozen.csv --data-sheet mine.toml -o mine.toml")
        .expect(1, &["mine.toml"]);
    folder
        .foilspice("material fit dozen.csv --mu-r 2200 --saturation 490 -o x.toml")
        .expect(1, &["saturation must be"]);
    folder
        .foilspice("material fit dozen.csv --mu-r 2200 -o x.toml")
        .expect(2, &["--saturation"]);
    assert_eq!(folder.read("mine.toml"), file);
    for (from, to, words) in [
        ("format = 1", "format = 2", "unknown format 2"),
        ("highest_level = ", "highest_level = -", "damaged"),
        ("viscosity", "viscosty", "no valid material file"),
    ] {
        folder.write("bad.toml", file.replace(from, to));
        folder
            .foilspice("material info bad.toml")
            .expect(1, &[words]);
    }
}

#[test]
fn a_material_says_where_its_law_is_from() {
    let folder = Folder::with(&[]);
    for (name, words) in [
        ("N49", ["measured losses", "25 to 90 °C", "up to 90 A/m"]),
        (
            "N87",
            [
                "measured losses",
                "0 to 120 °C by the data sheet",
                "taken from other materials",
            ],
        ),
        (
            "mix26",
            ["data sheet's losses", "10 kHz to 400 kHz", "not known"],
        ),
        ("PC95", ["similar grade", "TDK", "frequency"]),
    ] {
        assert_contains(
            &folder
                .foilspice(&format!("material info {name}"))
                .expect(0, &[])
                .output,
            &words,
        );
    }
    folder
        .foilspice("material info N78")
        .expect(1, &["no material matches"]);
    folder
        .foilspice("material plot N87 --temperature 100 -o loops.svg")
        .expect(0, &[]);
    assert_contains(
        &folder.read("loops.svg"),
        &["N87 at 100 °C", "field strength", "biased"],
    );
}
