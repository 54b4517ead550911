//! Runs a law with a memory and with heat through the full core and the cubature, and their port.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::core_model::{CubatureCore, FullCore};
use super::interface::Port;
use super::saturating::SaturatingPort;
use super::tests::{converge, trace};
use crate::field::physics::material::{LawResponse, MaterialLaw, ReluctivityTensor};
use crate::field::reduction::tests::load;
use crate::field::reduction::train;
use crate::field::system::saturating::MainFlux;
use crate::linalg::Formula;

/// A slab between two current sheets, in ideal iron, has the uniform field H = N i / height. Its
/// table sets only the linear model's reluctivity, to that of a demagnetized [`PlayLaw`]. A trace
/// of conductivity makes it a part with a loss of its own.
const SLAB: &str = "symmetry='planar'
    unit='mm'
    depth=100
    domain=[-20,-20,20,20]
    materials={iron={mu_r=1e8},slab={bh=[[4000,1]],conductivity=1e-6}}
    regions=[
        {material='iron',rect=[-20,-20,20,20]},
        {material='air',rect=[-6,-10,6,10]},
        {name='slab',material='slab',rect=[-4,-10,4,10]},
    ]
    [model]
    max_frequency=1e3
    order=1
    [[windings]]
    name='coil'
    kind='stranded'
    rect=[5,-10,6,10]
    return_rect=[-6,-10,-5,10]
    turns=20
    fill_factor=0.5
    metal='copper'";
const VOLUME: f64 = 16e-6;
const TURNS: f64 = 20.0;
const HEIGHT: f64 = 0.02;
const CROSS_SECTION: f64 = 8e-4;

const RELUCTIVITY: f64 = 3000.0;
const PLAY_RELUCTIVITY: f64 = 1000.0;
/// In tesla.
const RADIUS: f64 = 0.05;
const COERCIVITY: f64 = PLAY_RELUCTIVITY * RADIUS;

/// H = ν B + k (B − P) + c B′, where the play P trails B by no more than a radius.
/// The state is P and then B.
struct PlayLaw {
    viscosity: f64,
}

impl MaterialLaw for PlayLaw {
    fn state_size(&self) -> usize {
        4
    }

    fn respond(
        &self,
        density: [f64; 2],
        step: f64,
        base_reluctivity: f64,
        state: &[f64],
        new_state: &mut [f64],
        _hint: &mut usize,
    ) -> LawResponse {
        let lead = [0, 1].map(|axis| density[axis] - state[axis]);
        let change = [0, 1].map(|axis| density[axis] - state[2 + axis]);
        let distance = lead[0].hypot(lead[1]);
        let slip = (distance - RADIUS).max(0.0);
        let kept_share = RADIUS / (RADIUS + slip);
        let reversible = RELUCTIVITY - base_reluctivity;
        let play = PLAY_RELUCTIVITY * kept_share;
        let viscous = self.viscosity / step;

        let mut field = [0.0; 2];
        for axis in 0..2 {
            field[axis] = reversible * density[axis] + play * lead[axis] + viscous * change[axis];
            new_state[axis] = density[axis] - kept_share * lead[axis];
            new_state[2 + axis] = density[axis];
        }
        let mut tangent = ReluctivityTensor::isotropic(reversible + play + viscous);
        if slip > 0.0 {
            let [x, y] = lead.map(|component| component / distance);
            tangent.xx -= play * x * x;
            tangent.xy -= play * x * y;
            tangent.yy -= play * y * y;
        }
        let heat = COERCIVITY * slip + viscous * (change[0].powi(2) + change[1].powi(2));
        LawResponse {
            field,
            tangent,
            power: heat / step,
        }
    }

    fn initial_reluctivity(&self) -> f64 {
        RELUCTIVITY + PLAY_RELUCTIVITY
    }

    fn least_reluctivity(&self) -> f64 {
        RELUCTIVITY
    }

    fn knee(&self) -> f64 {
        RADIUS
    }
}

/// The unreduced and the reduced port. Their parts are the winding and the slab.
fn ports(viscosity: f64) -> [Box<dyn Port>; 2] {
    let model = load(SLAB, &[]);
    let full = &model.built().unwrap().full;
    let core = Arc::new(
        model
            .core()
            .unwrap()
            .with_law(Arc::new(PlayLaw { viscosity })),
    );
    let linear = model.reduced.as_ref().unwrap();
    let trained = train(&model.unreduced_core(&core).unwrap(), linear).unwrap();
    let main = Arc::new(MainFlux::new(
        full,
        &core,
        &linear.field.subcols(0, 1).to_owned(),
    ));
    let [of_full, of_reduced] = [(); 2].map(|()| model.core_facts(&core, &main));
    let reduced = CubatureCore::new(trained.model, &main);
    let unreduced = FullCore {
        full: full.clone(),
        core,
        main,
    };
    [
        Box::new(SaturatingPort::new(unreduced, of_full)),
        Box::new(SaturatingPort::new(reduced, of_reduced)),
    ]
}

fn current_for(strength: f64) -> f64 {
    strength * HEIGHT / TURNS
}

fn step(port: &mut dyn Port, formula: &Formula, current: f64) {
    converge(port, formula, current);
    port.accept(formula, &[current]);
}

#[track_caller]
fn assert_near(value: f64, wanted: f64, share: f64) {
    assert!(
        (value / wanted - 1.0).abs() < share,
        "{value} is not {wanted}"
    );
}

#[test]
fn a_cycle_turns_the_area_of_its_loop_into_heat() {
    const STEPS: u32 = 100;
    const STEP: f64 = 1e-5;
    let peak_density = 0.2;
    let amplitude = current_for(RELUCTIVITY * peak_density + COERCIVITY);
    let current_at = |number: u32| amplitude * (TAU * f64::from(number) / f64::from(STEPS)).cos();
    let formula = Formula::euler(STEP);
    for mut port in ports(0.0) {
        step(&mut *port, &formula, current_at(0));
        let mut work = 0.0;
        let mut heat = 0.0;
        for number in 1..=STEPS {
            // An attempt that is not accepted must leave no trace in the core.
            converge(&mut *port, &formula, -2.0 * current_at(number));
            let last_flux = port.flux(0);
            step(&mut *port, &formula, current_at(number));
            let mean_current = 0.5 * (current_at(number - 1) + current_at(number));
            work += mean_current * (port.flux(0) - last_flux);
            heat += STEP * port.eddy_loss(None);
            assert!(port.eddy_loss(Some(0)).abs() < 1e-12);
        }
        let loop_area = 4.0 * COERCIVITY * (peak_density - RADIUS);
        assert_near(heat, VOLUME * loop_area, 5e-3);
        assert_near(work, heat, 5e-3);
    }
}

#[test]
fn the_remanence_is_saved_and_restored() {
    let formula = Formula::euler(1e-5);
    let remanent_flux = TURNS * CROSS_SECTION * COERCIVITY / RELUCTIVITY;
    for mut port in ports(0.0) {
        let port = &mut *port;
        step(port, &formula, 1.0);
        let magnetized = port.save();
        let first = trace(port, &[0.0]);
        assert_near(port.flux(0), remanent_flux, 5e-3);
        trace(port, &[-1.0, 0.0]);
        assert_near(port.flux(0), -remanent_flux, 5e-3);
        port.restore(&magnetized);
        assert_eq!(trace(port, &[0.0]), first);
    }
}

#[test]
fn a_rate_term_gets_the_steps_length_from_every_formula() {
    let viscosity = 0.1;
    // In T/s. B stays within the play's radius.
    let rate = 100.0;
    let steps = [
        (1e-5, Formula::euler(1e-5)),
        (3e-5, Formula::trapezoidal(3e-5)),
        (2e-5, Formula::bdf2(2e-5, 3e-5)),
        (5e-5, Formula::bdf2(5e-5, 2e-5)),
    ];
    for mut port in ports(viscosity) {
        let mut time = 0.0;
        for (length, formula) in &steps {
            time += length;
            let strength = (RELUCTIVITY + PLAY_RELUCTIVITY) * rate * time + viscosity * rate;
            step(&mut *port, formula, current_for(strength));
            assert_near(
                port.eddy_loss(Some(1)),
                VOLUME * viscosity * rate * rate,
                5e-3,
            );
        }
    }
}
