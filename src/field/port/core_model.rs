//! The models of a saturating core that a port can step, and the two that never change in a run.

use std::sync::Arc;

use faer::Mat;

use super::interface::FieldBasis;
use crate::field::reduction::{Audit, PointSampler, ReducedCore, ReducedEquations};
use crate::field::system::FullModel;
use crate::field::system::saturating::{
    Core, FullEquations, MainFlux, SaturatingEquations, SaturatingSolver,
};
use crate::linalg::Formula;
use crate::linalg::dense::{column_of, dot};
use crate::report::Result;

/// All that differs between the models, beyond their equations.
pub trait CoreModel: Clone + Send + Sync + 'static {
    type Equations: SaturatingEquations;

    /// At rest, with the core demagnetized.
    fn solver(&self) -> SaturatingSolver<Self::Equations>;

    /// Whether it serves for the field that was last tried.
    fn covers(&mut self, _solver: &SaturatingSolver<Self::Equations>, _currents: &[f64]) -> bool {
        true
    }

    /// Before each iteration, it may make up for what it did not cover.
    fn prepare(
        &mut self,
        _solver: &mut SaturatingSolver<Self::Equations>,
        _currents: &[f64],
    ) -> Result<()> {
        Ok(())
    }

    /// Takes note of a point that the solver has accepted.
    fn note(
        &mut self,
        _solver: &SaturatingSolver<Self::Equations>,
        _formula: &Formula,
        _currents: &[f64],
    ) {
    }

    /// There: the core's effective B, and the force of its law on the main flux.
    fn main_flux(&self, solver: &SaturatingSolver<Self::Equations>) -> [f64; 2];

    /// There, as coordinates in [`Self::field_basis`].
    fn field(&self, solver: &SaturatingSolver<Self::Equations>) -> Vec<f64> {
        solver.field().to_vec()
    }

    fn field_basis(&self) -> FieldBasis<'_>;

    /// Why the run so far may be inaccurate, as a sentence that lacks only the part's name.
    fn accuracy_warning(&self, _solver: &SaturatingSolver<Self::Equations>) -> Option<String> {
        None
    }
}

/// Every unknown, and every point of the core.
#[derive(Clone)]
pub struct FullCore {
    pub full: Arc<FullModel>,
    pub core: Arc<Core>,
    pub main: Arc<MainFlux>,
}

impl CoreModel for FullCore {
    type Equations = FullEquations;

    fn solver(&self) -> SaturatingSolver<FullEquations> {
        SaturatingSolver::new(FullEquations::new(self.full.clone(), self.core.clone()))
    }

    fn main_flux(&self, solver: &SaturatingSolver<FullEquations>) -> [f64; 2] {
        [
            dot(&self.main.gauge, solver.field()),
            dot(&self.main.field, solver.core_force()),
        ]
    }

    fn field_basis(&self) -> FieldBasis<'_> {
        FieldBasis::Unknowns
    }
}

/// A few mixes of fields, and a few points of the core.
#[derive(Clone)]
pub struct CubatureCore {
    model: Arc<ReducedCore>,
    audit: Audit,
    /// The main flux's gauge and its field, in the model's coordinates.
    main: Mat<f64>,
}

impl CubatureCore {
    pub fn new(model: Arc<ReducedCore>, main: &MainFlux) -> Self {
        // The basis is orthonormal in K.
        let stiffened = model
            .unreduced
            .full
            .stiffness
            .apply(&column_of(&main.field));
        Self {
            main: model.basis.transpose() * faer::concat![[column_of(&main.gauge), stiffened]],
            audit: Audit::new(model.clone()),
            model,
        }
    }
}

type CubatureSolver = SaturatingSolver<ReducedEquations<PointSampler>>;

impl CoreModel for CubatureCore {
    type Equations = ReducedEquations<PointSampler>;

    fn solver(&self) -> CubatureSolver {
        self.model.solver()
    }

    fn note(&mut self, solver: &CubatureSolver, formula: &Formula, currents: &[f64]) {
        self.audit.note(formula, solver.field(), currents);
    }

    fn main_flux(&self, solver: &CubatureSolver) -> [f64; 2] {
        let [gauge, field] = [0, 1].map(|column| self.main.col_as_slice(column));
        [dot(gauge, solver.field()), dot(field, solver.core_force())]
    }

    fn field_basis(&self) -> FieldBasis<'_> {
        FieldBasis::Fixed(&self.model.basis)
    }

    fn accuracy_warning(&self, _: &CubatureSolver) -> Option<String> {
        self.audit.accuracy_warning()
    }
}
