//! A locus's trees, as NEXUS in the layout that BEAST's tools expect.

use std::io::{self, Write};

use crate::data::Genealogy;
use crate::formats::newick;
use crate::summary::SummaryTree;

const END: &str = "End;\n";

fn opening(names: &[String]) -> String {
    let labels: Vec<String> = names.iter().map(|name| newick::quote(name)).collect();
    let numbered: Vec<String> = (1..).zip(&labels).map(|(number, label)| format!("{number} {label}")).collect();
    format!(
        "#NEXUS\n\nBegin taxa;\n\tDimensions ntax={};\n\tTaxlabels\n\t\t{}\n\t\t;\nEnd;\n\n\
         Begin trees;\n\tTranslate\n\t\t{}\n\t\t;\n",
        names.len(),
        labels.join("\n\t\t"),
        numbered.join(",\n\t\t"),
    )
}

/// `trees` come with their state numbers, and with their branches' rates if the clock is relaxed.
pub fn write_nexus<'a>(
    names: &[String],
    trees: impl Iterator<Item = (u64, &'a Genealogy, &'a [f64])>,
    out: &mut dyn Write,
) -> io::Result<()> {
    out.write_all(opening(names).as_bytes())?;
    for (state, tree, rates) in trees {
        let text = newick::write_labelled(tree, |node| label(tree, node, rates, None));
        writeln!(out, "tree STATE_{state} = [&R] {text}")?;
    }
    out.write_all(END.as_bytes())
}

/// A tip's number, and a comment with TreeAnnotator's names for what FigTree can show.
fn label(tree: &Genealogy, node: usize, rates: &[f64], clade: Option<String>) -> String {
    let rate = rates.get(node).filter(|_| node != tree.root()).map(|rate| format!("rate={rate}"));
    let notes: Vec<String> = clade.into_iter().chain(rate).collect();
    let number = if tree.is_tip(node) { (node + 1).to_string() } else { String::new() };
    if notes.is_empty() { number } else { format!("{number}[&{}]", notes.join(",")) }
}

pub fn summary(names: &[String], SummaryTree { tree, clades, rates }: &SummaryTree) -> String {
    let of_node = |node: usize| {
        let clade = node.checked_sub(tree.tips()).map(|clade| &clades[clade]);
        let notes = clade.map(|clade| {
            format!("posterior={},height_95%_HPD={{{},{}}}", clade.support, clade.age.hpd_lower, clade.age.hpd_upper)
        });
        label(tree, node, rates, notes)
    };
    format!("{}tree MCC = [&R] {}\n{END}", opening(names), newick::write_labelled(tree, of_node))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::read_tree;

    #[test]
    fn awkward_names_read_back_with_their_ages() {
        let names = ["it's (a), b;", "3", "x_y [z]"].map(str::to_owned);
        let tree = Genealogy::from_joins(&[0.0, 0.5, 0.25], &[([2, 0], 1.0), ([3, 1], 4.0)]);
        let mut bytes = Vec::new();
        write_nexus(&names, [(0, &tree, &[0.5; 5][..])].into_iter(), &mut bytes).unwrap();
        let read = read_tree("a.trees", &bytes, &mut Vec::new()).unwrap();
        for (name, &age) in names.iter().zip(tree.ages()) {
            assert_eq!(read.tree.age(read.names.iter().position(|other| other == name).unwrap()), age);
        }
        assert_eq!(read.tree.root_age(), 4.0);
    }
}
