//! What a device's model holds, and what it says of itself without solving anything.

use std::sync::{Arc, OnceLock};

use faer::Mat;

use super::band::reduction_band;
use super::summary::ModelSummary;
use crate::field::geometry::{Layout, PlacedDevice};
use crate::field::memory;
use crate::field::physics::Class;
use crate::field::physics::network::Band;
use crate::field::reduction::{Reduced, SlicedCore, TrainedCore};
use crate::field::spec::DeviceSpec;
use crate::field::system::Assembled;
use crate::field::system::saturating::{Core, MainFlux};
use crate::report::{Diagnostic, Result};

/// The reduction holds about this many factorizations at once.
const FACTORIZATIONS: usize = 7;

pub struct FieldModel {
    pub device: PlacedDevice,
    /// If it has a named core and was built from a spec. Where such a device's parts go depends on
    /// its settings, so a variant must be placed anew.
    pub(super) named_spec: Option<DeviceSpec>,
    pub summary: ModelSummary,
    /// For small signals at zero current.
    pub reduced: Option<Arc<Reduced>>,
    /// Between all terminals, two for each winding.
    pub capacitance: Option<Mat<f64>>,
    pub layout: Layout,
    /// A model from the cache is assembled only if its fields are wanted.
    pub(super) assembled: OnceLock<Result<Assembled>>,
    /// The reduced model of a core that saturates, once a port has needed it.
    pub(super) saturating: OnceLock<Result<ReducedSaturation>>,
}

#[derive(Clone)]
pub(super) enum ReducedSaturation {
    Sliced(Arc<SlicedCore>),
    Cubature(TrainedCore, Arc<MainFlux>),
}

impl FieldModel {
    /// The full equations, which are assembled now if the model came from the cache.
    pub fn built(&self) -> Result<&Assembled> {
        let assemble = || assemble_within_memory(&self.device, &self.layout);
        let assembled = self.assembled.get_or_init(assemble);
        assembled.as_ref().map_err(Diagnostic::clone)
    }

    /// The full equations, if they are at hand. Those of a 2D model always are.
    pub(super) fn already_built(&self) -> Option<&Assembled> {
        self.assembled.get()?.as_ref().ok()
    }

    /// The frequencies that a reduced model must serve.
    pub fn band(&self) -> Result<Band> {
        let full = &self.built()?.full;
        Ok(reduction_band(&self.device, &self.layout, full))
    }

    /// The cells that saturate, if any do.
    pub fn core(&self) -> Option<&Arc<Core>> {
        self.already_built()?.core.as_ref()
    }

    pub fn saturates(&self) -> bool {
        self.core().is_some()
    }

    pub fn class(&self) -> Class {
        self.summary.class()
    }

    /// The names of the windings, then those of the regions that have a loss.
    pub fn parts(&self) -> &[String] {
        &self.layout.parts
    }

    /// Of each winding.
    pub fn dc_resistance(&self) -> &[f64] {
        &self.summary.resistance
    }
}

/// Refuses equations that there is no room to solve.
pub(super) fn assemble_within_memory(device: &PlacedDevice, layout: &Layout) -> Result<Assembled> {
    let assembled = Assembled::new(device, layout)?;
    memory::check(bytes_to_solve(&assembled)).map_err(|error| error.at(&device.span))?;
    Ok(assembled)
}

pub(super) fn bytes_to_solve(assembled: &Assembled) -> usize {
    FACTORIZATIONS * assembled.full.pencil.factor_bytes()
}
