//! A locus's trees, as NEXUS in the layout that BEAST's tools expect.

use crate::data::Genealogy;
use crate::formats::newick;
use crate::summary::SummaryTree;

fn file(names: &[String], trees: impl Iterator<Item = String>) -> String {
    let labels: Vec<String> = names.iter().map(|name| newick::quote(name)).collect();
    let numbered: Vec<String> = (1..).zip(&labels).map(|(number, label)| format!("{number} {label}")).collect();
    let mut text = format!(
        "#NEXUS\n\nBegin taxa;\n\tDimensions ntax={};\n\tTaxlabels\n\t\t{}\n\t\t;\nEnd;\n\n\
         Begin trees;\n\tTranslate\n\t\t{}\n\t\t;\n",
        names.len(),
        labels.join("\n\t\t"),
        numbered.join(",\n\t\t"),
    );
    text.extend(trees);
    text + "End;\n"
}

/// `trees` come with their state numbers.
pub fn nexus<'a>(names: &[String], trees: impl Iterator<Item = (u64, &'a Genealogy)>) -> String {
    let line =
        |(state, tree)| format!("tree STATE_{state} = [&R] {}\n", newick::write(tree, |tip| (tip + 1).to_string()));
    file(names, trees.map(line))
}

/// With TreeAnnotator's names for what FigTree can show.
pub fn summary(names: &[String], SummaryTree { tree, clades }: &SummaryTree) -> String {
    let label = |node: usize| match node.checked_sub(tree.tips()).map(|clade| &clades[clade]) {
        None => (node + 1).to_string(),
        Some(clade) => {
            format!("[&posterior={},height_95%_HPD={{{},{}}}]", clade.support, clade.age.hpd_lower, clade.age.hpd_upper)
        }
    };
    file(names, std::iter::once(format!("tree MCC = [&R] {}\n", newick::write_labelled(tree, label))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::read_tree;

    #[test]
    fn awkward_names_read_back_with_their_ages() {
        let names = ["it's (a), b;", "3", "x_y [z]"].map(str::to_owned);
        let tree = Genealogy::from_joins(&[0.0, 0.5, 0.25], &[([2, 0], 1.0), ([3, 1], 4.0)]);
        let read = read_tree("a.trees", nexus(&names, [(0, &tree)].into_iter()).as_bytes(), &mut Vec::new()).unwrap();
        for (name, &age) in names.iter().zip(tree.ages()) {
            assert_eq!(read.tree.age(read.names.iter().position(|other| other == name).unwrap()), age);
        }
        assert_eq!(read.tree.root_age(), 4.0);
    }
}
