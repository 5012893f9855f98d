//! Shows the progress of long work.

use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::note;

/// How often progress is written where standard error is not a terminal.
const LINE_INTERVAL: Duration = Duration::from_secs(30);
const BAR_STEPS: u64 = 1_000;

/// A bar on a terminal, and now and then a line elsewhere.
pub struct Display {
    bar: ProgressBar,
    start: Instant,
    next_line: Duration,
}

impl Display {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{bar:24} {percent:>3}%  {wide_msg}").expect("the template is valid");
        Self { bar: ProgressBar::new(BAR_STEPS).with_style(style), start: Instant::now(), next_line: LINE_INTERVAL }
    }

    pub fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    pub fn show(&mut self, fraction: f64, status: &str, seconds_left: Option<f64>) {
        let elapsed = self.start.elapsed();
        let left = seconds_left.and_then(|seconds| Duration::try_from_secs_f64(seconds.max(1.0)).ok());
        let left = left.map(|left| format!(" About {} left.", HumanDuration(left)));
        let message = format!("{status}{}", left.unwrap_or_default());
        if self.bar.is_hidden() && elapsed >= self.next_line {
            self.next_line = elapsed + LINE_INTERVAL;
            note(&message);
        }
        self.bar.set_position((fraction * BAR_STEPS as f64) as u64);
        self.bar.set_message(message);
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
