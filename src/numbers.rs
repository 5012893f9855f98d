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

/// A share of draws, which never reads as a certainty.
pub fn probability(share: f64) -> String {
    match share {
        0.999.. => "over 0.999".to_owned(),
        ..0.001 => "under 0.001".to_owned(),
        _ => format!("{share:.3}"),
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
    fn numbers_read_plainly() {
        let values = [0.0, 0.000_79, 2.5, 99.96, 100.0, -6_543.21, 1_234_567.0, 5e-9, 1.234e12];
        let texts = ["0", "0.00079", "2.5", "100", "100", "−6,543", "1,234,567", "5×10⁻⁹", "1.23×10¹²"];
        assert_eq!(values.map(rounded), texts);
        assert_eq!(whole(399.9), "399");
    }
}
