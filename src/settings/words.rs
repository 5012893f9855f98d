//! Settings as a methods paragraph states them.

use crate::math::Parameter;
use crate::numbers::rounded;

/// As in "fixed at 2", or "estimated under the prior exponential(mean 1)".
pub fn in_words(parameter: Parameter) -> String {
    let written = match parameter {
        Parameter::Fixed(value) => return format!("fixed at {}", rounded(value)),
        Parameter::Estimated(prior) => serde_json::json!(prior),
    };
    let families = written.as_object().into_iter().flatten().map(|(family, numbers)| {
        let numbers = numbers
            .as_object()
            .into_iter()
            .flatten()
            .filter_map(|(key, x)| Some(format!("{key} {}", rounded(x.as_f64()?))));
        format!("estimated under the prior {family}({})", numbers.collect::<Vec<_>>().join(", "))
    });
    families.collect()
}
