//! Hands the parts of a model to what reads its fields: views for pictures, and probes in cores.

use super::field_model::FieldModel;
use crate::field::port::Port;
use crate::field::post::{
    CoreProbe, CoreReader, CutView, CuttingPlane, Excitation, PlaneView, PrismView, View,
};
use crate::field::system::Discretization;
use crate::report::{Diagnostic, Result};

impl FieldModel {
    /// With the field of `excitation`, which is a frequency and the windings' currents. A 3D device
    /// is cut by `plane`, which is an axis and a coordinate on it.
    pub fn view(
        &self,
        excitation: Option<(f64, &[f64])>,
        plane: Option<(usize, f64)>,
    ) -> Result<Box<dyn View + '_>> {
        let Self { device, layout, .. } = self;
        let assembled = self.built()?;
        let excite =
            |(frequency, currents)| Excitation::new(device, layout, assembled, frequency, currents);
        let excitation = excitation.map(excite).transpose()?;
        let plane = plane.map(|(normal_axis, coordinate)| CuttingPlane {
            normal_axis,
            coordinate,
        });
        match &assembled.discretization {
            Discretization::Plane(_) if plane.is_some() => {
                let error = Diagnostic::error("only a 3D device can be cut by a plane");
                Err(error.note("leave out --plane"))
            }
            Discretization::Plane(elements) => {
                let view = PlaneView::new(device, layout, elements, excitation);
                Ok(Box::new(view))
            }
            Discretization::Prisms(space) => {
                let plane = plane.unwrap_or_default();
                let view = PrismView::new(device, layout, assembled, space, excitation, plane);
                Ok(Box::new(view))
            }
            Discretization::Volume(space) => {
                let plane = plane.unwrap_or_default();
                let view = CutView::new(device, layout, assembled, space, excitation, plane);
                Ok(Box::new(view))
            }
        }
    }
}

impl CoreReader {
    /// For the magnetic regions with this name, or for all. It reads the field as `port` gives it.
    pub fn of_port(model: &FieldModel, port: &dyn Port, region: Option<&str>) -> Result<Self> {
        let discretization = model.already_built().map(|built| &built.discretization);
        let Some(Discretization::Plane(elements)) = discretization else {
            return Err(Diagnostic::error(
                "core loss and peak flux density need a 2D model",
            ));
        };
        let probe = CoreProbe::in_regions(&model.device, elements, model.summary.unknowns, region)?;
        Ok(Self::new(probe, port.field_basis()))
    }
}
