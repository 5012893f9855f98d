//! Which dates are sampled, and within what range.

use super::model;
use crate::math::Prior;

/// The priors of the sampled ages, and the date of age 0.
fn sampled(dates: [&str; 3], keys: &str) -> (Vec<(String, Prior)>, Option<f64>) {
    let table = format!("name\tdate\na\t{}\nb\t{}\nc\t{}\n", dates[0], dates[1], dates[2]);
    let files = [("a.fasta", ">a\nAAGT\n>b\nACGT\n>c\nACGA\n"), ("dates.tsv", &table)];
    let first =
        model(&format!("[[locus]]\nfile = 'a.fasta'\nrate = 1e-4\ndates = 'dates.tsv'\n{keys}"), &files).unwrap();
    assert_eq!(model(&first.analysis.to_toml(), &files).unwrap().columns, first.columns);
    (first.sampled_ages.into_iter().map(|sample| (sample.name, sample.prior)).collect(), first.time.youngest_date)
}

fn names(dates: [&str; 3], keys: &str) -> String {
    sampled(dates, keys).0.into_iter().map(|(name, _)| name).collect()
}

#[test]
fn only_dates_that_are_vaguer_than_the_rest_are_sampled_by_default() {
    assert_eq!(names(["2015", "2015-06", "2016-03-04"], ""), "ab");
    assert_eq!(names(["2015", "2015-06", "2016-03"], ""), "a");
    assert_eq!(names(["2015", "2014", "2016"], ""), "");
    assert_eq!(names(["2015", "2014.5", "2016.25"], ""), "");
    assert_eq!(names(["2015", "[2014.5:2014.9]", "2016"], ""), "b");
    assert_eq!(names(["2015", "2014", "2016"], "uncertain_dates = 'all'"), "abc");
    assert_eq!(names(["2015", "2015-06", "2016-03-04"], "uncertain_dates = 'none'"), "");
}

#[test]
fn age_0_is_the_latest_date_that_any_sample_may_have() {
    let (ages, youngest) = sampled(["2015", "2013-01-01 to 2013-12", "2015-03-04"], "");
    assert_eq!(youngest, Some(2016.0));
    for ((_, prior), expected) in ages.iter().zip([(0.0, 1.0), (2.0, 3.0)]) {
        assert!((prior.range().0 - expected.0).abs() + (prior.range().1 - expected.1).abs() < 1e-9, "{prior:?}");
    }
}

#[test]
fn a_radiocarbon_age_has_a_normal_prior() {
    let (ages, youngest) = sampled(["0 BP", "100 ± 50 BP", "900..300"], "");
    assert_eq!((youngest, ages[1].1.range()), (None, (300.0, 900.0)));
    assert_eq!(ages[0].1, Prior::Normal { mean: 100.0, sd: 50.0, min: Some(0.0), max: None });
}

#[test]
fn a_range_of_small_numbers_is_no_day_and_month() {
    let (ages, _) = sampled(["0 BP", "0.5..4", "2.5..12"], "");
    assert_eq!([ages[0].1.range(), ages[1].1.range()], [(0.5, 4.0), (2.5, 12.0)]);
}
