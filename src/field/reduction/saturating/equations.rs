//! The reduced saturating model in time.
//!
//! In one step the linear network is an inductance matrix, plus the fluxes that its modes would
//! leave if no current flowed. Inverting the block of the extra ports gives their currents from
//! their fluxes z, which is the form Q z − f − D i that Newton's method needs. All matrices here
//! have the extra ports first, and then the windings.

use std::sync::{Arc, OnceLock};

use faer::Mat;
use num_complex::Complex64;

use super::bias::BiasedModel;
use super::cholesky::unsolvable;
use super::unreduced::UnreducedCore;
use crate::field::physics::network::Foster;
use crate::field::reduction::history::NetworkHistory;
use crate::field::reduction::reduced::Reduced;
use crate::field::system::saturating::{CoreStates, DirectLinkage, SaturatingEquations};
use crate::linalg::dense::{add_scaled, dot, vectorized};
use crate::linalg::{Columns, Formula, Small, Symmetric};
use crate::report::Result;

/// The core of a reduced model, as every time step needs it.
pub trait CoreSampler: Clone + Send + Sync + 'static {
    type States: CoreStates;

    fn demagnetized(&self) -> Self::States;

    /// ∇W. The trial states are left in `states`.
    fn force(&mut self, states: &mut Self::States, coordinates: &[f64], force: &mut [f64]);

    /// Brings the stiffness near ∇²W at the last force. Returns whether it changed.
    fn renew_stiffness(&mut self, states: &Self::States) -> bool;

    fn stiffness(&self) -> &Symmetric;
}

/// The network's matrices, laid out for small products.
struct NetworkMaps {
    /// L∞
    unscreened: Symmetric,
    /// The couplings, with a column for each mode, in both layouts.
    coupling_columns: Columns,
    couplings: Small,
}

impl NetworkMaps {
    fn new(network: &Foster, windings: usize) -> Self {
        let (modes, ports) = network.couplings.shape();
        let port_at = |place: usize| (place + windings) % ports;
        let unscreened = Mat::from_fn(ports, ports, |row, column| {
            network.inductance[(port_at(row), port_at(column))]
        });
        let couplings = Mat::from_fn(ports, modes, |place, mode| {
            network.couplings[(mode, port_at(place))]
        });
        Self {
            unscreened: Symmetric::new(unscreened.as_ref()),
            coupling_columns: Columns::new(couplings.as_ref()),
            couplings: Small::new(couplings.as_ref()),
        }
    }
}

/// A symmetric matrix whose leading block is inverted in place.
#[derive(Clone)]
struct SweptMatrix {
    swept: Symmetric,
    /// The negative of `swept`, for products. Its leading block is the inverse.
    negated: Small,
}

impl SweptMatrix {
    fn zero(size: usize) -> Self {
        let zero = Mat::zeros(size, size);
        Self {
            swept: Symmetric::new(zero.as_ref()),
            negated: Small::new(zero.as_ref()),
        }
    }

    /// Fails unless the block of the first `count` rows is positive definite.
    fn invert_leading(&mut self, count: usize) -> Result<()> {
        if !self.swept.sweep(count) {
            return Err(unsolvable());
        }
        self.swept.negate_into(&mut self.negated);
        Ok(())
    }
}

#[derive(Clone)]
pub struct ReducedEquations<S> {
    unreduced: UnreducedCore,
    maps: Arc<NetworkMaps>,
    network: NetworkHistory,
    pub sampler: S,

    /// The gain for which the next three hold, or NaN.
    gain: f64,
    /// The step's inductance matrix, swept to [−Q D; Dᵀ E].
    hybrid: SweptMatrix,
    /// D and E
    drive: Mat<f64>,
    direct_inductance: Mat<f64>,

    /// Q + ∇²W, inverted.
    tangent: SweptMatrix,
    is_factored: bool,

    /// The modes, and z followed by e, at the end of this step if no current flowed.
    free_modes: Vec<f64>,
    free_fluxes: Vec<f64>,
    /// Room for z less its free value.
    driven_fluxes: Vec<f64>,

    /// At the last accepted point, in the network's order: the windings, then the extra ports.
    currents: Vec<f64>,
    /// At those currents, once it has been asked for.
    biased: OnceLock<Result<Arc<BiasedModel>>>,
}

impl<S> ReducedEquations<S> {
    /// The ports of `linear` are the windings, and then one for each coordinate.
    pub fn new(linear: &Arc<Reduced>, sampler: S, unreduced: &UnreducedCore) -> Self {
        let network = &linear.network;
        let (modes, ports) = network.couplings.shape();
        let windings = unreduced.full.resistance.len();
        let size = ports - windings;
        Self {
            maps: Arc::new(NetworkMaps::new(network, windings)),
            network: NetworkHistory::new(linear.clone()),
            sampler,
            gain: f64::NAN,
            hybrid: SweptMatrix::zero(ports),
            drive: Mat::zeros(size, windings),
            direct_inductance: Mat::zeros(windings, windings),
            tangent: SweptMatrix::zero(size),
            is_factored: false,
            free_modes: vec![0.0; modes],
            free_fluxes: vec![0.0; ports],
            driven_fluxes: vec![0.0; size],
            currents: vec![0.0; ports],
            biased: OnceLock::new(),
            unreduced: unreduced.clone(),
        }
    }

    /// At the last accepted point: those of the windings, and then those of the extra ports.
    pub fn port_currents(&self) -> &[f64] {
        &self.currents
    }

    /// Takes the network through a step that ended with these currents, and returns the flux of each
    /// port.
    pub fn follow(&mut self, formula: &Formula, port_currents: &[f64]) -> Vec<f64> {
        self.network.begin(formula);
        self.network.accept(formula, port_currents);
        self.currents.copy_from_slice(port_currents);
        (0..port_currents.len())
            .map(|port| self.network.flux(port))
            .collect()
    }

    /// Finds Q, D and E.
    fn set_gain(&mut self, gain: f64) -> Result<()> {
        let (size, windings) = self.drive.shape();
        self.gain = f64::NAN;
        self.is_factored = false;
        self.sum_inductance(gain);
        self.hybrid.invert_leading(size)?;
        for winding in 0..windings {
            let drive = self.drive.col_as_slice_mut(winding);
            let direct = self.direct_inductance.col_as_slice_mut(winding);
            for (row, entry) in drive.iter_mut().chain(direct).enumerate() {
                *entry = -self.hybrid.negated.get(row, size + winding);
            }
        }
        self.gain = gain;
        Ok(())
    }

    /// Writes L∞ + Σ b bᵀ / (1 + gain·τ) to `hybrid`, two modes at a time.
    fn sum_inductance(&mut self, gain: f64) {
        let lag = |time: &f64| 1.0 / (1.0 + gain * time);
        let inductance = &mut self.hybrid.swept;
        inductance.set(&self.maps.unscreened);
        for (pair, times) in self.network.model().network.times.chunks(2).enumerate() {
            let modes = [2 * pair, 2 * pair + times.len() - 1];
            let factors = [lag(&times[0]), 0.0, times.get(1).map_or(0.0, lag)];
            inductance.add_products(&self.maps.coupling_columns, modes, factors);
        }
    }
}

impl<S: CoreSampler> SaturatingEquations for ReducedEquations<S> {
    type States = S::States;

    fn demagnetized(&self) -> S::States {
        self.sampler.demagnetized()
    }

    fn begin(&mut self, formula: &Formula) -> Result<()> {
        if formula.gain != self.gain {
            self.set_gain(formula.gain)?;
        }
        self.network.begin(formula);
        self.network.free_modes(&mut self.free_modes);
        self.maps
            .couplings
            .apply(&self.free_modes, &mut self.free_fluxes);
        let (coordinates, linkages) = self.free_fluxes.split_at_mut(self.drive.nrows());
        for (winding, linkage) in linkages.iter_mut().enumerate() {
            *linkage -= dot(self.drive.col_as_slice(winding), coordinates);
        }
        Ok(())
    }

    fn drive(&self) -> &Mat<f64> {
        &self.drive
    }

    fn direct_linkage(&self) -> Option<DirectLinkage<'_>> {
        Some(DirectLinkage {
            inductance: &self.direct_inductance,
            fluxes: &self.free_fluxes[self.drive.nrows()..],
        })
    }

    fn linear_force(&mut self, field: &[f64], force: &mut [f64]) {
        self.driven_fluxes.copy_from_slice(field);
        add_scaled(&mut self.driven_fluxes, -1.0, &self.free_fluxes);
        self.hybrid.negated.apply(&self.driven_fluxes, force);
    }

    fn core_force(&mut self, states: &mut S::States, field: &[f64], force: &mut [f64]) {
        self.sampler.force(states, field, force);
    }

    fn factor(&mut self, states: &S::States) -> Result<()> {
        let has_changed = self.sampler.renew_stiffness(states);
        if self.is_factored && !has_changed {
            return Ok(());
        }
        self.is_factored = false;
        self.tangent
            .swept
            .set_difference(self.sampler.stiffness(), &self.hybrid.swept);
        self.tangent.invert_leading(self.drive.nrows())?;
        self.is_factored = true;
        Ok(())
    }

    fn solve(&self, forces: &Mat<f64>, solutions: &mut Mat<f64>) {
        for column in 0..forces.ncols() {
            let solution = solutions.col_as_slice_mut(column);
            self.tangent
                .negated
                .apply(forces.col_as_slice(column), solution);
        }
    }

    fn accept(&mut self, formula: &Formula, field: &[f64], currents: &[f64]) {
        let mut all = std::mem::take(&mut self.currents);
        let (of_windings, extra) = all.split_at_mut(currents.len());
        of_windings.copy_from_slice(currents);
        self.linear_force(field, extra);
        for (winding, current) in currents.iter().enumerate() {
            add_scaled(extra, -current, self.drive.col_as_slice(winding));
        }
        vectorized(
            #[inline(always)]
            || self.network.accept(formula, &all),
        );
        self.currents = all;
        self.biased.take();
    }

    fn eddy_loss(&self, part: Option<usize>) -> f64 {
        self.network.eddy_loss(part)
    }

    fn impedance(&self, _: &[f64], omega: f64) -> Result<Mat<Complex64>> {
        let currents = &self.currents[..self.drive.ncols()];
        let linearize = || BiasedModel::new(&self.unreduced, currents).map(Arc::new);
        let biased = self.biased.get_or_init(linearize).clone()?;
        Ok(biased.impedance(omega))
    }
}
