//! The field equations that a reduced model of a saturating device stands for.

use std::sync::Arc;

use crate::field::physics::network::Band;
use crate::field::system::FullModel;
use crate::field::system::saturating::{Core, FullEquations, SaturatingSolver};

#[derive(Clone)]
pub struct UnreducedCore {
    pub full: Arc<FullModel>,
    pub core: Arc<Core>,
    /// In which a reduced model must match them.
    pub band: Band,
    /// The direct current that flowed in the first winding before the run.
    pub prior_current: f64,
}

impl UnreducedCore {
    /// At rest, with the core demagnetized.
    pub fn solver(&self) -> SaturatingSolver<FullEquations> {
        SaturatingSolver::new(FullEquations::new(self.full.clone(), self.core.clone()))
    }
}
