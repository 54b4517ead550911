//! The first table: circuits in foilspice and in ngspice, with and without a raw file.

use std::fs;
use std::path::Path;

use crate::stopwatch::{Case, ROUNDS, Stopwatch, Timing};

pub struct Circuit {
    pub name: &'static str,
    folder: &'static str,
    /// The netlist in `benches/netlists` that ngspice runs.
    ngspice_name: &'static str,
    rounds: usize,
}

pub const ALL: [Circuit; 8] = [
    Circuit::lumped("rc_pulse"),
    Circuit::lumped("bridge_rectifier"),
    Circuit::lumped("sync_buck"),
    Circuit::lumped("llc"),
    // ngspice takes over ten seconds for this one.
    Circuit {
        rounds: 2,
        ..Circuit::lumped("rlc_grid")
    },
    Circuit::lumped("buck_lumped"),
    // Our field model, against ngspice's plain inductor.
    Circuit {
        name: "buck",
        folder: "netlists",
        ..Circuit::lumped("buck_lumped")
    },
    // Likewise, on a named core with hysteresis.
    Circuit {
        name: "buck_n87",
        folder: "netlists",
        ..Circuit::lumped("buck_lumped")
    },
];

pub fn print_heading() {
    println!(
        "| netlist | ngspice | foilspice | ratio | ratio with raw file | steps \
         | Newton iterations | peak memory |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
}

impl Circuit {
    const fn lumped(name: &'static str) -> Self {
        Self {
            name,
            folder: "benches/netlists",
            ngspice_name: name,
            rounds: ROUNDS,
        }
    }

    /// Prints the circuit's row.
    pub fn time(&self, stopwatch: &mut Stopwatch, scratch: &Path) {
        let name = self.name;
        let netlist = format!("{}/{name}.cir", self.folder);
        let their_netlist = format!("benches/netlists/{}.cir", self.ngspice_name);
        let raw = scratch.join("out.raw").display().to_string();
        let cases = [
            Case::foilspice(name, &["run", &netlist, "--stats"]),
            Case::ngspice(&["-b", &their_netlist]),
            Case::foilspice(
                &format!("{name} with raw file"),
                &["run", &netlist, "-o", &raw],
            ),
            Case::ngspice(&["-b", "-r", &raw, &their_netlist]),
        ];
        let [ours, theirs, ours_with_raw, theirs_with_raw] = stopwatch.race(self.rounds, cases);
        check_answers(&netlist, &ours);
        check_answers(&netlist, &ours_with_raw);

        let ratio = theirs.seconds / ours.seconds;
        let raw_ratio = theirs_with_raw.seconds / ours_with_raw.seconds;
        let steps = ours.value("steps").unwrap();
        let iterations = ours.value("iterations").unwrap();
        // Not every system tells a process its peak memory.
        let memory = ours.value("peak_mb").unwrap_or(f64::NAN);
        println!(
            "| {name} | {:.2} s | {:.3} s | {ratio:.1} | {raw_ratio:.1} | {steps} | {iterations} \
             | {memory:.0} MB |",
            theirs.seconds, ours.seconds
        );
    }
}

/// A time counts only if the run meets the netlist's `* expect` lines.
fn check_answers(netlist: &str, timing: &Timing) {
    let mut checked = 0;
    for line in fs::read_to_string(netlist).unwrap().lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        let ["*", "expect", name, "=", wanted, "+-", tolerance] = words[..] else {
            continue;
        };
        let wanted: f64 = wanted.parse().unwrap();
        let tolerance: f64 = tolerance.parse().unwrap();
        let value = timing.value(name);
        assert!(
            value.is_some_and(|value| (value - wanted).abs() <= tolerance),
            "{netlist}: {line}, but it is {value:?}"
        );
        checked += 1;
    }
    assert!(checked > 0, "{netlist} expects no value");
}
