//! File names made from users' text.

use std::collections::BTreeSet;

pub const RUN_FILE: &str = "run.skyglass";
/// In bytes; file systems allow 255 for a whole name.
const LONGEST: usize = 120;

pub fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// A safe file name for each text, distinct even where case is ignored.
pub fn distinct<'a>(texts: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let unique = |text| {
        let stem = safe(text);
        let mut name = stem.clone();
        for copy in 2.. {
            if taken.insert(name.to_lowercase()) {
                break;
            }
            name = format!("{copy}-{stem}");
        }
        name
    };
    texts.map(unique).collect()
}

/// Whether a run writes a file of this name at the top of its results.
pub fn is_result(name: &str) -> bool {
    let of_chain = name.strip_prefix("chain-").and_then(|rest| rest.split_once('.'));
    matches!(
        name,
        "analysis.toml" | "loci.tsv" | "skyline.tsv" | "skyline.svg" | "summary.json" | "report.html" | RUN_FILE
    ) || name.starts_with("mcc.") && name.ends_with(".tree")
        || of_chain
            .is_some_and(|(number, kind)| number.parse::<u32>().is_ok() && (kind == "log" || kind.ends_with(".trees")))
}

fn safe(text: &str) -> String {
    let name: String = text.chars().map(|c| if c.is_alphanumeric() || "-_.".contains(c) { c } else { '_' }).collect();
    let name = name[..name.floor_char_boundary(LONGEST)].trim_matches('.');
    // Windows keeps these names for devices, whatever the extension.
    let stem = name.split('.').next().unwrap_or(name).to_ascii_uppercase();
    let device = matches!(stem.as_bytes(), b"CON" | b"PRN" | b"AUX" | b"NUL")
        || matches!(stem.as_bytes(), [b'C', b'O', b'M', b'0'..=b'9'] | [b'L', b'P', b'T', b'0'..=b'9']);
    if name.is_empty() || device { format!("_{name}") } else { name.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_safe_and_distinct() {
        let texts = ["../a b", "COI", "coi", "a/b", "a:b", "..", "nul.fasta", "β-globin"];
        assert_eq!(
            distinct(texts.into_iter()),
            ["_a_b", "COI", "2-coi", "a_b", "2-a_b", "_", "_nul.fasta", "β-globin"]
        );
        assert_eq!(safe(&"é".repeat(300)).len(), LONGEST);
    }

    #[test]
    fn only_our_own_names_are_results() {
        assert!(["chain-12.log", "chain-1.mt.trees", "summary.json"].into_iter().all(is_result));
        assert!(!["chain-notes.log", "chain-1.log.bak", "chain-1.trees", "mine.toml"].into_iter().any(is_result));
    }
}
