//! Every case of `tests/data/inputs/manifest.json`.

use serde_json::Value;

use super::*;
use crate::exploratory::Diversity;

fn input(file: &str) -> Vec<u8> {
    data(&format!("inputs/{file}"))
}

/// The sequences of a file with one line for each, without the reader under test.
fn spelled_out(file: &str) -> Vec<Vec<Bases>> {
    let text = String::from_utf8(input(file)).unwrap();
    alignment(&text.lines().skip(1).step_by(2).map(|line| ("", line)).collect::<Vec<_>>()).rows().collect()
}

fn outcome(case: &Value) -> Result<(Alignment, Vec<f64>)> {
    let (file, warnings) = (case["file"].as_str().unwrap(), &mut Vec::new());
    let alignment = read_alignment(file, &input(file), warnings)?;
    let mut dates_from = |source| read_dates(source, &alignment.names, DateOptions::default(), warnings);
    let table = case["dates"].as_str().map(|file| (file, input(file)));
    let dates = match &table {
        Some((file, bytes)) => dates_from(DateSource::Table { file, bytes })?,
        None if case["expect"]["dates"].is_object() => dates_from(DateSource::Names)?,
        None => Vec::new(),
    };
    assert_eq!(warnings, &[], "{file}");
    Ok((alignment, dates))
}

#[test]
fn every_case_has_its_outcome() {
    let cases: Vec<Value> = serde_json::from_slice(&input("manifest.json")).unwrap();
    assert_eq!(cases.len(), 37);
    for case in &cases {
        let (file, expect) = (case["file"].as_str().unwrap(), &case["expect"]);
        if let Some(words) = case["refuse"].as_array() {
            let error = outcome(case).expect_err(file);
            assert!(error.place.starts_with(case["dates"].as_str().unwrap_or(file)), "{error}");
            let message = error.to_string().to_lowercase();
            assert!(words.iter().any(|word| message.contains(word.as_str().unwrap())), "{error}");
            continue;
        }
        let (alignment, dates) = outcome(case).unwrap();
        assert_eq!(Value::from(alignment.names.clone()), expect["names"], "{file}");
        assert_eq!(alignment.sites(), expect["sites"], "{file}");
        assert_eq!(Diversity::of(&alignment).segregating_sites, expect["segregating_sites"], "{file}");
        assert_eq!(
            alignment.rows().collect::<Vec<_>>(),
            spelled_out(if file.starts_with("gaps") { file } else { "plain.fasta" }),
            "{file}"
        );
        assert_eq!(dates.len(), expect["dates"].as_object().map_or(0, |dates| dates.len()));
        for (name, date) in alignment.names.iter().zip(dates) {
            // The manifest has four decimals.
            assert!((date - expect["dates"][name].as_f64().unwrap()).abs() < 0.51e-4, "{file}: {name} {date}");
        }
        assert_eq!(sniff(file, &input(file)), FileKind::Alignment, "{file}");
        if let Some(table) = case["dates"].as_str() {
            assert_eq!(sniff(table, &input(table)), FileKind::Table, "{table}");
        }
    }
}

#[test]
fn content_decides_the_kind() {
    for (text, kind) in [
        ("# mine\nformat = 1\n", FileKind::Analysis),
        ("[[locus]]\nfile = \"a\"", FileKind::Analysis),
        ("[population] # note\nmodel = \"ebsp\"", FileKind::Analysis),
        ("[&R] (a:1,b:1);", FileKind::Tree),
        ("[run 1]\n(a:1,b:1);", FileKind::Tree),
        ("#NEXUS\nbegin trees; tree t = (a:1,b:1); end;", FileKind::Tree),
        ("sep=;\nname;date\na;2004", FileKind::Table),
        ("1 2004\n2 2005\n3 2001", FileKind::Table),
        ("Dear reader\nthis is prose", FileKind::Unknown),
        ("<?xml version=\"1.0\"?>", FileKind::Unknown),
        ("", FileKind::Unknown),
    ] {
        assert_eq!(sniff("in.fasta", text.as_bytes()), kind, "{text}");
    }
    assert_eq!(sniff("in", &data("workbooks/dates-1900.xlsx")), FileKind::Table);
}

/// Damages every sample file at random. Set `DAMAGE_ROUNDS` for a longer search.
#[test]
fn slow_damaged_files_give_errors_or_sound_data() {
    use rand::{RngExt, SeedableRng};
    let cases: Vec<Value> = serde_json::from_slice(&input("manifest.json")).unwrap();
    let mut files: Vec<_> =
        cases.iter().map(|case| input(case["dates"].as_str().or(case["file"].as_str()).unwrap())).collect();
    files.extend([
        trees::TRANSLATED.into(),
        "((a:1,'b c':2)9:1,d[&x]:1e-3):0;".into(),
        data("workbooks/dates-1900.xlsx"),
    ]);
    let names = read(input("plain.fasta")).unwrap().names;
    let pieces: Vec<&str> =
        "[ ] ' \" ; ( ) { } = , . - \\ : \n \t # ! > é \u{a0} 0 99999999999 1e308 _ / end;".split(' ').collect();
    let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
    for _ in 0..std::env::var("DAMAGE_ROUNDS").map_or(20_000, |rounds| rounds.parse().unwrap()) {
        let mut bytes = files[rng.random_range(0..files.len())].clone();
        for _ in 0..rng.random_range(1..6) {
            let start = rng.random_range(0..=bytes.len());
            let end = (start + [0, 0, 1, 1, 5, 70, 1000][rng.random_range(0..7)]).min(bytes.len());
            let piece = match rng.random_range(0..8) {
                0 => vec![rng.random()],
                1 => bytes[start..end].repeat(2),
                2 => Vec::new(),
                _ => pieces[rng.random_range(0..pieces.len())].into(),
            };
            bytes.splice(start..end, piece);
        }
        let warnings = &mut Vec::new();
        if let Ok(alignment) = read(&bytes) {
            assert!(alignment.names.len() > 1 && alignment.sites() > 0);
            assert!(alignment.rows().all(|row| row.len() == alignment.sites() && !row.contains(&Bases(0))));
            assert_eq!(sniff("in", &bytes), FileKind::Alignment);
            _ = Charsets::survey("in", &bytes, &alignment);
            _ = read_dates(DateSource::Names, &alignment.names, DateOptions::default(), warnings);
        }
        if let Ok(NamedGenealogy { tree, .. }) = read_tree("in", &bytes, warnings) {
            assert!((0..tree.nodes()).all(|node| tree.age(node).is_finite() && tree.branch_length(node) >= 0.0));
        }
        if let Ok(dates) =
            read_dates(DateSource::Table { file: "in", bytes: &bytes }, &names, DateOptions::default(), warnings)
        {
            assert!(dates.len() == names.len() && dates.iter().all(|date| date.is_finite()));
        }
    }
}
