//! A few points with positive weights that stand for the whole core (Farhat, Avery, Chapman and
//! Cortial, 2014).
//!
//! Each training state sets conditions: the points' weighted sums must give its force and its
//! stiffness. Those are linear in the weights, so a sparse, positive least-squares fit picks the
//! points and their weights at once.

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{ColRef, Mat, MatMut, Par};
use rayon::prelude::*;

use super::points::{ChosenPoint, ProjectedPoints};
use crate::field::reduction::saturating::cholesky;
use crate::field::reduction::saturating::positive_least_squares;
use crate::report::Result;

/// An error in the stiffness matters this much, relative to one in the force.
const STIFFNESS_WEIGHT: f64 = 0.03;
/// The window's field, and so the loss, follows H in the core. The norm of a permeable core's
/// tangent all but hides that, so the stiffness counts again in the norm of a core of air.
const WINDOW_WEIGHT: f64 = 0.3;
/// Without a condition on their sum, a point that no state saturates could get any weight.
const VOLUME_WEIGHT: f64 = 0.1;
/// With hysteresis, the points must also sum B to about the power that the loss grows with. This
/// weighs that against the force.
const LOSS_EXPONENT: f64 = 2.5;
const LOSS_WEIGHT: f64 = 1.0;
/// The force, the stiffness in two directions, and the window's field.
const CONDITIONS_PER_COORDINATE: usize = 4;

/// These two bound the memory and the time of the fit. Conditions beyond the last row are added to
/// earlier rows with scrambled signs, which nearly keeps the norm of every residual.
const MAX_CANDIDATES: usize = 5000;
const MAX_ROWS: usize = 3000;

/// (√5 − 1) / 2
const GOLDEN_FRACTION: f64 = 0.618_033_988_749_895;

/// A static solution of the reduced equations with all points.
pub struct TrainingState {
    pub coordinates: Mat<f64>,
    /// D i
    pub winding_force: Mat<f64>,
    /// Q + ∇²W
    pub tangent: Mat<f64>,
}

/// Few of `all` points, whose forces have this root-mean-square error over the states.
///
/// `air_stiffness` is the stiffness that each coordinate would gain if the core were air.
pub fn select_points(
    all: &ProjectedPoints,
    states: &[TrainingState],
    air_stiffness: &[f64],
    tolerance: f64,
) -> Result<ProjectedPoints> {
    let cubature = Cubature {
        all,
        candidates: candidate_points(all.material.count()),
        air_stiffness,
    };
    let system = cubature.conditions(states)?;
    let mix = positive_least_squares(&system, tolerance * (states.len() as f64).sqrt())?;
    let mut chosen: Vec<ChosenPoint> = mix
        .iter()
        .map(|share| ChosenPoint {
            number: cubature.candidates[share.column],
            factor: share.weight,
        })
        .collect();
    // That puts each region's points side by side, so its law is called once for all of them.
    chosen.sort_by_key(|point| point.number);
    Ok(all.subset(&chosen))
}

/// The numbers of the points that may be chosen: one from each block of consecutive points.
///
/// The points are numbered cell by cell, so a fixed place in each block could be the same place in
/// every cell. Multiples of the golden ratio spread the places evenly, and have no period.
fn candidate_points(count: usize) -> Vec<usize> {
    let block_length = count.div_ceil(MAX_CANDIDATES).max(1);
    let mut candidates = Vec::new();
    for (block, start) in (0..count).step_by(block_length).enumerate() {
        let length = block_length.min(count - start);
        let place = (block as f64 * GOLDEN_FRACTION).fract();
        candidates.push(start + (place * length as f64) as usize);
    }
    candidates
}

/// Between −1 and 1, with no pattern, but the same in every run.
fn scrambled(row: usize, state_number: usize) -> f64 {
    (((row + 1) * (row + 3) * (2 * state_number + 5)) as f64).sin()
}

struct Cubature<'a> {
    all: &'a ProjectedPoints,
    candidates: Vec<usize>,
    air_stiffness: &'a [f64],
}

/// A condition for each coordinate: that the points give the force of one distribution of H.
struct ForceConditions<'a> {
    /// In the norm that errors are measured in: the force of each component of H at each point, and
    /// then the windings' force, to which errors are relative.
    unit_forces: &'a Mat<f64>,
    /// Both components of the weighted H at each point.
    strengths: ColRef<'a, f64>,
    weight: f64,
}

impl Cubature<'_> {
    /// What each candidate adds to each condition, with the true sums as a last column.
    fn conditions(&self, states: &[TrainingState]) -> Result<Mat<f64>> {
        let band_height = CONDITIONS_PER_COORDINATE * self.air_stiffness.len();
        let bands = MAX_ROWS.div_ceil(band_height).min(states.len());
        let mut system = Mat::zeros(1 + band_height * bands, self.candidates.len() + 1);

        let volumes = self.all.material.volumes();
        let total_volume: f64 = volumes.iter().sum();
        for (column, &point) in self.candidates.iter().enumerate() {
            system[(0, column)] = VOLUME_WEIGHT * (volumes[point] / total_volume);
        }
        system[(0, self.candidates.len())] = VOLUME_WEIGHT;

        let fill_band = |(band, mut rows): (usize, MatMut<f64>)| {
            for number in (band..states.len()).step_by(bands) {
                self.add_state(&mut rows, &states[number], number)?;
            }
            Ok(())
        };
        split_rows(system.subrows_mut(1, band_height * bands), band_height)
            .into_par_iter()
            .enumerate()
            .map(fill_band)
            .collect::<Result<()>>()?;
        if self
            .all
            .material
            .laws()
            .iter()
            .any(|law| law.parts().is_some())
        {
            return Ok(faer::concat![[system], [self.loss_conditions(states)]]);
        }
        Ok(system)
    }

    /// A row for each state.
    fn loss_conditions(&self, states: &[TrainingState]) -> Mat<f64> {
        let mut rows = Mat::zeros(states.len(), self.candidates.len() + 1);
        for (row, state) in states.iter().enumerate() {
            let components = &self.all.densities * &state.coordinates;
            let (densities, _) = components.col_as_slice(0).as_chunks();
            let weighted = densities.iter().zip(self.all.material.volumes());
            let losses: Vec<f64> = weighted
                .map(|(&[x, y], volume)| volume * x.hypot(y).powf(LOSS_EXPONENT))
                .collect();
            let total = losses.iter().sum::<f64>() + f64::MIN_POSITIVE;
            for (column, &point) in self.candidates.iter().enumerate() {
                rows[(row, column)] = LOSS_WEIGHT * losses[point] / total;
            }
            rows[(row, self.candidates.len())] = LOSS_WEIGHT;
        }
        rows
    }

    fn add_state(
        &self,
        rows: &mut MatMut<f64>,
        state: &TrainingState,
        number: usize,
    ) -> Result<()> {
        let forces = faer::concat![[self.all.densities.transpose(), state.winding_force]];
        let in_air_norm = Mat::from_fn(forces.nrows(), forces.ncols(), |row, column| {
            forces[(row, column)] / (1.0 + self.air_stiffness[row]).sqrt()
        });
        let mut in_tangent_norm = forces;
        let factors = cholesky(&state.tangent)?;
        solve_lower_triangular_in_place(factors.L(), in_tangent_norm.as_mut(), Par::Seq);

        let strengths = self.strengths(state, &in_tangent_norm, number);
        let field = strengths.col(0);
        let with_more_current = strengths.col(1);
        let in_other_direction = strengths.col(2);
        let groups: [_; CONDITIONS_PER_COORDINATE] = [
            (&in_tangent_norm, field, 1.0),
            (&in_tangent_norm, with_more_current, STIFFNESS_WEIGHT),
            (&in_tangent_norm, in_other_direction, STIFFNESS_WEIGHT),
            (&in_air_norm, with_more_current, WINDOW_WEIGHT),
        ];
        for (group, (unit_forces, strengths, weight)) in groups.into_iter().enumerate() {
            let conditions = ForceConditions {
                unit_forces,
                strengths,
                weight,
            };
            self.add_conditions(rows, group * unit_forces.nrows(), &conditions, number);
        }
        Ok(())
    }

    /// Three columns: the weighted H at each point, and its change in two directions of z.
    ///
    /// One direction is that of more current. The other differs from state to state, so that no
    /// direction is left too soft.
    fn strengths(&self, state: &TrainingState, unit_forces: &Mat<f64>, number: usize) -> Mat<f64> {
        let (components, size) = self.all.densities.shape();
        let (of_points, more_current) = unit_forces.split_at_col(components);
        let other = Mat::from_fn(size, 1, |row, _| scrambled(row, number));
        let other = &other * (more_current.norm_l2() / other.norm_l2());
        let density_changes = of_points.transpose() * faer::concat![[more_current, other]];

        let responses = self.all.virgin_responses(&state.coordinates);
        Mat::from_fn(components, 3, |row, column| {
            let point = row / 2;
            let response = &responses[point];
            let strength = if column == 0 {
                response.field
            } else {
                let change = [0, 1].map(|axis| density_changes[(2 * point + axis, column - 1)]);
                response.tangent.times(change)
            };
            strength[row % 2]
        })
    }

    fn add_conditions(
        &self,
        rows: &mut MatMut<f64>,
        first_row: usize,
        conditions: &ForceConditions,
        state_number: usize,
    ) {
        let ForceConditions {
            unit_forces,
            strengths,
            weight,
        } = *conditions;
        let (components, size) = self.all.densities.shape();
        let scale = weight / unit_forces.col(components).norm_l2();
        let signed = |k: usize| scale.copysign(scrambled(first_row + k, state_number));
        let scales: Vec<f64> = (0..size).map(signed).collect();

        for (column, point) in self.candidates.iter().enumerate() {
            for (k, scale) in scales.iter().enumerate() {
                let force = |component: usize| unit_forces[(k, component)] * strengths[component];
                rows[(first_row + k, column)] += scale * (force(2 * point) + force(2 * point + 1));
            }
        }
        let true_sums = unit_forces.subcols(0, components) * strengths;
        for (k, scale) in scales.iter().enumerate() {
            rows[(first_row + k, self.candidates.len())] += scale * true_sums[k];
        }
    }
}

/// Bands of so many rows each.
fn split_rows(mut rest: MatMut<f64>, height: usize) -> Vec<MatMut<f64>> {
    let mut bands = Vec::new();
    while rest.nrows() > 0 {
        let (band, below) = rest.split_at_row_mut(height);
        bands.push(band);
        rest = below;
    }
    bands
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_point_of_a_small_core_is_a_candidate() {
        assert_eq!(candidate_points(700), Vec::from_iter(0..700));
    }

    #[test]
    fn the_candidates_keep_their_number_and_lie_all_over_their_cells() {
        for block_length in 2..=21 {
            let count = block_length * MAX_CANDIDATES - 1;
            let candidates = candidate_points(count);
            assert_eq!(candidates.len(), MAX_CANDIDATES);
            assert!(candidates.is_sorted_by(|a, b| a < b));
            assert!(candidates[MAX_CANDIDATES - 1] < count);
            for points_per_cell in [4, 7, 9, 16] {
                let mut hits = vec![0.0_f64; points_per_cell];
                for point in &candidates {
                    hits[point % points_per_cell] += 1.0;
                }
                let even = (MAX_CANDIDATES / points_per_cell) as f64;
                let is_even = hits.iter().all(|hits| (hits / even - 1.0).abs() < 0.1);
                assert!(is_even, "blocks of {block_length}: {hits:?}");
            }
        }
    }
}
