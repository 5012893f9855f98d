//! Where an axis has its ticks, and how they read.

use libm::{exp10, log10};

use super::figure::{Axis, Scale};
use crate::numbers::{grouped, power_of_ten};

#[derive(Debug)]
pub struct Tick {
    pub value: f64,
    /// Empty for a minor tick.
    pub label: String,
}

/// Ticks of which about `room`, at most, have labels.
pub fn ticks(axis: &Axis, room: f64) -> Vec<Tick> {
    if let Some(names) = &axis.names {
        return (0..).zip(names).map(|(place, name)| Tick { value: f64::from(place), label: name.clone() }).collect();
    }
    if axis.min > axis.max {
        return ticks(&axis.clone().reversed(), room);
    }
    let room = room.clamp(2.0, 50.0);
    let mut ticks = match axis.scale {
        _ if !(axis.max - axis.min).is_normal() => Vec::new(),
        Scale::Log if axis.min > 0.0 => logarithmic(axis, room),
        Scale::Log => Vec::new(),
        Scale::Linear | Scale::Calendar => linear(axis, room),
    };
    ticks.retain(|tick| (-1e-9..=1.0 + 1e-9).contains(&axis.position(tick.value)));
    ticks
}

/// Multiples of 1, 2 or 5 times a power of ten.
fn linear(axis: &Axis, room: f64) -> Vec<Tick> {
    let least = (axis.max - axis.min) / room;
    let exponent = log10(least).floor();
    let steps = [(1.0, exponent + 1.0), (5.0, exponent), (2.0, exponent), (1.0, exponent)];
    let fitting = steps.iter().rposition(|&(digit, exponent)| digit * exp10(exponent) >= least).unwrap_or(0);
    // A scale cannot be read from one label, however little room there is.
    let has_two = |&(digit, exponent): &(f64, f64)| {
        let step = digit * exp10(exponent);
        (axis.max / step).floor() > (axis.min / step).ceil()
    };
    let (digit, exponent) = steps[fitting..].iter().copied().find(has_two).unwrap_or((1.0, exponent));
    let (step, decimals) = (digit * exp10(exponent), (-exponent).max(0.0) as usize);
    let label = |value: f64| match axis.scale {
        Scale::Calendar => format!("{value:.decimals$}").replace('-', "−"),
        _ if value == 0.0 => "0".to_owned(),
        _ if !(-5.0..7.0).contains(&exponent) => power_of_ten(value),
        _ => grouped(value, decimals),
    };
    let multiples = (axis.min / step).floor() as i64..=(axis.max / step).ceil() as i64;
    multiples.map(|i| i as f64 * step).map(|value| Tick { value, label: label(value) }).collect()
}

/// Powers of ten; also 2 and 5 times them where there is room, and only every so many where there is not.
fn logarithmic(axis: &Axis, room: f64) -> Vec<Tick> {
    let (low, high) = (log10(axis.min), log10(axis.max));
    let every = ((high - low) / room).ceil().min((high - low) / 2.0).max(1.0) as i32;
    let labelled: &[u8] = if high - low < 2.0 || 3.0 * (high - low) <= room { &[1, 2, 5] } else { &[1] };
    let plain = low > -5.0 && high < 7.0;
    let mut ticks = Vec::new();
    for exponent in low.floor() as i32..=high.ceil() as i32 {
        for digit in 1..if every == 1 { 10 } else { 2 } {
            let value = f64::from(digit) * exp10(f64::from(exponent));
            let label = match labelled.contains(&digit) && exponent % every == 0 {
                true if plain => grouped(value, (-exponent).max(0) as usize),
                true => power_of_ten(value),
                false => String::new(),
            };
            ticks.push(Tick { value, label });
        }
    }
    ticks
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale, min: f64, max: f64) -> Vec<String> {
        let ticks = ticks(&Axis { title: String::new(), scale, min, max, names: None }, 6.0);
        ticks.into_iter().map(|tick| tick.label).filter(|label| !label.is_empty()).collect()
    }

    #[test]
    fn linear_ticks_are_round() {
        assert_eq!(labels(Scale::Linear, 0.0, 170_000.0), ["0", "50,000", "100,000", "150,000"]);
        assert_eq!(labels(Scale::Linear, 0.0, 0.3), ["0", "0.05", "0.10", "0.15", "0.20", "0.25", "0.30"]);
        assert_eq!(labels(Scale::Linear, 0.0, 2.5e-7), ["0", "5×10⁻⁸", "10⁻⁷", "1.5×10⁻⁷", "2×10⁻⁷", "2.5×10⁻⁷"]);
    }

    #[test]
    fn years_have_no_commas() {
        assert_eq!(labels(Scale::Calendar, 1790.0, 1993.0), ["1800", "1850", "1900", "1950"]);
        assert_eq!(labels(Scale::Calendar, 2019.9, 2021.2), ["2020.0", "2020.5", "2021.0"]);
    }

    #[test]
    fn log_ticks_suit_the_range() {
        assert_eq!(labels(Scale::Log, 30.0, 40_000.0), ["100", "1,000", "10,000"]);
        assert_eq!(labels(Scale::Log, 0.004, 0.06), ["0.005", "0.01", "0.02", "0.05"]);
        assert_eq!(labels(Scale::Log, 0.5, 2e10), ["10⁰", "10²", "10⁴", "10⁶", "10⁸", "10¹⁰"]);
    }

    #[test]
    fn a_narrow_axis_has_two_labels_or_more() {
        for (start, length) in
            (1..40).flat_map(|start| (1..90).map(move |length| (f64::from(start), f64::from(length))))
        {
            let logarithmic = (Scale::Log, start, start * exp10(1.0 + length / 10.0));
            for (scale, min, max) in [(Scale::Calendar, 1900.0 + start, 1900.0 + start + length), logarithmic] {
                let ticks = ticks(&Axis { title: String::new(), scale, min, max, names: None }, 3.0);
                let labelled = ticks.iter().filter(|tick| !tick.label.is_empty()).count();
                assert!((2..=6).contains(&labelled), "{labelled} labels from {min} to {max}");
            }
        }
    }

    #[test]
    fn an_impossible_axis_has_none() {
        assert!(labels(Scale::Log, 0.0, 1.0).is_empty() && labels(Scale::Linear, 1.0, f64::INFINITY).is_empty());
    }
}
