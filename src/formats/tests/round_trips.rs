//! Random data, written in each format and read back.

use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::data::{Genealogy, day_after_1900};

const ANY_NAME: &str = "[a-zA-Z0-9é][ -~é]{0,14}[!-~]";
/// The digit keeps a name from reading as bases, which can make PHYLIP truly ambiguous.
const WORD: &str = "[a-zA-Z][0-9][a-zA-Z0-9_|.-]{0,8}";

type Sample = Vec<(String, String)>;

fn sample(name: &'static str) -> impl Strategy<Value = Sample> {
    (btree_set(name, 2..7), 1..90_usize).prop_flat_map(|(names, sites)| {
        let sequence = proptest::string::string_regex(&format!("[ACGTACGTacgtuRYKMSWBDHVN?-]{{{sites}}}")).unwrap();
        vec(sequence, names.len()).prop_map(move |sequences| names.iter().cloned().zip(sequences).collect())
    })
}

/// Lines of `width` sites, by sequence or by block. `label` gives a line's start from the name and whether it is the first.
fn lay_out(rows: &Sample, width: usize, interleaved: bool, label: impl Fn(&str, bool) -> String) -> String {
    let mut lines = Vec::new();
    for (row, (name, bases)) in rows.iter().enumerate() {
        for (block, piece) in bases.as_bytes().chunks(width).enumerate() {
            let line = label(name, block == 0) + str::from_utf8(piece).unwrap() + "\n";
            lines.push((if interleaved { (block, row) } else { (row, block) }, line));
        }
    }
    lines.sort();
    lines.into_iter().map(|(_, line)| line).collect()
}

fn once(first: bool, label: String) -> String {
    if first { label } else { String::new() }
}

fn assert_reads_back(rows: &Sample, text: &str) {
    let expected = alignment(&rows.iter().map(|(name, bases)| (&name[..], &bases[..])).collect::<Vec<_>>());
    let utf16: Vec<u8> =
        format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        assert_eq!(read(bytes).as_ref(), Ok(&expected), "{text}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn fasta_and_nexus(rows in sample(ANY_NAME), width in 1..100_usize, interleaved: bool) {
        assert_reads_back(&rows, &lay_out(&rows, width, false, |name, first| once(first, format!(">{name}\n"))));
        let matrix = lay_out(&rows, width, interleaved, |name, first| once(first || interleaved, newick::quote(name) + " [a [b]]"));
        let (count, sites, format) = (rows.len(), rows[0].1.len(), if interleaved { "interleave" } else { "" });
        assert_reads_back(&rows, &format!("#NEXUS\nbegin data; dimensions ntax={count} nchar={sites}; format \
            {format}; matrix\n{matrix};end;"));
    }

    #[test]
    fn phylip_clustal_and_mega(rows in sample(WORD), width in 1..100_usize, interleaved: bool, columns in 10..14_usize) {
        let body = lay_out(&rows, width, interleaved, |name, first| once(first, format!("{name:columns$}")));
        assert_reads_back(&rows, &format!("{} {}\n{body}", rows.len(), rows[0].1.len()));
        assert_reads_back(&rows, &format!("CLUSTAL W\n\n{}", lay_out(&rows, width, true, |name, _| format!("{name} "))));
        let body = lay_out(&rows, width, interleaved, |name, first| once(first || interleaved, format!("#{name} ")));
        assert_reads_back(&rows, &format!("#mega\n!Title t;\n{body}"));
    }

    #[test]
    fn newick_trees(names in btree_set(ANY_NAME, 2..20), draws in vec((0..1000_usize, 0..1000_usize, 0.0..1.0), 20)) {
        let names: Vec<String> = names.into_iter().collect();
        let ages: Vec<f64> = (0..names.len()).map(|tip| if tip == 0 { 0.0 } else { draws[tip].2 }).collect();
        let (mut lineages, mut age, mut joins): (Vec<usize>, _, _) = ((0..names.len()).collect(), 1.0, Vec::new());
        for &(a, b, wait) in &draws[..names.len() - 1] {
            let pair = [a, b].map(|draw| lineages.swap_remove(draw % lineages.len()));
            age += wait;
            lineages.push(names.len() + joins.len());
            joins.push((pair, age));
        }
        let tree = Genealogy::from_joins(&ages, &joins);
        let text = newick::write(&tree, |tip| newick::quote(&names[tip]));
        let back = read_tree("in", text.as_bytes(), &mut Vec::new()).unwrap();
        prop_assert_eq!(back.tree.nodes(), tree.nodes());
        for (before, after) in tree.top_down().into_iter().zip(back.tree.top_down()) {
            prop_assert!((tree.age(before) - back.tree.age(after)).abs() < 1e-12);
            prop_assert_eq!(names.get(before), back.names.get(after));
        }
    }

    #[test]
    fn tables_of_days(names in btree_set("s[ -~]{0,9}[!-~]", 2..7), days in vec(0..1461_u32, 7), separator in "[,;\t]") {
        let names: Vec<String> = names.into_iter().collect();
        let mut text = format!("date{separator}name\n");
        for (name, &day) in names.iter().zip(&days).rev() {
            // 1 January 2001 is 36,890 days after 1 January 1900.
            let [year, month, day] = day_after_1900(36_890 + day);
            text += &format!("{year}-{month}-{day}{separator}\"{}\"\n", name.replace('"', "\"\""));
        }
        let source = DateSource::Table { file: "in", bytes: text.as_bytes() };
        for (date, day) in read_dates(source, &names, DateOptions::default(), &mut Vec::new()).unwrap().into_iter().zip(days) {
            let day = f64::from(day) + 0.5;
            let expected = if day < 1095.0 { 2001.0 + day / 365.0 } else { 2004.0 + (day - 1095.0) / 366.0 };
            prop_assert!((date - expected).abs() < 1e-9);
        }
    }
}
