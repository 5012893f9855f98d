//! A simulated data set for each question.

use serde::Deserialize;

use super::SourceSpec;
use super::mutation_tree::MutationTree;
use crate::analysis::Files;
use crate::data::{Alignment, Bases, Genealogy};
use crate::formats::fasta;
use crate::math::Rng;
use crate::simulate::{Between, SizeHistory, coalescent, structured};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum Question {
    Size,
    Migration,
    Dispersal,
}

/// A genealogy under N(t) = exp(−β t).
pub(super) fn growing(tips: usize, beta: f64, rng: &mut Rng) -> Genealogy {
    let history =
        SizeHistory { shape: Between::Exponential, ages: vec![0.0, 100.0], sizes: vec![1.0, libm::exp(-100.0 * beta)] };
    coalescent::genealogy(&vec![0.0; tips], 1.0, rng, |age, needed, _| history.age_after(age, needed))
}

/// The files, how to read them, and what was simulated. Any table is `samples.csv`.
pub fn example(question: Question) -> (Files, SourceSpec, &'static str) {
    let rng = &mut Rng::new(1, 0);
    let (tree, theta, table, truth): (_, _, Vec<String>, _) = match question {
        Question::Size => (growing(12, 0.7, rng), 15.0, Vec::new(), "Simulated under exponential growth with β = 0.7."),
        Question::Migration => {
            let demes: Vec<usize> = (0..20).map(|tip| usize::from(tip >= 14)).collect();
            let tree = structured::genealogy(&demes, &[0.7, 0.3], &[vec![0.0, 1.2], vec![2.8, 0.0]], rng);
            let cells = ["deme"].into_iter().chain(demes.iter().map(|&deme| ["east", "west"][deme])).map(str::to_owned);
            (
                tree,
                30.0,
                cells.collect(),
                "Simulated with M = 1.2 from east to west and 2.8 from west to east, so the east has 70% of N.",
            )
        }
        Question::Dispersal => {
            let tree = growing(10, 1.0, rng);
            let cells = structured::places(&tree, 1.0, rng).into_iter().map(|[x, y]| format!("{x:.3},{y:.3}"));
            (
                tree,
                20.0,
                ["x,y".to_owned()].into_iter().chain(cells).collect(),
                "Simulated with σ = 1, from an ancestor at 0, 0.",
            )
        }
    };
    let data = MutationTree::of(&tree, &structured::mutations(&tree, theta, rng));
    let names: Vec<String> = (1..=data.tips).map(|tip| format!("s{tip}")).chain(["outgroup".to_owned()]).collect();
    let sequence = |tip: usize| {
        let base = |clade: &[bool]| Bases(if clade.get(tip) == Some(&true) { 4 } else { 1 });
        data.clades.iter().flat_map(|(clade, &count)| std::iter::repeat_n(base(clade), count as usize)).collect()
    };
    let rows: String = ["name"]
        .into_iter()
        .chain(names.iter().map(String::as_str))
        .zip(table)
        .map(|(name, cells)| format!("{name},{cells}\n"))
        .collect();
    let alignment = fasta::write(&Alignment::from_rows(names.clone(), (0..names.len()).map(sequence)));
    let files = [("example.fasta", alignment), ("samples.csv", rows)].into_iter().filter(|(_, text)| !text.is_empty());
    let spec = SourceSpec {
        file: "example.fasta".into(),
        outgroup: Some("outgroup".into()),
        theta: Some(theta),
        seed: Some(1),
        ..SourceSpec::default()
    };
    (files.map(|(name, text)| (name.to_owned(), text.into_bytes())).collect(), spec, truth)
}
