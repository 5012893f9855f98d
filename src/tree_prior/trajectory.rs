//! One draw of the plotted quantity through time.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Knot {
    pub age: f64,
    pub value: f64,
}

/// What happens between knots and after the last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interpolation {
    /// A knot's value holds from just after its age up to and including the next knot's.
    Stepwise,
    /// Straight lines between knots; constant after the last.
    Linear,
    /// One knot, whose value falls into the past as exp(−`growth_rate` × age).
    Exponential { growth_rate: f64 },
}

/// N(t) before population factors, or a rate of the birth-death skyline. Knots run from age 0 into the past.
#[derive(Clone, Debug, PartialEq)]
pub struct Trajectory {
    pub interpolation: Interpolation,
    pub knots: Vec<Knot>,
    /// The age at which a birth-death process began; the draw says nothing of older times.
    pub origin: Option<f64>,
}

impl Trajectory {
    /// From each knot's age and value.
    pub fn new(interpolation: Interpolation, knots: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { interpolation, knots: knots.into_iter().map(|(age, value)| Knot { age, value }).collect(), origin: None }
    }

    /// If it is exponential.
    pub fn growth_rate(&self) -> Option<f64> {
        match self.interpolation {
            Interpolation::Exponential { growth_rate } => Some(growth_rate),
            Interpolation::Stepwise | Interpolation::Linear => None,
        }
    }

    /// The index of the knot that starts the piece (start, end] holding `age`.
    pub fn piece(&self, age: f64) -> usize {
        self.knots[1..].partition_point(|knot| knot.age < age)
    }

    pub fn at(&self, age: f64) -> f64 {
        let piece = self.piece(age);
        let start = self.knots[piece];
        match (self.interpolation, self.knots.get(piece + 1)) {
            (Interpolation::Linear, Some(end)) if end.age > start.age => {
                let share = (age - start.age) / (end.age - start.age);
                (1.0 - share) * start.value + share * end.value
            }
            (Interpolation::Exponential { growth_rate }, _) => start.value * libm::exp(-growth_rate * age),
            _ => start.value,
        }
    }
}
