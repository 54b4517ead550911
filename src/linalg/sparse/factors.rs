//! The LDLᵀ factors of a sparse symmetric matrix, by faer.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, Mat, MatRef, Par, Side};

use super::substitution::substitute;
use crate::report::{Diagnostic, Result, Severity};

/// Up to this many unknowns, dense blocks are too small to pay.
const SMALL_SIZE: usize = 6000;
/// From this many right sides on, faer's matrix products are faster than a loop for each.
const MANY_SIDES: usize = 7;

/// The order of elimination and the pattern of L, which all matrices of one pattern share.
pub(super) type FactorPattern = Arc<SymbolicCholesky<u32>>;

/// `order` lists the unknowns as they are to be eliminated. Without it, minimum degree decides.
pub(super) fn analyze(
    upper: SymbolicSparseColMatRef<u32>,
    order: Option<&[u32]>,
) -> Result<FactorPattern> {
    let mut places = vec![0; order.map_or(0, <[u32]>::len)];
    for (place, &unknown) in order.into_iter().flatten().enumerate() {
        places[unknown as usize] = place as u32;
    }
    let ordering = match order {
        Some(order) => SymmetricOrdering::Custom(PermRef::new_checked(order, &places, order.len())),
        None => SymmetricOrdering::Amd,
    };
    // faer would factor a 2D mesh of some ten thousand unknowns column by column, which takes half
    // as long again.
    let parameters = CholeskySymbolicParams {
        supernodal_flop_ratio_threshold: if upper.ncols() > SMALL_SIZE {
            SupernodalThreshold::FORCE_SUPERNODAL
        } else {
            SupernodalThreshold::AUTO
        },
        ..Default::default()
    };
    factorize_symbolic_cholesky(upper, Side::Upper, ordering, parameters)
        .map(Arc::new)
        .map_err(|_| not_factored())
}

fn not_factored() -> Diagnostic {
    let message = "the field equations could not be factored";
    Diagnostic::new(Severity::GaveUp, message)
        .note("look for dimensions or material values of an extreme size")
}

/// One factored matrix, which solves for any right sides.
#[derive(Clone)]
pub struct Factors {
    pattern: FactorPattern,
    values: Vec<f64>,
}

impl Factors {
    pub(super) fn new(pattern: &FactorPattern, upper: SparseColMatRef<u32, f64>) -> Result<Self> {
        let regularization = Default::default();
        let parameters = Default::default();
        let mut values = vec![0.0; pattern.len_val()];
        let scratch_size = pattern.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, parameters);
        let mut scratch = MemBuffer::new(scratch_size);
        pattern
            .factorize_numeric_ldlt(
                &mut values,
                upper,
                Side::Upper,
                regularization,
                Par::Seq,
                MemStack::new(&mut scratch),
                parameters,
            )
            .map_err(|_| not_factored())?;
        Ok(Self {
            pattern: pattern.clone(),
            values,
        })
    }

    /// Right sides shorter than the matrix are padded with zeros, and the solutions cut to match.
    pub fn solve(&self, right_sides: MatRef<f64>) -> Mat<f64> {
        let (rows, count) = right_sides.shape();
        if let SymbolicCholeskyRaw::Supernodal(symbolic) = self.pattern.raw()
            && let Some(permutation) = self.pattern.perm()
            && count < MANY_SIDES
        {
            let (order, places) = permutation.arrays();
            let permuted = |side: usize| {
                let entry = |&row: &u32| {
                    if (row as usize) < rows {
                        right_sides[(row as usize, side)]
                    } else {
                        0.0
                    }
                };
                order.iter().map(entry).collect()
            };
            let mut vectors: Vec<Vec<f64>> = (0..count).map(permuted).collect();
            substitute(symbolic, &self.values, &mut vectors);
            return Mat::from_fn(rows, count, |row, side| vectors[side][places[row] as usize]);
        }
        let mut solution = Mat::zeros(self.pattern.nrows(), count);
        solution.subrows_mut(0, rows).copy_from(right_sides);

        let scratch_size = self.pattern.solve_in_place_scratch::<f64>(count, Par::Seq);
        let mut scratch = MemBuffer::new(scratch_size);
        let stack = MemStack::new(&mut scratch);
        let factors = LdltRef::new(&self.pattern, &self.values);
        factors.solve_in_place_with_conj(Conj::No, solution.as_mut(), Par::Seq, stack);

        solution.truncate(rows, count);
        solution
    }

    /// The memory that its values take.
    pub fn bytes(&self) -> usize {
        size_of_val(self.values.as_slice())
    }
}
