//! Describes what a run leaves: a file of trees, or a trace.

use std::ops::ControlFlow;

use serde_json::json;

use super::{Description, printable};
use crate::error::{Result, Warning};
use crate::formats::{Trace, read_trace, read_trees};
use crate::numbers::{rounded, whole};
use crate::summary::ess;

pub fn trees(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Description> {
    let (mut first, mut heights) = (None, Vec::new());
    read_trees(file, bytes, warnings, |named| {
        heights.push(named.tree.root_age());
        first.get_or_insert(named);
        ControlFlow::Continue(())
    })?;
    let first = first.expect("a file without a tree is refused");
    let ages = &first.tree.ages()[..first.names.len()];
    let (trees, tips) = (whole(heights.len() as f64), whole(ages.len() as f64));
    let lines = vec![
        format!("{file}: {trees} {} of {tips} tips", if heights.len() == 1 { "tree" } else { "trees, the first" }),
        format!("  Age of its root         {}", rounded(heights[0])),
        format!("  Age of its oldest tip   {}", rounded(ages.iter().copied().fold(0.0, f64::max))),
    ];
    let json =
        json!({ "file": file, "trees": heights.len(), "names": first.names, "tip_ages": ages, "heights": heights });
    Ok(Description { lines, json })
}

pub fn trace(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Description> {
    let Trace { names, columns } = read_trace(file, bytes, warnings)?;
    let rows = columns[0].len();
    let (count, last_state) = (whole(rows as f64), columns[0][rows - 1]);
    let mut lines = vec![
        format!("{file}: a trace of {count} rows, up to state {}. Without the first tenth:", whole(last_state)),
        format!("  {:>12}  {:>8}", "mean", "ESS"),
    ];
    let mut described = Vec::new();
    for (name, column) in names.iter().zip(&columns).skip(1) {
        let kept = &column[rows / 10..];
        let mean = Some(kept.iter().sum::<f64>() / kept.len() as f64).filter(|mean| mean.is_finite());
        let ess = mean.and_then(|_| ess(&[kept]));
        let [mean_text, ess_text] = [mean.map(rounded), ess.map(whole)].map(|text| text.unwrap_or_else(|| "-".into()));
        lines.push(format!("  {mean_text:>12}  {ess_text:>8}  {}", printable(name)));
        described.push(json!({ "name": name, "mean": mean, "ess": ess }));
    }
    Ok(Description { lines, json: json!({ "rows": rows, "last_state": last_state, "columns": described }) })
}
