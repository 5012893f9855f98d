//! A multivariate normal distribution that is fitted to draws.

use libm::log;

/// Correlations are shrunk by this factor, which keeps the covariance invertible.
const SHRINKAGE: f64 = 0.999;

#[derive(Clone, Debug)]
pub struct Gaussian {
    pub mean: Vec<f64>,
    /// The rows of the covariance's lower Cholesky factor.
    factor: Vec<Vec<f64>>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Gaussian {
    /// `None` if some coordinate never varies.
    pub fn fit(draws: &[Vec<f64>]) -> Option<Self> {
        let average =
            |value: &dyn Fn(&[f64]) -> f64| draws.iter().map(|draw| value(draw)).sum::<f64>() / draws.len() as f64;
        let mean: Vec<f64> = (0..draws.first()?.len()).map(|i| average(&|draw| draw[i])).collect();
        let mut factor: Vec<Vec<f64>> = Vec::new();
        for i in 0..mean.len() {
            let covariance = |j: usize| average(&|draw| (draw[i] - mean[i]) * (draw[j] - mean[j]));
            let mut row = Vec::new();
            for (j, above) in factor.iter().enumerate() {
                row.push((SHRINKAGE * covariance(j) - dot(&row, above)) / above[j]);
            }
            row.push(Some(covariance(i) - dot(&row, &row)).filter(|&rest| rest > 1e-20)?.sqrt());
            factor.push(row);
        }
        Some(Self { mean, factor })
    }

    pub fn first_sd(&self) -> f64 {
        self.factor[0][0]
    }

    /// Half the log determinant of the covariance.
    pub fn log_volume(&self) -> f64 {
        self.factor.iter().enumerate().map(|(i, row)| log(row[i])).sum()
    }

    /// To independent standard normal coordinates.
    pub fn whiten(&self, point: &[f64]) -> Vec<f64> {
        let mut white = Vec::new();
        for (i, row) in self.factor.iter().enumerate() {
            white.push((point[i] - self.mean[i] - dot(&white, row)) / row[i]);
        }
        white
    }

    /// The inverse of [`Self::whiten`].
    pub fn colour(&self, white: &[f64]) -> Vec<f64> {
        self.factor.iter().zip(&self.mean).map(|(row, mean)| mean + dot(row, white)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fit_worked_by_hand() {
        // The variances are 1 and 8, and the covariance is 2.
        let fit = Gaussian::fit(&[vec![0.0, -4.0], vec![0.0, 0.0], vec![2.0, 0.0], vec![2.0, 4.0]]).unwrap();
        assert!((fit.log_volume() - 2f64.ln()).abs() < 2e-3 && fit.mean == [1.0, 0.0]);
        let white = fit.whiten(&[2.0, 4.0]);
        assert!((white[1] - 1.0).abs() < 2e-3 && (fit.colour(&white)[1] - 4.0).abs() < 1e-12);
    }
}
