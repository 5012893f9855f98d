//! Eigenvectors of a symmetric 4 × 4 matrix, by Jacobi rotations: only arithmetic and square roots.

pub type Matrix = [[f64; 4]; 4];

/// The eigenvalues, and the unit eigenvectors as rows.
pub fn symmetric_eigen(mut matrix: Matrix) -> ([f64; 4], Matrix) {
    let mut vectors: Matrix = std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j)));
    for _ in 0..50 {
        let mut rotated = false;
        for (p, q) in [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)] {
            if matrix[p][q].abs() <= 1e-18 * (matrix[p][p].abs() + matrix[q][q].abs()) {
                continue;
            }
            rotated = true;
            let theta = (matrix[q][q] - matrix[p][p]) / (2.0 * matrix[p][q]);
            let tan = 1f64.copysign(theta) / (theta.abs() + (theta * theta + 1.0).sqrt());
            let cos = 1.0 / (tan * tan + 1.0).sqrt();
            let rotate = |a: f64, b: f64| (cos * (a - tan * b), cos * (tan * a + b));
            for k in 0..4 {
                (matrix[p][k], matrix[q][k]) = rotate(matrix[p][k], matrix[q][k]);
                (vectors[p][k], vectors[q][k]) = rotate(vectors[p][k], vectors[q][k]);
            }
            for row in &mut matrix {
                (row[p], row[q]) = rotate(row[p], row[q]);
            }
            (matrix[p][q], matrix[q][p]) = (0.0, 0.0);
        }
        if !rotated {
            break;
        }
    }
    (std::array::from_fn(|i| matrix[i][i]), vectors)
}
