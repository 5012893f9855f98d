//! Maxima and level crossings of smooth functions of a few numbers of size about 1.

const FIRST_STEP: f64 = 0.5;

/// Climbs by steps along the `directions`, halving them until they are below `tolerance`. Returns the height reached.
/// The function is −∞ where it is not allowed.
pub fn maximise(
    at: &mut Vec<f64>,
    directions: &[Vec<f64>],
    tolerance: f64,
    mut height: impl FnMut(&[f64]) -> f64,
) -> f64 {
    let (mut best, mut step) = (height(at), FIRST_STEP);
    while step >= tolerance {
        let before = best;
        for direction in directions {
            for length in [step, -step] {
                let trial: Vec<f64> = at.iter().zip(direction).map(|(x, along)| x + length * along).collect();
                let reached = height(&trial);
                if reached > best {
                    (best, *at) = (reached, trial);
                    break;
                }
            }
        }
        // A gain this small is creeping along a plateau.
        if best <= before + 1e-3 * tolerance * tolerance {
            step /= 2.0;
        }
    }
    best
}

/// The first place from `inside` towards `limit` where the function falls to 0; `None` if it stays above.
pub fn crossing(mut inside: f64, limit: f64, tolerance: f64, mut height: impl FnMut(f64) -> f64) -> Option<f64> {
    let mut outside = inside;
    while outside == inside {
        (inside != limit).then_some(())?;
        outside =
            if (limit - inside).abs() <= FIRST_STEP { limit } else { inside + FIRST_STEP.copysign(limit - inside) };
        if height(outside) > 0.0 {
            inside = outside;
        }
    }
    while (outside - inside).abs() > tolerance {
        let middle = 0.5 * (inside + outside);
        *(if height(middle) > 0.0 { &mut inside } else { &mut outside }) = middle;
    }
    Some(0.5 * (inside + outside))
}
