//! Skyglass's readers without the rest of it, and what the fuzz targets share.

// The modules' own tests belong to the main crate.
#![cfg(not(test))]

#[path = "../src/data/mod.rs"]
pub mod data;
#[path = "../src/error.rs"]
pub mod error;
#[path = "../src/formats/mod.rs"]
pub mod formats;
#[path = "../src/numbers.rs"]
pub mod numbers;
#[path = "../src/order.rs"]
pub mod order;

/// All that `data` needs of the crate's mathematics.
pub mod math {
    pub fn larger(a: f64, b: f64) -> f64 {
        a.max(b)
    }
}

use formats::{DateDirection, DateOptions, DateOrder, DateSource, SampleDates};

/// Whatever dates are accepted must be a finite one for each name.
pub fn check_dates(source: DateSource, names: &[String]) {
    let settled =
        [(DateOrder::DayFirst, DateDirection::Calendar), (DateOrder::MonthFirst, DateDirection::BeforePresent)];
    let settled = settled.map(|(order, direction)| DateOptions {
        order: Some(order),
        direction: Some(direction),
        ..DateOptions::default()
    });
    for options in settled.into_iter().chain([DateOptions::default()]) {
        assert_eq!(formats::survey_dates(source, names, options).written.len(), names.len());
        if let Ok(SampleDates { years, .. }) = formats::read_sample_dates(source, names, options, &mut Vec::new()) {
            assert!(years.len() == names.len() && years.iter().all(|year| year.is_finite()));
        }
    }
}

pub fn check_table(bytes: &[u8]) {
    check_dates(DateSource::Table { file: "in", bytes }, &["a", "b c"].map(String::from));
}
