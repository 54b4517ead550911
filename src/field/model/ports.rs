//! Makes the port that a circuit steps.

use std::sync::Arc;

use faer::Mat;

use super::field_model::{FieldModel, ReducedSaturation};
use crate::field::port::{
    CoreFacts, CubatureCore, FullCore, GrowingCore, Port, ReducedPort, SaturatingPort,
    UnreducedPort, magnetize_and_release,
};
use crate::field::reduction::{self, Reduced, SlicedCore, UnreducedCore};
use crate::field::system::saturating::{Core, MainFlux};
use crate::report::{Result, Warnings};

impl FieldModel {
    /// The device in time, at rest.
    pub fn port(&self, warnings: &Warnings) -> Result<Box<dyn Port>> {
        let mut port: Box<dyn Port> = match (&self.reduced, self.core()) {
            (Some(linear), None) => Box::new(ReducedPort::new(linear.clone())),
            (None, None) => Box::new(UnreducedPort::new(self.built()?.full.clone())),
            (Some(linear), Some(core)) => self.reduced_port(linear, core, warnings)?,
            (None, Some(core)) => self.full_port(core)?,
        };
        let prior_current = self.device.settings.prior_current;
        if prior_current != 0.0 {
            magnetize_and_release(&mut *port, self.device.windings.len(), prior_current)?;
        }
        Ok(port)
    }

    pub fn unreduced_core(&self, core: &Arc<Core>) -> Result<UnreducedCore> {
        Ok(UnreducedCore {
            full: self.built()?.full.clone(),
            core: core.clone(),
            band: self.band()?,
            prior_current: self.device.settings.prior_current,
        })
    }

    fn full_port(&self, core: &Arc<Core>) -> Result<Box<dyn Port>> {
        let full = self.built()?.full.clone();
        let unit_fields = full.factor(0.0)?.solve(full.coupling.as_ref());
        let main = Arc::new(MainFlux::new(&full, core, &unit_fields));
        let facts = self.core_facts(core, &main);
        let model = FullCore {
            full,
            core: core.clone(),
            main,
        };
        Ok(Box::new(SaturatingPort::new(model, facts)))
    }

    /// Builds the model at the first call, and warns of its errors at every call.
    fn reduced_port(
        &self,
        linear: &Arc<Reduced>,
        core: &Arc<Core>,
        warnings: &Warnings,
    ) -> Result<Box<dyn Port>> {
        let reduce = || self.reduce_saturation(linear, core);
        match self.saturating.get_or_init(reduce).clone()? {
            ReducedSaturation::Sliced(sliced) => {
                let facts = self.core_facts(core, &sliced.main);
                Ok(Box::new(SaturatingPort::new(
                    GrowingCore::new(sliced),
                    facts,
                )))
            }
            ReducedSaturation::Cubature(trained, main) => {
                for (quantity, error) in trained.errors.beyond_limits() {
                    let warning = self.device.span.warning(format!(
                        "at some currents, the reduced model's {quantity} may be off by {:.1} %",
                        100.0 * error
                    ));
                    warnings.push(warning.note("check it with reduction=none"));
                }
                let model = CubatureCore::new(trained.model, &main);
                Ok(Box::new(SaturatingPort::new(
                    model,
                    self.core_facts(core, &main),
                )))
            }
        }
    }

    fn reduce_saturation(
        &self,
        linear: &Arc<Reduced>,
        core: &Arc<Core>,
    ) -> Result<ReducedSaturation> {
        let unreduced = self.unreduced_core(core)?;
        let unit_fields: Mat<f64> = linear
            .field
            .subcols(0, self.device.windings.len())
            .to_owned();
        let main = Arc::new(MainFlux::new(&unreduced.full, core, &unit_fields));
        // A slice cannot follow how flux spreads across a limb, which decides the eddy loss there.
        let mut regions = self.device.saturating_regions();
        let conducts = regions.any(|(_, region, _)| {
            region.material.conductivity > 0.0 || region.material.lamination.is_some()
        });
        if conducts || !SlicedCore::suits(&unreduced, linear, &main) {
            return Ok(ReducedSaturation::Cubature(
                reduction::train(&unreduced, linear)?,
                main,
            ));
        }
        let sliced = SlicedCore::new(unreduced, linear.clone(), main)?;
        Ok(ReducedSaturation::Sliced(Arc::new(sliced)))
    }

    pub fn core_facts(&self, core: &Core, main: &Arc<MainFlux>) -> CoreFacts {
        let part_named = |name: &String| self.parts().iter().position(|part| part == name);
        let materials = self.device.regions.iter().map(|region| &region.material);
        CoreFacts {
            main: main.clone(),
            region_parts: core.region_names().iter().map(part_named).collect(),
            hystereses: materials
                .filter_map(|material| material.hysteresis.clone())
                .collect(),
        }
    }

    /// For direct currents in the first winding, into saturation: the current, its flux linkage and
    /// the slope of that. It is empty for a linear device.
    pub fn magnetization(&self) -> Result<Vec<[f64; 3]>> {
        match self.core() {
            Some(core) => reduction::magnetization(&self.built()?.full, core),
            None => Ok(Vec::new()),
        }
    }
}
