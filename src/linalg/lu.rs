//! Sparse LU for circuit matrices, whose pattern is fixed and whose values change at every step.
//!
//! The first factorization chooses pivots (Gilbert and Peierls, 1988). Later ones replay its operations on the new
//! values, and choose afresh only when a pivot has become too small.

use std::ops::{AddAssign, Div, Mul, SubAssign};

use num_complex::Complex64;

use super::ordering::{Columns, NONE, match_rows, order_columns};

/// The preferred pivot is kept if it is at least this share of the largest candidate: off the diagonal, and on it.
const PIVOT_THRESHOLDS: [f64; 2] = [0.3, 1e-3];
/// Old pivots are given up when a multiplier, in scaled rows, passes this.
const MAX_MULTIPLIER: f64 = 1e6;
/// Past this, a flat list of updates no longer fits the cache, and looping by columns is faster.
const MAX_LISTED_UPDATES: usize = 50_000;

pub trait Scalar:
    Copy + PartialEq + From<f64> + AddAssign + SubAssign + Mul<Output = Self> + Div<Output = Self>
{
    /// Within a small factor of the modulus.
    fn size(self) -> f64;
}

impl Scalar for f64 {
    #[inline]
    fn size(self) -> f64 {
        self.abs()
    }
}

impl Scalar for Complex64 {
    #[inline]
    fn size(self) -> f64 {
        self.l1_norm()
    }
}

/// No pivot was found for this column.
#[derive(Debug, PartialEq)]
pub struct Singular {
    pub column: usize,
}

/// One elimination step. Its column of `factors` holds U's entries, the pivot's inverse, then L's entries.
#[derive(Clone, Copy)]
struct Step {
    row: u32,
    start: u32,
    pivot: u32,
    end: u32,
    updates_end: u32,
}

pub struct SparseLu<T> {
    columns: Columns,
    preferred_rows: Vec<usize>,
    order: Vec<usize>,
    /// Empty until a factorization succeeds.
    steps: Vec<Step>,
    step_of_row: Vec<usize>,
    factors: Vec<T>,
    rows: Vec<u32>,
    /// The largest size that each entry of L may take.
    limits: Vec<f64>,
    /// Where each value of the matrix goes in `factors`.
    destinations: Vec<u32>,
    /// `factors[a] -= factors[b] * factors[c]`, column by column; `None` for large matrices.
    updates: Option<Vec<[u32; 3]>>,
    work: Vec<T>,
    /// How often pivots were chosen.
    pub pivotings: usize,
}

impl<T: Scalar> SparseLu<T> {
    /// Analyzes a pattern of distinct (row, column) entries. Values will come in the same order.
    pub fn analyze(size: usize, entries: &[(usize, usize)]) -> Self {
        let mut columns: Columns = vec![Vec::new(); size];
        entries.iter().enumerate().for_each(|(place, &(row, column))| columns[column].push((row, place)));
        let preferred_rows = match_rows(&columns);
        Self {
            order: order_columns(&columns, &preferred_rows),
            columns,
            preferred_rows,
            steps: Vec::new(),
            step_of_row: vec![NONE; size],
            factors: Vec::new(),
            rows: Vec::new(),
            limits: Vec::new(),
            destinations: vec![0; entries.len()],
            updates: None,
            work: vec![T::from(0.0); size],
            pivotings: 0,
        }
    }

    #[inline]
    pub fn factor(&mut self, values: &[T]) -> Result<(), Singular> {
        if !self.steps.is_empty() && self.refactor(values) {
            return Ok(());
        }
        self.pivotings += 1;
        self.choose_pivots(values).inspect(|()| self.list_operations()).inspect_err(|_| self.steps.clear())
    }

    /// The next factorization chooses its pivots afresh.
    pub fn forget_pivots(&mut self) {
        self.steps.clear();
    }

    /// Solves for `solution`, and uses up `right_side`.
    #[inline]
    pub fn solve(&self, right_side: &mut [T], solution: &mut [T]) {
        self.steps.iter().for_each(|step| eliminate(step, &self.factors, &self.rows, right_side));
        for (step, &column) in self.steps.iter().zip(&self.order).rev() {
            let (value, above) = (
                right_side[step.row as usize] * self.factors[step.pivot as usize],
                step.start as usize..step.pivot as usize,
            );
            solution[column] = value;
            for (&upper, &row) in self.factors[above.clone()].iter().zip(&self.rows[above]) {
                right_side[row as usize] -= upper * value;
            }
        }
    }

    /// Returns false if the old pivots no longer serve.
    fn refactor(&mut self, values: &[T]) -> bool {
        let factors = &mut self.factors[..];
        factors.fill(T::from(0.0));
        for (&value, &place) in values.iter().zip(&self.destinations) {
            factors[place as usize] = value;
        }
        let (mut is_stable, mut updates_start) = (true, 0);
        for step in &self.steps {
            let (start, pivot, end) = (step.start as usize, step.pivot as usize, step.end as usize);
            if let Some(updates) = &self.updates {
                for &[target, lower, upper] in &updates[updates_start..step.updates_end as usize] {
                    let change = factors[lower as usize] * factors[upper as usize];
                    factors[target as usize] -= change;
                }
                updates_start = step.updates_end as usize;
            } else {
                (start..end).for_each(|place| self.work[self.rows[place] as usize] = factors[place]);
                for &row in &self.rows[start..pivot] {
                    eliminate(&self.steps[self.step_of_row[row as usize]], factors, &self.rows, &mut self.work);
                }
                (start..end).for_each(|place| factors[place] = self.work[self.rows[place] as usize]);
            }
            let inverse = T::from(1.0) / factors[pivot];
            factors[pivot] = inverse;
            is_stable &= inverse.size() < f64::INFINITY;
            for (entry, &limit) in factors[pivot + 1..end].iter_mut().zip(&self.limits[pivot + 1..end]) {
                *entry = *entry * inverse;
                is_stable &= entry.size() <= limit;
            }
        }
        is_stable
    }

    fn choose_pivots(&mut self, values: &[T]) -> Result<(), Singular> {
        let size = self.order.len();
        let mut scales = vec![f64::MIN_POSITIVE; size];
        for &(row, place) in self.columns.iter().flatten() {
            scales[row] = scales[row].max(values[place].size());
        }
        self.steps.clear();
        self.factors.clear();
        self.rows.clear();
        self.limits.clear();
        self.step_of_row.fill(NONE);
        let mut search = Search { seen_in: vec![NONE; size], stack: Vec::new(), pivoted: Vec::new(), free: Vec::new() };
        let mut place_of_row = vec![0; size];
        for step in 0..size {
            let column = self.order[step];
            self.reach(column, &mut search);
            search.pivoted.iter().chain(&search.free).for_each(|&row| self.work[row] = T::from(0.0));
            self.columns[column].iter().for_each(|&(row, place)| self.work[row] = values[place]);
            for &row in &search.pivoted {
                eliminate(&self.steps[self.step_of_row[row]], &self.factors, &self.rows, &mut self.work);
            }
            let weight = |row: usize| self.work[row].size() / scales[row];
            let largest = search.free.iter().copied().max_by(|&a, &b| weight(a).total_cmp(&weight(b)));
            let largest =
                largest.filter(|&row| weight(row) > 1e-290 && weight(row).is_finite()).ok_or(Singular { column })?;
            let preferred = self.preferred_rows[column];
            let is_available = self.step_of_row[preferred] == NONE && search.seen_in[preferred] == column;
            let chosen = if is_available
                && weight(preferred) >= PIVOT_THRESHOLDS[usize::from(preferred == column)] * weight(largest)
            {
                preferred
            } else {
                largest
            };

            let (start, inverse) = (self.rows.len() as u32, T::from(1.0) / self.work[chosen]);
            let above = search.pivoted.iter().map(|&row| (row, self.work[row]));
            let below = search.free.iter().filter(|&&row| row != chosen).map(|&row| (row, self.work[row] * inverse));
            for (row, value) in above.chain([(chosen, inverse)]).chain(below) {
                place_of_row[row] = self.rows.len() as u32;
                self.rows.push(row as u32);
                self.factors.push(value);
                self.limits.push(MAX_MULTIPLIER * scales[row] / scales[chosen]);
            }
            self.columns[column].iter().for_each(|&(row, place)| self.destinations[place] = place_of_row[row]);
            let (pivot, end) = (place_of_row[chosen], self.rows.len() as u32);
            self.steps.push(Step { row: chosen as u32, start, pivot, end, updates_end: 0 });
            self.step_of_row[chosen] = step;
        }
        Ok(())
    }

    /// Finds the rows that elimination fills in this column, those already pivoted in the order to use them.
    fn reach(&self, column: usize, search: &mut Search) {
        search.pivoted.clear();
        search.free.clear();
        search.stack.extend(self.columns[column].iter().map(|entry| entry.0));
        while let Some(row) = search.stack.pop() {
            if std::mem::replace(&mut search.seen_in[row], column) == column {
                continue;
            }
            match self.steps.get(self.step_of_row[row]) {
                None => search.free.push(row),
                Some(step) => {
                    search.pivoted.push(row);
                    let below = self.rows[step.pivot as usize + 1..step.end as usize].iter().map(|&row| row as usize);
                    search.stack.extend(below.filter(|&row| search.seen_in[row] != column));
                }
            }
        }
        search.pivoted.sort_unstable_by_key(|&row| self.step_of_row[row]);
    }

    fn list_operations(&mut self) {
        let (mut updates, mut place_of_row) = (Vec::new(), vec![0; self.order.len()]);
        self.updates = None;
        for index in 0..self.steps.len() {
            let step = self.steps[index];
            (step.start..step.end).for_each(|place| place_of_row[self.rows[place as usize] as usize] = place);
            for upper in step.start..step.pivot {
                let earlier = self.steps[self.step_of_row[self.rows[upper as usize] as usize]];
                let update = |lower: u32| [place_of_row[self.rows[lower as usize] as usize], lower, upper];
                updates.extend((earlier.pivot + 1..earlier.end).map(update));
            }
            if updates.len() > MAX_LISTED_UPDATES {
                return;
            }
            self.steps[index].updates_end = updates.len() as u32;
        }
        self.updates = Some(updates);
    }
}

struct Search {
    seen_in: Vec<usize>,
    stack: Vec<usize>,
    pivoted: Vec<usize>,
    free: Vec<usize>,
}

/// Applies an earlier step to the column in `work`.
#[inline]
fn eliminate<T: Scalar>(step: &Step, factors: &[T], rows: &[u32], work: &mut [T]) {
    let (upper, below) = (work[step.row as usize], step.pivot as usize + 1..step.end as usize);
    for (&lower, &row) in factors[below.clone()].iter().zip(&rows[below]) {
        work[row as usize] -= lower * upper;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn worst_error(lu: &mut SparseLu<f64>, entries: &[(usize, usize)], values: &[f64], size: usize) -> f64 {
        let exact: Vec<f64> = (0..size).map(|k| (k as f64).cos()).collect();
        let (mut right_side, mut solution) = (vec![0.0; size], vec![0.0; size]);
        entries.iter().zip(values).for_each(|(&(row, column), value)| right_side[row] += value * exact[column]);
        lu.factor(values).unwrap();
        lu.solve(&mut right_side, &mut solution);
        solution.iter().zip(&exact).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
    }

    #[test]
    fn refactors_small_and_large_grids_with_shifted_rows() {
        for side in [4, 40] {
            let size = side * side;
            let band = |k: usize| [0, 1, size - 1, side, size - side].map(|offset| ((k + offset + 7) % size, k));
            let entries: Vec<_> = (0..size).flat_map(band).collect();
            let mut lu = SparseLu::analyze(size, &entries);
            for round in 1..4 {
                let value = |k: usize| if k.is_multiple_of(5) { 4.0 + round as f64 } else { (k as f64).sin() };
                let values: Vec<f64> = (0..entries.len()).map(value).collect();
                assert!(worst_error(&mut lu, &entries, &values, size) < 1e-7);
            }
            assert_eq!(lu.updates.is_some(), side == 4);
        }
    }

    #[test]
    fn pivots_afresh_only_when_needed_and_names_a_singular_column() {
        let entries = [(0, 0), (0, 1), (1, 0), (1, 1)];
        let mut lu = SparseLu::analyze(2, &entries);
        for (values, pivotings) in [([4.0, 1.0, 1.0, 3.0], 1), ([5.0, 1.0, 2.0, 3.0], 1), ([1e-14, 1.0, 1.0, 1e-14], 2)]
        {
            assert!(worst_error(&mut lu, &entries, &values, 2) < 1e-14);
            assert_eq!(lu.pivotings, pivotings);
        }
        assert_eq!(lu.factor(&[1.0, 0.0, 2.0, 0.0]), Err(Singular { column: 1 }));
    }
}
