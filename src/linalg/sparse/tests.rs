//! The sparse products and solvers against faer's dense arithmetic.

use faer::Mat;
use num_complex::Complex64;

use super::{Pencil, Sparse, add_product, from_columns, transposed_product};

const TOLERANCE: f64 = 1e-12;

fn irregular(rows: usize, columns: usize) -> Mat<f64> {
    Mat::from_fn(rows, columns, |row, column| {
        ((row * row + 3 * column + 1) as f64).sin()
    })
}

fn tridiagonal(size: usize, on: f64, beside: f64) -> Mat<f64> {
    Mat::from_fn(size, size, |row, column| match row.abs_diff(column) {
        0 => on,
        1 => beside,
        _ => 0.0,
    })
}

fn sparse(dense: &Mat<f64>) -> Sparse {
    let entries = |index| dense.col_as_slice(index).iter().copied().enumerate();
    from_columns(dense.nrows(), (0..dense.ncols()).map(entries))
}

#[test]
fn products_agree_with_dense_ones_in_and_beyond_a_block() {
    let dense = irregular(5, 3);
    let matrix = sparse(&dense);
    for count in [1, 8, 9, 11] {
        let tall = irregular(7, count);
        let wanted = dense.transpose() * tall.subrows(0, 5);
        assert!((transposed_product(&matrix, &tall) - wanted).norm_max() < TOLERANCE);

        let vectors = irregular(3, count);
        let mut sum = tall.clone();
        add_product(&mut sum, &matrix, &vectors);
        let added = sum - tall;
        assert!((added.subrows(0, 5) - &dense * &vectors).norm_max() < TOLERANCE);
        assert_eq!(added.subrows(5, 2).norm_max(), 0.0);
    }
}

#[test]
fn a_complex_solution_satisfies_its_equations() {
    let stiffness = tridiagonal(6, 2.0, -1.0);
    let mass = tridiagonal(6, 4.0, 1.0);
    let pencil = Pencil::new(6, &[&sparse(&stiffness), &sparse(&mass)]).unwrap();
    let omega = 3.0;
    let weights = [Complex64::ONE, Complex64::new(0.0, omega)];
    let right = irregular(6, 2);
    let [real, imaginary] = pencil.solve_complex(&weights, &[], right.as_ref()).unwrap();

    let real_residual = &stiffness * &real - &mass * &imaginary * omega - right;
    let imaginary_residual = &stiffness * &imaginary + &mass * &real * omega;
    assert!(real_residual.norm_max() < TOLERANCE);
    assert!(imaginary_residual.norm_max() < TOLERANCE);
}

#[test]
fn a_large_grid_is_solved_for_few_and_for_many_right_sides() {
    const SIDE: usize = 80;
    let size = SIDE * SIDE;
    let column = |node: usize| {
        let neighbours = [
            node.wrapping_sub(SIDE),
            node.wrapping_sub(1),
            node,
            node + 1,
            node + SIDE,
        ];
        let inside = neighbours.into_iter().filter(move |&other| other < size);
        inside.map(move |other| (other, if other == node { 4.5 } else { -1.0 }))
    };
    let matrix = from_columns(size, (0..size).map(column));
    let factors = Pencil::new(size, &[&matrix])
        .unwrap()
        .factor(&[1.0])
        .unwrap();
    for count in [1, 3, 9] {
        let right = irregular(size, count);
        let residual = transposed_product(&matrix, &factors.solve(right.as_ref())) - right;
        assert!(residual.norm_max() < TOLERANCE);
    }
}
