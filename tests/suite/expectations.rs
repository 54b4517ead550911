//! Each netlist that comes with the project states its right answer in comments, and gives it.
//!
//! ```text
//! * expect NAME = VALUE +- TOLERANCE
//! * expect warning WORD...
//! * expect error WORD...
//! ```
//!
//! In a sweep, a value is that of the first point.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, Outcome, PROGRAM, absolute};

/// These take many seconds, so they run only with the ignored tests.
const SLOW_NETLISTS: [&str; 5] = [
    "buck_n87.cir",
    "buck_sweep.cir",
    "efficiency.cir",
    "etd_buck.cir",
    "flyback.cir",
];

enum Expectation {
    Value {
        name: String,
        wanted: f64,
        tolerance: f64,
    },
    /// The first lines of the messages of this severity have all of these words.
    Message {
        severity: String,
        words: Vec<String>,
    },
}

impl Expectation {
    fn parse(line: &str) -> Result<Self, String> {
        let number = |text: &str| text.parse().map_err(|_| format!("`{text}` is no number"));
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [name, "=", wanted, "+-", tolerance] => Ok(Self::Value {
                name: name.into(),
                wanted: number(wanted)?,
                tolerance: number(tolerance)?,
            }),
            [severity @ ("warning" | "error"), ref words @ ..] if !words.is_empty() => {
                Ok(Self::Message {
                    severity: severity.into(),
                    words: words.iter().map(|&word| word.into()).collect(),
                })
            }
            _ => Err(format!("`{line}` is no expectation")),
        }
    }

    fn is_error(&self) -> bool {
        matches!(self, Self::Message { severity, .. } if severity == "error")
    }

    fn check(&self, outcome: &Outcome) -> Result<(), String> {
        match self {
            Self::Value {
                name,
                wanted,
                tolerance,
            } => {
                let value = outcome.value(name);
                if (value - wanted).abs() <= *tolerance {
                    return Ok(());
                }
                Err(format!("{name} = {value}, not {wanted} +- {tolerance}"))
            }
            Self::Message { severity, words } => {
                let lines = outcome.errors.lines();
                let headlines: String = lines.filter(|line| line.starts_with(severity)).collect();
                match words.iter().find(|word| !headlines.contains(*word)) {
                    Some(word) => Err(format!("no {severity} names {word}:\n{}", outcome.errors)),
                    None => Ok(()),
                }
            }
        }
    }
}

fn read_expectations(netlist: &Path) -> Result<Vec<Expectation>, String> {
    // Without its zero bytes, UTF-16 is readable enough.
    let text = String::from_utf8_lossy(&fs::read(netlist).unwrap()).replace('\0', "");
    let lines = text
        .lines()
        .filter_map(|line| line.strip_prefix("* expect "));
    let expectations: Vec<Expectation> = lines.map(Expectation::parse).collect::<Result<_, _>>()?;
    if expectations.is_empty() {
        return Err("it has no `* expect` line".into());
    }
    Ok(expectations)
}

fn check_netlist(netlist: &Path) -> Result<(), String> {
    let expectations = read_expectations(netlist)?;
    let folder = Folder::with(&[]);
    let outcome = Outcome::from(
        folder
            .command(PROGRAM, "run")
            .arg(netlist)
            .output()
            .unwrap(),
    );
    let wanted_status = i32::from(expectations.iter().any(Expectation::is_error));
    if outcome.status != wanted_status {
        return Err(format!(
            "exit status {}:\n{}",
            outcome.status, outcome.errors
        ));
    }
    for expectation in &expectations {
        expectation.check(&outcome)?;
    }
    Ok(())
}

fn is_netlist(path: &Path) -> bool {
    let is_helper = |extension: &str| path.extension().is_some_and(|found| found == extension);
    path.is_file() && !is_helper("lib") && !is_helper("sh") && !is_helper("toml")
}

fn netlists_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(absolute(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let netlists: Vec<PathBuf> = paths.filter(|path| is_netlist(path)).collect();
    assert!(!netlists.is_empty(), "{folder} is empty");
    netlists
}

fn check_folder(folder: &str) {
    for netlist in netlists_in(folder) {
        let verdict = if SLOW_NETLISTS.iter().any(|name| netlist.ends_with(name)) {
            read_expectations(&netlist).map(drop)
        } else {
            check_netlist(&netlist)
        };
        if let Err(reason) = verdict {
            panic!("{}: {reason}", netlist.display());
        }
    }
}

#[test]
fn each_dialect_has_its_own_meaning() {
    check_folder("tests/dialects");
}

#[test]
fn no_known_fault_comes_back() {
    check_folder("tests/faults");
}

#[test]
fn ferrite_rings_have_their_measured_loops_and_losses() {
    check_folder("tests/cores");
}

#[test]
fn the_examples_give_their_answers() {
    check_folder("netlists");
}

#[test]
#[ignore = "slow"]
fn the_slow_examples_give_their_answers() {
    for name in SLOW_NETLISTS {
        let netlist = absolute(&format!("netlists/{name}"));
        assert_eq!(check_netlist(Path::new(&netlist)), Ok(()), "{name}");
    }
}

#[test]
fn the_lessons_on_the_index_give_their_answers() {
    check_folder("netlists/index");
}

#[test]
fn the_traps_give_their_answers() {
    check_folder("tests/traps");
}

#[test]
fn the_benchmarks_give_their_answers() {
    check_folder("benches/netlists");
}

#[test]
fn a_netlist_with_no_expectation_or_a_wrong_one_does_not_pass() {
    let check = |comment: &str| {
        let netlist = format!("title\n{comment}\nV1 a 0 2\nR1 a 0 1\n.op");
        let folder = Folder::with(&[("a.cir", &netlist)]);
        check_netlist(&folder.path("a.cir"))
    };
    assert_eq!(check("* expect v(a) = 2 +- 0.1"), Ok(()));
    for (comment, reason) in [
        ("* two volts", "no `* expect` line"),
        ("* expect v(a) = 3 +- 0.1", "v(a) = 2, not 3"),
        ("* expect v(a) = 2", "is no expectation"),
        ("* expect warning", "is no expectation"),
        ("* expect warning R1", "no warning names R1"),
        ("* expect error R1", "exit status 0"),
    ] {
        let found = check(comment).unwrap_err();
        assert!(found.contains(reason), "{comment}: {found}");
    }
}
