//! Numbers as people read them.

/// With commas between thousands.
pub fn grouped(value: f64, decimals: usize) -> String {
    let mut text = format!("{:.decimals$}", value.abs());
    let point = text.find('.').unwrap_or(text.len());
    for place in (1..point).rev().skip(2).step_by(3) {
        text.insert(place, ',');
    }
    if value < 0.0 { format!("−{text}") } else { text }
}

/// Rounded down, so that a count short of its target never reads as the target.
pub fn whole(value: f64) -> String {
    grouped(value.floor(), 0)
}

/// As in "1 locus" and "1,200 loci".
pub fn counted(number: usize, one: &str, many: &str) -> String {
    format!("{} {}", whole(number as f64), if number == 1 { one } else { many })
}

/// To three significant digits, or to the unit from 100 to ten million.
pub fn rounded(value: f64) -> String {
    if value == 0.0 || !value.is_finite() {
        return value.abs().to_string();
    }
    if !(1e-4..1e7).contains(&value.abs()) {
        return power_of_ten(value);
    }
    let decimals = (2.0 - libm::log10(value.abs()).floor()).max(0.0) as usize;
    let text = grouped(value, decimals);
    if decimals > 0 { trim_zeros(&text).to_owned() } else { text }
}

/// To two significant digits.
pub fn two_digits(value: f64) -> String {
    rounded(format!("{value:.1e}").parse().unwrap_or(value))
}

/// If an outcome has this share of draws that are worth `ess` independent ones, and so was seen fewer than three
/// times in effect, the most that its probability can be with 95% confidence.
pub fn rare_outcome_bound(share: f64, ess: f64) -> Option<f64> {
    // Poisson's upper limits for 0 to 3 events, which are 3.0, 4.7, 6.3 and 7.8, lie nearly on a line.
    let (seen, ess) = (share * ess.max(1.0), ess.max(1.0));
    (seen < 3.0).then(|| -libm::expm1((libm::log(0.05) - 1.65 * seen) / ess))
}

/// A share of draws that are worth `ess` independent ones, stated no more finely than those can tell.
pub fn probability(share: f64, ess: f64) -> String {
    let rarer = share.min(1.0 - share);
    if let Some(most) = rare_outcome_bound(rarer, ess) {
        let limit = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3].into_iter().find(|&limit| most <= limit);
        return match limit {
            None => "not yet known".to_owned(),
            Some(limit) if share < 0.5 => format!("under {limit}"),
            Some(limit) => format!("over {}", rounded(1.0 - limit)),
        };
    }
    // The last digit is worth at least a third of the standard error.
    match (rarer * (1.0 - rarer) / ess).sqrt() {
        0.03.. if rarer >= 0.05 => format!("about {share:.1}"),
        0.003.. if rarer >= 0.005 => format!("{share:.2}"),
        _ => format!("{:.3}", share.clamp(0.001, 0.999)),
    }
}

/// As in 2.5×10⁻⁷, to three significant digits.
pub fn power_of_ten(value: f64) -> String {
    let text = format!("{value:.2e}");
    let Some((mantissa, exponent)) = text.split_once('e') else { return text };
    let raise = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    let exponent: String = exponent.chars().map(raise).collect();
    match trim_zeros(mantissa) {
        "1" => format!("10{exponent}"),
        mantissa => format!("{}×10{exponent}", mantissa.replace('-', "−")),
    }
}

fn trim_zeros(decimal: &str) -> &str {
    decimal.trim_end_matches('0').trim_end_matches('.')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_probability_is_no_finer_than_its_draws() {
        let cases = [(1.0, 18.0), (1.0, 400.0), (0.0, 5e3), (1.0, 3.0), (0.712, 50.0), (0.712, 400.0), (0.9934, 4e3)];
        let texts = ["over 0.8", "over 0.99", "under 0.001", "not yet known", "about 0.7", "0.71", "0.993"];
        assert_eq!(cases.map(|(share, ess)| probability(share, ess)), texts);
    }

    #[test]
    fn numbers_read_plainly() {
        let values = [0.0, 0.000_79, 2.5, 99.96, 100.0, -6_543.21, 1_234_567.0, 5e-9, 1.234e12];
        let texts = ["0", "0.00079", "2.5", "100", "100", "−6,543", "1,234,567", "5×10⁻⁹", "1.23×10¹²"];
        assert_eq!(values.map(rounded), texts);
        assert_eq!(whole(399.9), "399");
    }
}
