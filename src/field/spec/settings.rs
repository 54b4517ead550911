//! How a device is discretized and reduced: the `[model]` table of its file.

use super::origin::KeyLocator;
use super::rule::{NumberRule, POSITIVE};
use crate::report::Result;

pub const CLASSICAL_QUADRATURE: NumberRule = NumberRule::Whole { low: 0, high: 60 };
pub const VOLTAGE_FUNCTIONS: NumberRule = NumberRule::Whole { low: 1, high: 100 };
pub const ORDER: NumberRule = NumberRule::Whole { low: 1, high: 2 };
pub const WINDING_CELLS: NumberRule = NumberRule::Whole { low: 1, high: 1000 };
pub const MAX_FREQUENCY: NumberRule = NumberRule::Real {
    holds: |hertz| (1.0..=1e10).contains(&hertz),
    wanted: "from 1 Hz to 10 GHz; note that the suffix for mega is `Meg`",
};
pub const MESH_REFINEMENT: NumberRule = NumberRule::Real {
    holds: |times| (0.25..=50.0).contains(&times),
    wanted: "from 0.25 to 50",
};

/// The turn-by-turn conductance matrix of a foil winding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Conductance {
    /// The paper's G_e.
    Stabilized,
    /// The paper's G.
    Classical,
}

/// The model of a named core.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FieldChoice {
    /// Two sections in one plane: through the window, and through the open side.
    Fast,
    /// The real shape, on prisms.
    ThreeD,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub field: FieldChoice,
    pub conductance: Conductance,
    /// The degree of the rule that integrates the classical G. By default it is that of M.
    pub classical_quadrature: Option<usize>,
    /// The paper's N_p: how many polynomials follow the voltage across a block of foils.
    pub voltage_functions: usize,
    /// Whether the eddy currents across each foil's thickness count.
    pub in_foil: bool,
    /// Whether every foil is meshed, and none homogenized.
    pub resolves_foils: bool,
    pub is_reduced: bool,
    /// In Hz. The mesh and the reduction are accurate from DC up to here.
    pub max_frequency: f64,
    /// Of the finite elements.
    pub order: usize,
    /// One size for all cells, in place of the graded mesh.
    pub mesh_size: Option<f64>,
    /// Divides every cell of the graded mesh.
    pub mesh_refinement: f64,
    /// The fewest cells across a block of homogenized foils.
    pub winding_cells: usize,
    /// In amperes. It flowed in the first winding before the run, and left the core its remanence.
    pub prior_current: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            field: FieldChoice::Fast,
            conductance: Conductance::Stabilized,
            classical_quadrature: None,
            voltage_functions: 5,
            in_foil: true,
            resolves_foils: false,
            is_reduced: true,
            max_frequency: 1e6,
            order: 2,
            mesh_size: None,
            mesh_refinement: 1.0,
            winding_cells: 1,
            prior_current: 0.0,
        }
    }
}

impl Settings {
    pub(super) fn check(&self, keys: &KeyLocator) -> Result<()> {
        let degree = self.classical_quadrature.map(|degree| degree as f64);
        let functions = self.voltage_functions as f64;
        keys.check_number("classical_quadrature", degree, CLASSICAL_QUADRATURE)?;
        keys.check_number("voltage_functions", functions, VOLTAGE_FUNCTIONS)?;
        keys.check_number("max_frequency", self.max_frequency, MAX_FREQUENCY)?;
        keys.check_number("order", self.order as f64, ORDER)?;
        keys.check_length("mesh_size", self.mesh_size, POSITIVE)?;
        keys.check_number("mesh_refinement", self.mesh_refinement, MESH_REFINEMENT)?;
        keys.check_finite("prior_current", &[self.prior_current])?;
        keys.check_number("winding_cells", self.winding_cells as f64, WINDING_CELLS)
    }
}
