//! Every element's slopes against finite differences of its flows.

use crate::circuit::{
    Circuit, Context, Equations, Instant, Options, Resources, Timing, Tolerances,
};
use crate::linalg::Formula;
use crate::netlist::{Deck, Reading, Scope};
use crate::report::{SourceFile, Warnings};

const MOS: &str = "vto=0.3 kp=5e-5 gamma=0.5 phi=0.7 tox=40n cj=3e-4 cjsw=2e-10 nsub=1e16 \
                   xj=0.3u ld=0.1u delta=1 nfs=1e11";
const VDMOS: &str = "vto=0.2 kp=3 lambda=0.01 theta=0.05 mtriode=0.8 cgdmax=1n cgdmin=0.1n \
                     cjo=1n tt=10n rd=0.1 rq=0.2 vq=5 tcvth=2m";
const BJT: &str = "is=1p vaf=30 var=10 ikf=1m ikr=2m ise=1p isc=2p cje=2p cjc=1p xcjc=0.6 \
                   cjs=1p mjs=0.4 tf=1n xtf=3 itf=1m vtf=2 tr=10n";

/// Enough for every limiter to let go, and for a port's own iteration to converge.
const LOADS: usize = 30;

/// Where the elements are linearized, and how closely.
struct Trial {
    seeds: usize,
    /// The largest size of an unknown.
    size: f64,
    step: f64,
    shift: f64,
    /// As a share of the largest slope in the row.
    tolerance: f64,
}

const JUNCTION_VOLTAGES: Trial = Trial {
    seeds: 24,
    size: 0.42,
    step: 1e-9,
    shift: 1e-7,
    tolerance: 1e-5,
};

fn build(lines: &str) -> Circuit {
    let warnings = Warnings::default();
    let file = SourceFile::from_bytes("test", format!("title\n{lines}").as_bytes());
    let deck = Deck::parse(&file, &Reading::default(), &warnings).unwrap();
    let context = Context {
        options: &Options::default(),
        timing: Timing::default(),
        replacements: &[],
        resources: &Resources::default(),
        warnings: &warnings,
    };
    Circuit::build(&Scope::top(&deck, &[]), &context).unwrap()
}

/// With no reach, so that an old tangent is never used again.
fn strict_tolerances() -> Tolerances {
    Tolerances {
        reach: 0.0,
        ..Options::default().tolerances
    }
}

fn instant<'a>(x: &'a [f64], formula: &'a Formula, tolerances: &'a Tolerances) -> Instant<'a> {
    Instant {
        x,
        time: 0.0,
        formula,
        tolerances,
        iteration: 0,
    }
}

struct Loaded {
    residual: Vec<f64>,
    jacobian: Vec<f64>,
}

fn load(circuit: &mut Circuit, x: &[f64], formula: &Formula) -> Loaded {
    let tolerances = strict_tolerances();
    let mut at = instant(x, formula, &tolerances);
    let mut residual = vec![0.0; x.len()];
    let mut jacobian = vec![0.0; circuit.slots.count()];
    for _ in 0..LOADS {
        residual.fill(0.0);
        jacobian.fill(0.0);
        let mut equations = Equations::summed(&mut residual, &mut jacobian, formula.gain);
        for element in &mut circuit.elements {
            element.load(&at, &mut equations).unwrap();
            element.holds(&at);
        }
        at.iteration = 1;
    }
    Loaded { residual, jacobian }
}

fn rest_at(circuit: &mut Circuit, x: &[f64]) {
    load(circuit, x, &Formula::STEADY);
    let tolerances = strict_tolerances();
    for element in &mut circuit.elements {
        element.accept(&instant(x, &Formula::STEADY, &tolerances));
    }
}

fn scattered_point(count: usize, seed: usize, size: f64) -> Vec<f64> {
    let value = |k: usize| size * ((k * k * (7 + seed) + k * seed) as f64).sin();
    (0..count).map(value).collect()
}

/// Returns the largest slope.
fn check_jacobian(circuit: &mut Circuit, x: &[f64], formula: &Formula, trial: &Trial) -> f64 {
    let Loaded { residual, jacobian } = load(circuit, x, formula);
    let slots = circuit.slots.clone();
    let slope = |row, column| {
        slots
            .find(row, column)
            .map_or(0.0, |slot| jacobian[slot as usize])
    };
    for column in 1..x.len() {
        let [above, below] = [trial.shift, -trial.shift].map(|shift| {
            let mut moved = x.to_vec();
            moved[column] += shift;
            load(circuit, &moved, formula).residual
        });
        for row in 1..x.len() {
            let sizes = (1..x.len()).map(|other| slope(row, other).abs());
            let scale = sizes.fold(residual[row].abs(), f64::max);
            let difference = (above[row] - below[row]) / (2.0 * trial.shift);
            let given = slope(row, column);
            assert!(
                (difference - given).abs() <= trial.tolerance * scale + 1e-14,
                "{}: ({row}, {column}) is {given}, not {difference}",
                circuit.parts[0].card.text(),
            );
        }
    }
    jacobian[1..]
        .iter()
        .fold(0.0, |most, slope| slope.abs().max(most))
}

/// G and C, as small signals take them, must sum to the Jacobian that has just been checked.
fn check_slopes_apart(circuit: &mut Circuit, x: &[f64], formula: &Formula) {
    circuit.elements.retain(|element| !element.is_distributed());
    let jacobian = load(circuit, x, formula).jacobian;
    let mut residual = vec![0.0; x.len()];
    let mut conductances = vec![0.0; jacobian.len()];
    let mut capacitances = vec![0.0; jacobian.len()];
    let mut equations = Equations::apart(&mut residual, &mut conductances, &mut capacitances);
    let tolerances = strict_tolerances();
    let at = instant(x, &Formula::STEADY, &tolerances);
    for element in &mut circuit.elements {
        element.load(&at, &mut equations).unwrap();
    }
    let scale = jacobian
        .iter()
        .fold(0.0, |most, slope| slope.abs().max(most));
    for slot in 1..jacobian.len() {
        let sum = conductances[slot] + formula.gain * capacitances[slot];
        assert!((sum - jacobian[slot]).abs() <= 1e-12 * scale);
    }
}

/// Returns the largest slope in a time step, for each seed.
fn check_at(lines: &str, trial: &Trial) -> Vec<f64> {
    let mut circuit = build(lines);
    let unused = circuit.save();
    let count = circuit.unknowns.len();
    let step = Formula::euler(trial.step);
    let mut largest_slopes = Vec::new();
    for seed in 0..trial.seeds {
        let x = scattered_point(count, seed, trial.size);
        circuit.restore(&unused);
        rest_at(&mut circuit, &x);
        check_jacobian(&mut circuit, &x, &Formula::STEADY, trial);
        let largest = check_jacobian(&mut circuit, &x, &step, trial);
        assert!(largest > 0.0, "{lines}");
        largest_slopes.push(largest);
    }
    let x = scattered_point(count, trial.seeds - 1, trial.size);
    check_slopes_apart(&mut circuit, &x, &step);
    largest_slopes
}

fn check(lines: &str) {
    check_at(lines, &JUNCTION_VOLTAGES);
}

#[test]
fn diodes_and_switches() {
    check("D1 a b d\n.model d D(is=1n isr=10n n=1.4 ikf=1m cjo=10p m=0.4 tt=5n bv=0.5 ibv=1u)");
    check("D1 a b d\n.model d D(ron=0.1 vfwd=0.2 cjo=1p)");
    check("D1 a b d\n.model d D(ron=1 vfwd=0 epsilon=0.2 ilimit=1 vrev=0 revepsilon=0.1)");
    check("D1 a b d\n.model d D(bv=0.3 ibv=1u ibvl=1n nbvl=3)");
    check(
        "S1 a b c d s\n.model s VSWITCH(ron=1 roff=1k von=0.5 voff=-0.5)
         S2 a b c d t\n.model t SW",
    );
}

#[test]
fn bipolar_and_junction_transistors() {
    check(&format!("Q1 c b e s q\n.model q npn({BJT})"));
    check(&format!("Q1 c b e s q\n.model q pnp({BJT})"));
    check("J1 d g s j\n.model j NJF(vto=-0.6 beta=1m lambda=0.02 b=0.7 cgs=2p cgd=1p)");
}

#[test]
fn mosfets() {
    let part = "M1 d g s b m L=2u W=10u AD=20p AS=20p PD=20u PS=20u";
    for level in [
        "level=1 lambda=0.03",
        "level=2 uexp=0.2 ucrit=1k",
        "level=2 vmax=2e4 neff=2",
        "level=3 theta=0.1 eta=0.1",
        "level=3 vmax=5e4",
    ] {
        check(&format!("{part}\n.model m NMOS({MOS} {level})"));
    }
    for mode in [
        "capmod=0",
        "capmod=1 mobmod=2",
        "capmod=2 xpart=1",
        "capmod=3 mobmod=3",
    ] {
        let model = "level=8 vth0=0.1 tox=15n rdsw=200 cgdl=1e-10 cgsl=1e-10 alpha0=1e-6 beta0=1";
        check(&format!("{part}\n.model m NMOS({model} {mode})"));
    }
    check(&format!("M1 d g s m\n.model m VDMOS(pchan {VDMOS})"));
    check(&format!("M1 d g s j c m thermal\n.model m VDMOS({VDMOS})"));
}

#[test]
fn expressions_and_lines() {
    check(
        "B1 a 0 I=v(a,b)*tanh(3*v(c))+i(V1)**2
         V1 b c 0
         B2 d 0 V=ddt(v(a)*v(b))+idt(exp(v(c)))",
    );
    check(
        "R1 a b {1+v(c)**2}
         C1 b c Q=1n*tanh(x)
         C2 a c {1n*(2+v(a))}
         L1 c 0 Flux=1n*atan(x)
         E1 d 0 POLY(2) a 0 b 0 1 2 3 4 5 6",
    );
    check("T1 a 0 b c Z0=50 TD=1n\nD1 a b d\n.model d D");
}

const COARSE_MESH: &str = "order=1 mesh_size=4 winding_cells=5 in_foil=false";

#[test]
fn linear_field_devices() {
    for reduction in ["auto", "none"] {
        let lines = format!(
            "FW1 a b c d x
             .model x FW file=devices/foil_transformer.toml {COARSE_MESH} reduction={reduction}"
        );
        let trial = Trial {
            seeds: 3,
            ..JUNCTION_VOLTAGES
        };
        check_at(&lines, &trial);
    }
}

#[test]
fn saturating_field_devices() {
    let largest_slope = |reduction: &str, amperes: f64| {
        let lines = format!(
            "FW1 a b c d x
             .model x FW file=devices/saturating_transformer.toml {COARSE_MESH}
             + reduction={reduction}"
        );
        let trial = Trial {
            seeds: 2,
            size: amperes,
            step: 1e-3,
            shift: 1e-4 * amperes,
            // The reduced model keeps its stiffness until that has changed by 1 %.
            tolerance: if reduction == "none" { 1e-3 } else { 0.01 },
        };
        check_at(&lines, &trial)[0]
    };
    for reduction in ["auto", "none"] {
        let unsaturated = largest_slope(reduction, 1e-3);
        let saturated = largest_slope(reduction, 30.0);
        assert!(saturated < 0.2 * unsaturated, "{saturated} {unsaturated}");
    }
}
