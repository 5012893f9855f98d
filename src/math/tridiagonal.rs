//! The Cholesky factor L of a symmetric, positive definite, tridiagonal matrix L Lᵀ.

use libm::log;

pub struct Cholesky {
    diagonal: Vec<f64>,
    /// Entry i is L at row i + 1, column i; the last is 0.
    below: Vec<f64>,
}

impl Cholesky {
    /// `beside` holds the entries next to the diagonal, one fewer.
    pub fn new(mut diagonal: Vec<f64>, beside: &[f64]) -> Self {
        let (mut below, mut last) = (Vec::with_capacity(diagonal.len()), 0.0);
        for (i, entry) in diagonal.iter_mut().enumerate() {
            *entry = (*entry - last * last).sqrt();
            last = beside.get(i).map_or(0.0, |beside| beside / *entry);
            below.push(last);
        }
        Self { diagonal, below }
    }

    pub fn log_determinant(&self) -> f64 {
        self.diagonal.iter().map(|&entry| log(entry)).sum()
    }

    /// Replaces x with L⁻¹ x.
    pub fn solve(&self, x: &mut [f64]) {
        let mut carried = 0.0;
        for (i, x) in x.iter_mut().enumerate() {
            *x = (*x - carried) / self.diagonal[i];
            carried = self.below[i] * *x;
        }
    }

    /// Replaces x with L⁻ᵀ x.
    pub fn solve_transposed(&self, x: &mut [f64]) {
        let mut next = 0.0;
        for (i, x) in x.iter_mut().enumerate().rev() {
            *x = (*x - self.below[i] * next) / self.diagonal[i];
            next = *x;
        }
    }

    /// Replaces x with Lᵀ x.
    pub fn multiply_transposed(&self, x: &mut [f64]) {
        for i in 0..x.len() {
            x[i] = self.diagonal[i] * x[i] + x.get(i + 1).map_or(0.0, |next| self.below[i] * next);
        }
    }
}
