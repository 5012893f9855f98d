//! Every case of `tests/data/awkward/manifest.json`: faults that real files showed, each with its right outcome.

use std::process::Command;

use serde_json::Value;

use crate::workspace::{Outcome, PROGRAM, Workspace, test_data};

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str)
}

fn has_word(message: &str, words: &Value) -> bool {
    texts(words).any(|word| message.to_lowercase().contains(word))
}

fn is_read(workspace: &Workspace, found: &Value, key: &str, expected: &Value) -> bool {
    let count = |list: &Value| list.as_array().map_or(1, Vec::len);
    let is_near =
        |found: f64, expected: &Value, tolerance: f64| (found - expected.as_f64().unwrap()).abs() <= tolerance;
    match key {
        "sequences" => *expected == count(&found["names"]),
        "loci" => *expected == count(&found["loci"]),
        "has" => found[expected.as_str().unwrap()].as_object().is_some_and(|entries| !entries.is_empty()),
        // The manifest has four decimals.
        "dates" => (expected.as_object().unwrap().iter())
            .all(|(name, date)| found["dates"][name].as_f64().is_some_and(|found| is_near(found, date, 0.51e-4))),
        "rows" => found["draws"] == *expected,
        "slowest_is_not" => found["slowest"] != *expected,
        "curve" => *expected == false || workspace.path("out/skyline.tsv").exists(),
        _ => match key.strip_prefix("median_at_age_").map(|age| age.parse::<f64>().unwrap()) {
            Some(age) => {
                let row = workspace.column("out/skyline.tsv", "age").partition_point(|&other| other < age);
                let median = workspace.column("out/skyline.tsv", "median")[row];
                is_near(median, expected, 1e-4 * median)
            }
            None => found[key] == *expected,
        },
    }
}

/// What was said, if the outcome is not among the right ones.
fn fault(case: &Value) -> Option<String> {
    let (workspace, file) = (Workspace::new(), case["file"].as_str().unwrap());
    let (table, others): (_, Vec<&str>) = (case["dates"].as_str(), texts(&case["with"]).collect());
    others.iter().chain(&table).chain([&file]).for_each(|name| workspace.copy(&test_data(&format!("awkward/{name}"))));
    let mut arguments = match case["command"].as_str() {
        Some("summarise") => [&["summarise", file, "--out", "out", "--burn-in", "0"], &others[..]].concat(),
        Some(command) => vec![command, file, "--out", "out"],
        None => vec!["inspect", file, "--json"],
    };
    arguments.extend(table.into_iter().flat_map(|table| ["--dates", table]).chain(texts(&case["flags"])));
    let Outcome { status, stdout, stderr } = workspace.launch(&mut Command::new(PROGRAM), &arguments.join(" "));
    let says = |keys: [&str; 2]| keys.iter().any(|&key| has_word(&stderr, &case[key]));
    let is_right = match status {
        2 => says(["refuse", "or_refuse"]),
        0 => {
            let found = if case["command"].is_null() {
                serde_json::from_str(&stdout).unwrap()
            } else {
                workspace.json("out/summary.json")
            };
            let mut outcomes = ["expect", "or_expect"].iter().filter_map(|&key| case[key].as_object());
            says(["warn", "or_warn"])
                || outcomes.any(|all| all.iter().all(|(key, value)| is_read(&workspace, &found, key, value)))
        }
        _ => false,
    };
    (!is_right).then(|| format!("skyglass {}\n{stdout}{stderr}", arguments.join(" ")))
}

#[test]
fn every_awkward_file_has_its_outcome() {
    let cases: Vec<Value> =
        serde_json::from_slice(&std::fs::read(test_data("awkward/manifest.json")).unwrap()).unwrap();
    let faults: Vec<String> = cases.iter().filter_map(fault).collect();
    assert!(cases.len() > 40 && faults.is_empty(), "{}", faults.join("\n"));
}
