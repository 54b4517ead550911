//! Dense matrices and vectors: the few operations that the field code needs beside faer's own.

use faer::{Mat, MatRef, Side};

use crate::report::{Diagnostic, Result, Severity};

/// Rising eigenvalues of a symmetric matrix, and its eigenvectors as columns.
pub fn eigen(matrix: MatRef<f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    let size = matrix.nrows();
    let scale = matrix.norm_max();
    if scale == 0.0 {
        return Ok((vec![0.0; size], Mat::identity(size, size)));
    }
    if !matrix.is_all_finite() {
        return Err(no_eigenvalues());
    }
    // faer's deflation tests are absolute, and our matrices come in henries and seconds.
    let scaled = matrix * (1.0 / scale);
    let Ok(decomposition) = scaled.self_adjoint_eigen(Side::Lower) else {
        return Err(no_eigenvalues());
    };
    let scaled_values = decomposition.S().column_vector();
    let values = scaled_values.iter().map(|value| value * scale).collect();
    Ok((values, decomposition.U().to_owned()))
}

fn no_eigenvalues() -> Diagnostic {
    let message = "an eigenvalue problem could not be solved";
    Diagnostic::new(Severity::GaveUp, message)
        .note("look for dimensions or material values of an extreme size")
}

/// The eigenvectors whose eigenvalues are above `least`, in rising order.
pub fn leading_directions(matrix: &Mat<f64>, least: f64) -> Result<Mat<f64>> {
    let (values, vectors) = eigen(matrix.as_ref())?;
    let first = values.partition_point(|&value| value <= least);
    Ok(vectors.subcols(first, values.len() - first).to_owned())
}

/// The matrix with each column multiplied by its factor.
pub fn scale_columns(matrix: MatRef<f64>, factor: impl Fn(usize) -> f64) -> Mat<f64> {
    let factors: Vec<f64> = (0..matrix.ncols()).map(factor).collect();
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |row, column| {
        matrix[(row, column)] * factors[column]
    })
}

/// `basisᵀ · matrix · basis`
pub fn project(matrix: MatRef<f64>, basis: MatRef<f64>) -> Mat<f64> {
    basis.transpose() * (matrix * basis)
}

/// Both must have the same number of rows, unless `matrix` has no columns yet.
pub fn append_columns(matrix: &mut Mat<f64>, more: MatRef<f64>) {
    let old_count = matrix.ncols();
    matrix.resize_with(more.nrows(), old_count + more.ncols(), |row, column| {
        more[(row, column - old_count)]
    });
}

/// The square matrix with these values on its diagonal.
pub fn diagonal(values: &[f64]) -> Mat<f64> {
    Mat::from_fn(values.len(), values.len(), |row, column| {
        if row == column { values[row] } else { 0.0 }
    })
}

/// The matrix with these values as its one column.
pub fn column_of(values: &[f64]) -> Mat<f64> {
    Mat::from_fn(values.len(), 1, |row, _| values[row])
}

/// Over as many entries as the shorter vector has.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `sum += factor · added`, over as many entries as the shorter vector has.
#[inline]
pub fn add_scaled(sum: &mut [f64], factor: f64, added: &[f64]) {
    for (sum, added) in sum.iter_mut().zip(added) {
        *sum += factor * added;
    }
}

/// Does some work with the widest vector instructions that the processor has. That reaches only what
/// is inlined into it, so the closure and its callees must be `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
