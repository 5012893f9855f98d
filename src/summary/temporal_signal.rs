//! What a root-to-tip regression says, in words.

use crate::data::{TimeUnit, unit_words};
use crate::exploratory::RootToTip;
use crate::numbers::rounded;

pub fn clock_verdict(line: &RootToTip, unit: TimeUnit) -> String {
    let verdict = match line.has_signal {
        true => "Later samples are clearly further from the root, so the dates carry a signal of the rate",
        false => {
            "That is no clear rise with date, but this rough test can miss a signal; the run will show what the \
             dates say about the rate"
        }
    };
    let (rate, unit) = (rounded(line.rate), unit_words(unit).0);
    format!(
        "The root-to-tip slope is {rate} substitutions per site per {unit}, with R² {:.2}. {verdict}.",
        line.r_squared
    )
}
