//! A probe in a device's cores that takes the field as a port gives it, even in a basis that grows.

use std::sync::{Arc, Mutex, PoisonError};

use super::core_probe::CoreProbe;
use crate::field::port::FieldBasis;
use crate::field::reduction::SlicedCore;

pub struct CoreReader {
    /// For the port's coordinates so far.
    probe: Mutex<Arc<CoreProbe>>,
    /// If there may be more: the probe for all unknowns, and what has the basis.
    growing: Option<(CoreProbe, Arc<SlicedCore>)>,
}

impl CoreReader {
    /// `probe` takes every unknown.
    pub fn new(probe: CoreProbe, basis: FieldBasis) -> Self {
        let (first, growing) = match basis {
            FieldBasis::Unknowns => (probe, None),
            FieldBasis::Fixed(fields) => (probe.in_basis(fields), None),
            FieldBasis::Growing(core) => (probe.in_basis(&core.basis(1)), Some((probe, core))),
        };
        Self {
            probe: Mutex::new(Arc::new(first)),
            growing,
        }
    }

    /// One that takes at least so many coordinates.
    pub fn probe(&self, size: usize) -> Arc<CoreProbe> {
        let mut probe = self.probe.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((whole, core)) = self.growing.as_ref().filter(|_| probe.size() < size) {
            *probe = Arc::new(whole.in_basis(&core.basis(size)));
        }
        probe.clone()
    }
}
