//! Ferrites and powders as plain data: a data sheet's figures, and the law that was fitted to them.
//!
//! A [`MagneticMaterial`] comes from the catalogue, or from a file that `material fit` wrote. At one
//! temperature it gives a [`Hysteresis`], and the B-H table of `curve` around which that law's loops
//! lie. `sheet_loss` has the makers' formulas for the loss, and `loss_row` one measured loss.

mod curve;
mod fitted_law;
mod hysteresis;
mod loss_row;
mod material;
mod series;
mod sheet_loss;

pub use fitted_law::{Departure, FitErrors, FittedLaw, FittedRange, LawNode, LawSource};
pub use hysteresis::{
    FEATURES, FRICTION_KNOTS, Hysteresis, MOST_FRICTION, RATE_TERMS, RELAXATIONS, STOPS,
    knot_shares,
};
pub use loss_row::{FluxShape, LossCondition, LossRow};
pub use material::{FILE_FORMAT, MagneticMaterial};
