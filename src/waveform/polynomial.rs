//! A weighted polynomial fit from running sums, so that a stretch is refitted cheaply as it grows.

/// Up to the fifth power.
pub(super) const TERMS: usize = 6;

#[derive(Debug, Clone, Default)]
pub(super) struct Moments {
    /// The weighted sums of the powers of x, and of y times each.
    powers: [f64; 2 * TERMS - 1],
    products: [f64; TERMS],
}

/// The fit in orthogonal polynomials, so that any number of its first terms is a fit too.
pub(super) struct Polynomial {
    /// The lower Cholesky factor of the normal equations.
    factor: [[f64; TERMS]; TERMS],
    /// The data's part along each orthogonal polynomial, in standard deviations.
    parts: [f64; TERMS],
}

impl Moments {
    /// `weight` is one over the standard deviation of `y`.
    pub fn add(&mut self, x: f64, y: f64, weight: f64) {
        let mut term = weight * weight;
        for power in 0..2 * TERMS - 1 {
            self.powers[power] += term;
            if power < TERMS {
                self.products[power] += term * y;
            }
            term *= x;
        }
    }

    /// One over the variance of the points' mean.
    pub fn total_weight(&self) -> f64 {
        self.powers[0]
    }

    /// `None` if the points do not fix every term.
    pub fn fit(&self) -> Option<Polynomial> {
        let mut factor = [[0.0; TERMS]; TERMS];
        for row in 0..TERMS {
            for column in 0..=row {
                let known: f64 = (0..column)
                    .map(|k| factor[row][k] * factor[column][k])
                    .sum();
                let rest = self.powers[row + column] - known;
                factor[row][column] = if column < row {
                    rest / factor[column][column]
                } else if rest > 1e-13 * self.powers[2 * row] {
                    rest.sqrt()
                } else {
                    return None;
                };
            }
        }
        Some(Polynomial {
            parts: solve_forward(&factor, self.products),
            factor,
        })
    }
}

fn solve_forward<const N: usize>(factor: &[[f64; TERMS]; TERMS], mut values: [f64; N]) -> [f64; N] {
    for row in 0..N {
        let known: f64 = (0..row).map(|k| factor[row][k] * values[k]).sum();
        values[row] = (values[row] - known) / factor[row][row];
    }
    values
}

impl Polynomial {
    /// Of the fit with `N` terms, from the constant up.
    pub fn coefficients<const N: usize>(&self) -> [f64; N] {
        let mut solution = [0.0; N];
        for row in (0..N).rev() {
            let known: f64 = (row + 1..N)
                .map(|k| self.factor[k][row] * solution[k])
                .sum();
            solution[row] = (self.parts[row] - known) / self.factor[row][row];
        }
        solution
    }

    /// The variance that noise gives the fit with `N` terms at `x`.
    pub fn variance_at<const N: usize>(&self, x: f64) -> f64 {
        let powers: [f64; N] = std::array::from_fn(|power| x.powi(power as i32));
        let parts = solve_forward(&self.factor, powers);
        parts.iter().map(|part| part * part).sum()
    }

    /// By how much the terms after the first `count` lower χ². Noise gives about one for each.
    pub fn gain_beyond(&self, count: usize) -> f64 {
        self.parts[count..].iter().map(|part| part * part).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn through(curve: fn(f64) -> f64) -> Polynomial {
        let mut moments = Moments::default();
        for x in (0..9).map(f64::from) {
            moments.add(x, curve(x), 2.0);
        }
        moments.fit().unwrap()
    }

    #[test]
    fn a_parabola_is_found_and_leaves_no_misfit() {
        let fit = through(|x| 1.0 - 2.0 * x + 0.5 * x * x);
        for (found, expected) in fit.coefficients::<3>().into_iter().zip([1.0, -2.0, 0.5]) {
            assert!((found - expected).abs() < 1e-9);
        }
        assert!(fit.gain_beyond(3) < 1e-9);
        // A line's variance at its end: σ²·(1/n + 4²/60).
        assert!((fit.variance_at::<2>(0.0) - 0.25 * (1.0 / 9.0 + 16.0 / 60.0)).abs() < 1e-12);
        assert!(through(|x| (x - 6.0).max(0.0) * 3.0).gain_beyond(3) > 10.0);
    }

    #[test]
    fn too_few_points_give_no_fit() {
        let mut moments = Moments::default();
        moments.add(1.0, 1.0, 1.0);
        assert!(moments.fit().is_none());
    }
}
