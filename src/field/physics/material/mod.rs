//! Core materials: how H follows from B and from the past at a point.
//!
//! A [`MaterialLaw`] takes B, the length of the step and the point's last state. It gives H, the
//! tangent dH/dB, the heat and the new state, as the material routines of Ferrite.jl give stress,
//! tangent and state. [`BhCurve`] is a law with no state and no heat. A ferrite or a powder has a
//! [`HystereticLaw`], which adds a [`LossLaw`] to such a curve. A [`MaterialSample`] drives that
//! law with a periodic flux, and [`fit`] finds its coefficients from measured losses.
//!
//! [`MaterialPoints`] are the places at which a core is evaluated: all quadrature points of the
//! full model, or the few of a reduced one. Their [`PointStates`] belong to one run. Each iteration
//! of a step starts from the accepted states and writes trial states, which count only once the
//! step is accepted.

#[cfg(test)]
mod catalogue_tests;
mod curve;
mod fit;
mod hysteretic;
mod law;
mod loss_law;
mod points;
mod rate_weights;
mod sample;
mod tensor;
#[cfg(test)]
mod tests;

pub use curve::BhCurve;
pub use fit::{fit, relative_errors};
pub use hysteretic::HystereticLaw;
#[cfg(test)]
pub use law::LawResponse;
pub use law::{MaterialLaw, STEADY_STEP};
pub use loss_law::{LawStep, LossLaw, Memory};
pub use points::{MaterialPoint, MaterialPoints, PointStates};
pub use sample::{MaterialSample, on_samples};
pub use tensor::ReluctivityTensor;
